import type { RunManifest } from '../../lib/bundle/bundle';
import { dailyPipeline, fixed, rowStep, TestNode } from '../support/launcher';

const YESTERDAY = { kind: 'last-days', days: 1 } as const;
const LAST_MONTH = { kind: 'last-month' } as const;

async function periodAt(now: string, timeZone: string, period: RunManifest['period'] = YESTERDAY): Promise<string> {
  const { record } = await new TestNode().deploy([], { period, timeZone }).succeed(`now=${now}`);
  return `${record.period!.start}..${record.period!.end}`;
}

describe("the date changes at midnight in the study's zone", () => {
  test.each([
    ['in winter', 'Europe/Madrid', '2023-01-09T22:59:59Z', '2023-01-09T23:00:00Z', '2023-01-08', '2023-01-09'],
    [
      'before the 23-hour day',
      'Europe/Madrid',
      '2023-03-25T22:59:59Z',
      '2023-03-25T23:00:00Z',
      '2023-03-24',
      '2023-03-25',
    ],
    [
      'after the 23-hour day',
      'Europe/Madrid',
      '2023-03-26T21:59:59Z',
      '2023-03-26T22:00:00Z',
      '2023-03-25',
      '2023-03-26',
    ],
    [
      'after the 25-hour day',
      'Europe/Madrid',
      '2023-10-29T22:59:59Z',
      '2023-10-29T23:00:00Z',
      '2023-10-28',
      '2023-10-29',
    ],
    [
      'where clocks skip midnight',
      'America/Santiago',
      '2023-09-03T03:59:59Z',
      '2023-09-03T04:00:00Z',
      '2023-09-01',
      '2023-09-02',
    ],
    [
      'at the new year, far from UTC',
      'Pacific/Kiritimati',
      '2023-12-31T09:59:59Z',
      '2023-12-31T10:00:00Z',
      '2023-12-30',
      '2023-12-31',
    ],
  ])('%s', async (_, zone, justBefore, midnight, earlier, later) => {
    expect(await periodAt(justBefore, zone)).toBe(`${earlier}..${earlier}`);
    expect(await periodAt(midnight, zone)).toBe(`${later}..${later}`);
  });

  test('and so does the month', async () => {
    expect(await periodAt('2024-02-29T22:59:59Z', 'Europe/Madrid', LAST_MONTH)).toBe('2024-01-01..2024-01-31');
    expect(await periodAt('2024-02-29T23:00:00Z', 'Europe/Madrid', LAST_MONTH)).toBe('2024-02-01..2024-02-29');
  });

  test('and a week has seven days across daylight saving', async () => {
    const week = { kind: 'last-days', days: 7 } as const;
    expect(await periodAt('2023-03-27T00:30', 'Europe/Madrid', week)).toBe('2023-03-20..2023-03-26');
  });

  test("by the node's own clock when no time is given", async () => {
    const timeZone = 'Pacific/Pago_Pago';
    const { record } = await new TestNode().deploy([], { period: YESTERDAY, timeZone }).succeed();
    const dayBefore = new Date(Date.parse(record.startedAt) - 86_400_000);
    expect(record.period!.end).toBe(dayBefore.toLocaleDateString('sv', { timeZone }));
  });

  test('and a zone that the node lacks is an error, not UTC', async () => {
    const { status, record } = await new TestNode()
      .deploy([], { period: YESTERDAY, timeZone: 'Mars/Olympus' })
      .launch();
    expect(status).toBe(1);
    expect(record.message).toContain("does not know the time zone 'Mars/Olympus'");
  });
});

