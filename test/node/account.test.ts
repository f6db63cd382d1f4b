import * as fs from 'node:fs';
import fc from 'fast-check';
import type { ManifestStep } from '../../lib/bundle/bundle';
import { addDays } from '../../lib/workload/study-period';
import { dailyPipeline, fixed, pythonStep, rowStep, TestNode } from '../support/launcher';

const period = fixed('2023-01-08', '2023-01-09');

async function afterOneRun(steps: readonly ManifestStep[], ...args: string[]): Promise<TestNode> {
  const node = new TestNode().deploy(steps, { period });
  await node.succeed(...args);
  node.calls();
  return node;
}

function names(calls: readonly string[]): string[] {
  return calls.map((call) => call.split(' ')[0]!);
}

test('a period that is done is not run again, but a step with no account is', async () => {
  const steps = [
    rowStep('Grid', { writes: 'replaces', undated: true }),
    ...dailyPipeline(),
    rowStep('Job', { writes: 'unaccounted' }),
  ];
  const node = await afterOneRun(steps);

  const { output } = await node.succeed();

  expect(names(node.calls())).toEqual(['Job']);
  expect(output).toContain('multimno: [2/5] Clean already done\n');
});

describe('an appending step', () => {
  test('gets only the days that it lacks, one invocation for each gap', async () => {
    const node = await afterOneRun([rowStep('Days')]);

    const { record } = await node.succeed('period=2023-01-06..2023-01-10');

    expect(node.calls()).toEqual(['Days 2023-01-06..2023-01-07', 'Days 2023-01-10..2023-01-10']);
    expect(record.steps[0]!.periods).toHaveLength(2);
  });

  test('has each day exactly once after any series of launches, forced or not', async () => {
    const launch = fc.record({ from: fc.nat(6), length: fc.nat(2), force: fc.boolean() });
    const property = fc.asyncProperty(fc.array(launch, { minLength: 4, maxLength: 4 }), async (launches) => {
      const node = new TestNode().deploy(dailyPipeline().slice(0, 2));
      const done = new Set<string>();
      for (const { from, length, force } of launches) {
        const days = Array.from({ length: length + 1 }, (_, offset) => addDays('2023-01-10', from + offset));
        const { status } = await node.launch(`period=${days[0]}..${days.at(-1)}`, `force=${force}`);
        expect(force ? [0, 75] : [0]).toContain(status);
        if (status === 0) for (const day of days) done.add(day);
      }
      expect(node.rows('Score')).toEqual([...done].sort().map((day) => `${day},${3 * Number(day.slice(8))}`));
    });
    await fc.assert(property, { seed: 7, numRuns: 4, endOnFailure: true });
  });

  test("keeps account of the user's own dates when there is no study period", async () => {
    const node = new TestNode().deploy([rowStep('Days', { own: { start: '2023-01-01', end: '2023-01-02' } })]);
    await node.succeed();

    await node.deploy([rowStep('Days', { own: { start: '2023-01-01', end: '2023-01-03' } })]).succeed();

    expect(node.calls()).toEqual(['Days 2023-01-01..2023-01-02', 'Days 2023-01-03..2023-01-03']);
  });

  test('keeps its days when its settings change, and says how to replace them', async () => {
    const node = await afterOneRun([rowStep('Days')]);

    const { record } = await node.deploy([rowStep('Days', { factor: 10 })], { period }).succeed();

    expect(record.steps[0]!.notes).toEqual([expect.stringContaining('made with other settings; force=true')]);
    expect(node.rows('Days')).toEqual(['2023-01-08,8', '2023-01-09,9']);
  });

  test('starts afresh in a new output folder, and remembers the old one', async () => {
    const node = await afterOneRun([rowStep('Days')]);

    await node.deploy([{ ...rowStep('Elsewhere'), key: 'Days' }], { period }).succeed();
    await node.deploy([rowStep('Days')], { period }).succeed();

    expect(names(node.calls())).toEqual(['Elsewhere']);
  });

  test('says so when its output holds data from before the account', async () => {
    const node = new TestNode().deploy([rowStep('Days')], { period });
    node.put('Days/part-by-hand', '2023-01-08,8');

    expect((await node.succeed()).output).toContain(
      'Days appends to Days, which holds data that is not in the account',
    );
  });
});

