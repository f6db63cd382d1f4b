import * as fs from 'node:fs';
import * as path from 'node:path';
import { rowStep, TestNode } from '../support/launcher';
import { Operator, WHOLE_PIPELINE } from '../support/operator';
import { ROOT } from '../support/paths';

/** Written by the first release, after a night that succeeded and one whose last step failed midway. Never edit it. */
const HOME = path.join(ROOT, 'test', 'fixtures', 'formats', 'home-1');

function nodeWithOldHome(): TestNode {
  const node = new TestNode();
  fs.cpSync(HOME, node.site.home, { recursive: true });
  const steps = [rowStep('Clean', { factor: 10 }), rowStep('Score', { source: 'Clean' })];
  return node.deploy(steps, { name: 'nightly', period: { kind: 'last-days', days: 1 } });
}

describe('format 1', () => {
  test('of the run record is read by the commands', () => {
    expect(nodeWithOldHome().record('second-night')).toMatchObject({
      state: 'failed',
      period: { start: '2023-01-09', end: '2023-01-09' },
      steps: [{ state: 'already-done' }, { state: 'succeeded' }, { name: 'Score', state: 'failed', exitCode: 1 }],
      results: [{ name: 'cleaned', empty: false }],
    });
  });

  test('of the record, the ledger and the attempt lets a run be resumed', async () => {
    const node = nodeWithOldHome();
    expect((await node.launch('resume=latest')).status).toBe(75);

    await node.succeed('resume=latest', 'half-written=discard');

    expect(node.calls()).toEqual(['Score 2023-01-09..2023-01-09']);
    expect(node.rows('Score')).toEqual(['2023-01-08,8', '2023-01-09,9']);
  });

  test('of the ledger and the receipts lets days be caught up on, and replaced', async () => {
    const node = nodeWithOldHome();

    await node.succeed('now=2023-01-11', 'half-written=discard');
    await node.succeed('period=2023-01-08', 'force=true');

    expect(node.rows('Score')).toEqual(['2023-01-08,80', '2023-01-09,9', '2023-01-10,100']);
  });
});

/** The stand-in's components up to the usual environments' export, on 8 and 9 January. Never edit the folders. */
describe.each(['home-1-multimno', 'home-2-multimno'])('%s', (folder) => {
  const entries = WHOLE_PIPELINE.filter((it) => !/Present|present|Connection|Outbound|outbound|Migration/.test(it));
  const period = '2023-01-08..2023-01-09';
  const clean = (operator: Operator, last = '2023-01-09') =>
    operator.cleanRun('2023-01-08', last, { entries, whole: false });

  function opened(): Operator {
    const settings = { InspireGridGeneration: { clear_destination_directory: true } };
    const operator = new Operator({
      runs: { main: {} },
      pipelines: { 'pipeline.json': entries },
      workload: { settings },
    });
    fs.cpSync(path.join(HOME, '..', folder), operator.node.site.home, { recursive: true });
    return operator.deliver('2023-01-07', '2023-01-10');
  }

  test('keeps its days done, with their settings', async () => {
    const operator = opened();

    const { record } = await operator.byHand(period);

    expect(record.steps.map(({ state, notes }) => [state, notes])).toEqual(
      entries.map(() => ['already-done', undefined]),
    );
    expect(operator.rows()).toEqual(clean(operator));
  });

  test('can be forced, a day at a time, and takes new days, labels and corrections', async () => {
    const operator = opened().edit('usual.ini', { labels: 'work, home, ue' });
    await operator.byHand('2023-01-09', 'force=true');
    expect(operator.rows()).toEqual(clean(operator));

    await operator.correct('2023-01-08').deliver('2023-01-11').byHand('2023-01-08..2023-01-10');

    expect(operator.rows()).toEqual(clean(operator, '2023-01-10'));
  });

  test('survives a kill at each write of its first launch', async () => {
    let change = 1;
    for (; ; change++) {
      const operator = opened();
      if ((await operator.killedAt(change, `period=${period}`)).status === 0) break;

      await operator.byHand(period);
      expect(operator.node.calls()).toEqual([]);
      await operator.byHand('2023-01-09', 'force=true', 'from-step=MidtermPermanenceScore');

      expect(operator.rows()).toEqual(clean(operator));
    }
    expect(change).toBeGreaterThan(folder.startsWith('home-1') ? 6 : 2);
  });
});

/** The first release, with every table cleared, on 8 and 9 January; the events of the 10th had not come. */
describe('home-1-cleared', () => {
  const entries = ['EventCleaning', 'NetworkCleaning', 'SemanticCleaning', 'ContinuousTimeSegmentation'];
  const clean = (operator: Operator, last: string) =>
    operator.cleanRun('2023-01-08', last, { entries, start: 'time_segments' });

  function opened(clears: boolean): Operator {
    const settings = { DEFAULT: { clear_destination_directory: clears, clear_time_segments_directory: clears } };
    const operator = new Operator({
      runs: { main: {} },
      pipelines: { 'pipeline.json': entries },
      workload: { settings },
    });
    fs.cpSync(path.join(HOME, '..', 'home-1-cleared'), operator.node.site.home, { recursive: true });
    return operator.deliver('2023-01-07', '2023-01-12');
  }

  test.each([true, false])('gets the day that came late, and goes on, with clearing %s', async (clears) => {
    const operator = opened(clears);

    await operator.byHand('2023-01-08..2023-01-09');
    expect(operator.rows('time_segments')).toEqual(clean(operator, '2023-01-09'));
    await operator.byHand('2023-01-08..2023-01-11', 'force=true');

    expect(operator.rows('time_segments')).toEqual(clean(operator, '2023-01-11'));
  });

  test('takes a correction to a day that no launch has looked at since the upgrade', async () => {
    const operator = opened(false);
    await operator.select().succeed('period=2023-02-01');
    await operator.correct('2023-01-08').byHand('2023-01-08..2023-01-09');

    expect(operator.rows('time_segments')).toEqual(clean(operator, '2023-01-09'));
  });

  test('may clear what a step of the first release had half written', async () => {
    const operator = opened(true);
    const latest = JSON.parse(operator.node.read('state/ledger.json')).latest.main;
    operator.node.put('event_data_silver/year=2023/month=3/day=1/part-0', 'half');
    expect((await operator.select().launch('period=2023-01-11')).status).toBe(75);
    const steps = [{ key: 'EventCleaning:event_data_silver', state: 'failed' }];
    operator.node.put(`runs/${latest}/record.json`, JSON.stringify({ formatVersion: 1, steps }));

    await operator.byHand('2023-01-11');

    expect(Object.keys(operator.rows('event_data_silver/')).map((it) => it.split('=').at(-1))).toEqual(['11', '12']);
  });
});