describe('a day that is not over', () => {
  test('moves a rolling period back, and the log says so', async () => {
    const steps = [rowStep('Clean', { daysAfter: 1, readsAhead: 1 }), rowStep('Score')];
    const node = new TestNode().deploy(steps, { period: YESTERDAY });

    const { output } = await node.succeed('now=2023-01-11T02:30');

    expect(node.calls()).toEqual(['Clean 2023-01-08..2023-01-09', 'Score 2023-01-08..2023-01-08']);
    expect(output).toContain("'yesterday' is moved back to 2023-01-08");
  });

  test.each([
    ['last month', LAST_MONTH, ['now=2023-02-01T02:30'], 'Clean needs 2023-02-01, which is not over'],
    ['a given period', undefined, ['now=2023-01-10T23:59', 'period=2023-01-09'], 'launch on 2023-01-11 or later'],
    ['a fixed period', fixed('2999-01-01'), [], 'Clean needs 2999-01-02'],
    ['a time in the future', YESTERDAY, ['now=2999-01-01'], 'it can only replay the past'],
  ])('refuses %s', async (_, period, args, said) => {
    const node = new TestNode().deploy(dailyPipeline(), { period });

    const { status, record } = await node.launch(...args);

    expect(status).toBe(75);
    expect(record.message).toContain(said);
    expect(node.calls()).toEqual([]);
  });
});

describe('a rolling run', () => {
  test('gives on two nights with overlapping input days what one run over both gives', async () => {
    const once = new TestNode().deploy(dailyPipeline(), { period: fixed('2023-01-08', '2023-01-09') });
    await once.succeed();
    const nightly = new TestNode().deploy(dailyPipeline(), { period: YESTERDAY });
    await nightly.succeed('now=2023-01-10T02:30');
    nightly.calls();

    await nightly.succeed('now=2023-01-11T02:30');

    expect(nightly.calls()).toEqual([
      'Clean 2023-01-10..2023-01-10',
      'Score 2023-01-09..2023-01-09',
      'Export 2023-01-09..2023-01-09',
    ]);
    for (const step of ['Clean', 'Score', 'Export']) expect(nightly.rows(step)).toEqual(once.rows(step));
    expect(nightly.rows('Export')).toEqual(['2023-01-08,24', '2023-01-09,27']);
  });

  test('catches up on nights that failed or never started, the very first too', async () => {
    const node = new TestNode().deploy([rowStep('Days')], { period: YESTERDAY });
    const mend = node.make('Days', 'fail-early');
    await node.launch('now=2023-01-02');
    mend();

    const { output } = await node.succeed('now=2023-01-05');

    expect(output).toContain('catching up on 2023-01-01..2023-01-03');
    expect(node.rows('Days')).toEqual(['2023-01-01,1', '2023-01-02,2', '2023-01-03,3', '2023-01-04,4']);
    expect((await node.succeed('now=2023-01-06')).record.period).toEqual({ start: '2023-01-05', end: '2023-01-05' });
  });

  test('is not moved by a backfill or a replay, and gives up missed days only when told to', async () => {
    const node = new TestNode().deploy([rowStep('Days')], { period: YESTERDAY });
    await node.succeed('now=2023-01-11');
    await node.succeed('period=2022-06-01');
    await node.succeed('now=2023-01-03');
    await node.succeed('now=2023-01-13');
    await node.succeed('now=2023-01-21', 'catch-up=false');
    await node.succeed('now=2023-01-22');

    const days = node.rows('Days').map((row) => row.slice(5, 10));
    expect(days).toEqual(['06-01', '01-02', '01-10', '01-11', '01-12', '01-20', '01-21']);
  });

  test('gives a span each missed month by itself, also when it is resumed', async () => {
    const node = new TestNode().deploy([rowStep('Span', { unit: 'span' })], { period: LAST_MONTH });
    await node.succeed('now=2023-02-03');
    const mend = node.make('Span', 'fail-early');
    await node.launch('now=2023-04-03');
    mend();

    await node.succeed('resume=latest');

    expect(node.rows('Span')).toEqual([
      '2023-01-01..2023-01-31,496',
      '2023-02-01..2023-02-28,406',
      '2023-03-01..2023-03-31,496',
    ]);
  });
});