describe('force', () => {
  test("replaces an appending step's rows for the period, and no others", async () => {
    const node = await afterOneRun([rowStep('Days')], 'period=2023-01-07');
    await node.succeed();

    await node.deploy([rowStep('Days', { factor: 10 })], { period }).succeed('force=true');

    expect(node.rows('Days')).toEqual(['2023-01-07,7', '2023-01-08,80', '2023-01-09,90']);
  });

  test('is refused for part of what was made in one go, and names a period that works', async () => {
    const node = await afterOneRun(dailyPipeline());

    const { status, record } = await node.launch('force=true', 'period=2023-01-09');

    expect(status).toBe(75);
    expect(node.calls()).toEqual([]);
    await node.succeed('force=true', /period=[\d.-]+\d/.exec(record.message!)![0]);
    expect(node.rows('Export')).toEqual(['2023-01-08,24', '2023-01-09,27']);
  });

  test('doubles rows that it cannot find only when told to, and says so', async () => {
    const node = await afterOneRun([{ ...rowStep('Days'), outputs: undefined }]);
    expect((await node.launch('force=true')).record.message).toContain('would double its rows');

    const { output } = await node.succeed('force=true', 'half-written=keep');

    expect(output).toContain('rows that are still there are doubled');
    expect(node.rows('Days')).toHaveLength(4);
  });
});

describe('a month', () => {
  const steps = [rowStep('Month', { unit: 'month' })];

  test('is left out once it is done, also when fewer of its days are asked for', async () => {
    const node = await afterOneRun(steps, 'period=2023-01-01..2023-01-31');

    await node.succeed('period=2023-01-20..2023-02-28');

    expect(node.calls()).toEqual(['Month 2023-02-01..2023-02-28']);
  });

  test('that was made from fewer days is made again from all of them, and marked as partial', async () => {
    const node = await afterOneRun(steps);

    const { output } = await node.succeed('period=2023-01-10');

    expect(node.rows('Month')).toEqual(['2023-01-08..2023-01-10,27']);
    expect(output).toContain(
      'gives a partial result for 2023-01-01..2023-01-31, without 2023-01-01..2023-01-07, 2023-01-11..',
    );
  });

  test('waits in a rolling run until it is over, and is not owed if it began before the first night', async () => {
    const node = new TestNode().deploy(steps, { period: { kind: 'last-days', days: 1 } });
    await node.succeed('now=2023-01-31');
    const { record } = await node.succeed('now=2023-02-28');
    expect(record.waiting).toMatchObject([{ step: 'Month', days: '2023-02-01..2023-02-28' }]);

    await node.succeed('now=2023-03-01');

    expect(node.rows('Month')).toEqual(['2023-02-01..2023-02-28,406']);
  });
});

describe('a span', () => {
  test('is done only for its exact period', async () => {
    const node = await afterOneRun([rowStep('Span', { unit: 'span' })]);

    await node.succeed();
    const { output } = await node.succeed('period=2023-01-09');

    expect(node.calls()).toEqual(['Span 2023-01-09..2023-01-09']);
    expect(output).toContain('beside the one for 2023-01-08..2023-01-09');
  });

  test('that would be stored under the same months as an earlier one takes its place', async () => {
    const month = (date: 'start' | 'end') => [{ date, format: '%Y-%m' }];
    const { action } = pythonStep('', [month('start'), month('end')]);
    const node = await afterOneRun([{ ...rowStep('Span', { unit: 'span' }), files: undefined, action }]);

    const { record } = await node.succeed('period=2023-01-20');

    expect(record.steps[0]!.periods).toEqual([{ start: '2023-01-08', end: '2023-01-20' }]);
  });
});

describe('a replacing step', () => {
  const replacing = (name: string, factor = 1) => rowStep(name, { writes: 'replaces', factor });

  test('gets its whole range, and afterwards has done no other', async () => {
    const node = await afterOneRun([replacing('Days')]);

    await node.succeed('period=2023-01-09..2023-01-10');
    await node.succeed('period=2023-01-10');
    await node.succeed();

    expect(node.calls()).toEqual(['Days 2023-01-09..2023-01-10', 'Days 2023-01-08..2023-01-09']);
  });

  test('runs again when its settings change, and so do those after it; an appending one says that it does not', async () => {
    const steps = (factor: number) => [
      replacing('First'),
      replacing('Second', factor),
      rowStep('Kept'),
      replacing('Last'),
    ];
    const node = await afterOneRun(steps(1));

    const { output } = await node.deploy(steps(10), { period }).succeed();

    expect(names(node.calls())).toEqual(['Second', 'Last']);
    expect(node.rows('Second')).toEqual(['2023-01-08,80', '2023-01-09,90']);
    expect(output).toContain('Last runs again for 2023-01-08..2023-01-09 because Second ran after it');
    expect(output).toContain('Kept keeps its results for 2023-01-08..2023-01-09, made before Second ran again');
  });

  test('runs again even if the launch that changed the step before it never got there', async () => {
    const node = await afterOneRun([replacing('First'), replacing('Last')]);
    await node.deploy([replacing('First', 10)], { period }).succeed();
    node.calls();

    await node.deploy([replacing('First', 10), replacing('Last')], { period }).succeed();

    expect(names(node.calls())).toEqual(['Last']);
  });

  test('runs again for a new runtime or a file that it names, but not for other files or dates', async () => {
    const grid = rowStep('Grid', { writes: 'replaces', undated: true });
    const steps = [{ ...grid, files: { ...grid.files, 'pipeline.json': '"general.ini"' } }];
    const node = new TestNode();
    const ranWith = async (general: string, other: string) => {
      await node
        .deploy(steps, { period: fixed(other), files: { 'general.ini': general, 'other.ini': other } })
        .succeed();
      return node.calls().length;
    };
    await ranWith('a', '2023-01-01');

    expect(await ranWith('a', '2023-02-02')).toBe(0);
    expect(await ranWith('b', '2023-02-02')).toBe(1);
    node.install('second-runtime');
    expect(await ranWith('b', '2023-02-02')).toBe(1);
  });

  test('makes a later step that appends to the same folder run again', async () => {
    const more = { ...rowStep('Table', { undated: true }), key: 'More', name: 'More' };
    const node = await afterOneRun([replacing('Table'), more]);

    await node.succeed('period=2023-01-20');

    expect(node.rows('Table')).toEqual(['2000-01-01,1', '2023-01-20,20']);
  });
});

test('the account stays true when the home folder is moved', async () => {
  const node = await afterOneRun([rowStep('Days')]);
  const moved = new TestNode().deploy([rowStep('Days')], { period });
  fs.renameSync(node.site.home, moved.site.home);

  await moved.succeed();
  await moved.succeed('force=true');

  expect(moved.calls()).toHaveLength(1);
  expect(moved.rows('Days')).toHaveLength(2);
});

test.each([
  ['cut short', '{"formatVersion": 1, "steps"', 'is damaged'],
  ['of another shape', '{"formatVersion": 1, "steps": {"Days": [{}]}}', 'is damaged'],
  ['from a later release', '{"formatVersion": 3}', 'has format 3'],
])('a ledger that is %s stops the run and is left as it is', async (_, ledger, said) => {
  const node = new TestNode().deploy([rowStep('Days')], { period });
  node.put('state/ledger.json', ledger);

  expect((await node.launch()).record).toMatchObject({ state: 'failed', message: expect.stringContaining(said) });
  expect(node.read('state/ledger.json')).toBe(ledger);
  expect(node.calls()).toEqual([]);
});
