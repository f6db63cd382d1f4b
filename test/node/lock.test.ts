import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { dailyPipeline, fixed, isRunning, rowStep, TestNode, until } from '../support/launcher';

const period = fixed('2023-01-08', '2023-01-09');
const ROWS = ['2023-01-08,24', '2023-01-09,27'];

async function midway(...args: string[]) {
  const node = new TestNode().deploy(dailyPipeline(), { period });
  const letGo = node.make('Score', 'hang-midway');
  const first = node.start(...args);
  return { node, first, letGo, step: await first.hanging() };
}

function claim(aliveUntil: Date): string {
  const holder = { machine: 'another', pid: 2 ** 22 + 1, guardPid: 2 ** 22 + 2 };
  return JSON.stringify({ formatVersion: 1, run: 'elsewhere', name: 'main', aliveUntil, held: true, ...holder });
}

describe('a second launch while one runs', () => {
  test('is refused, and changes neither the data nor the files of the first', async () => {
    const { node, first, letGo } = await midway();
    const state = () => [
      node.read('state/ledger.json'),
      fs.readFileSync(`${node.workdir}/steps/Clean.json`, 'utf8'),
      node.locks(),
    ];
    const before = state();

    const second = await node.launch('period=2023-02-01', 'force=true', 'half-written=discard');

    expect(second.status).toBe(75);
    expect(second.record).toMatchObject({
      state: 'refused',
      message: expect.stringContaining(`run ${first.id} is using`),
    });
    expect(state()).toEqual(before);
    letGo();
    expect((await first.ended()).status).toBe(0);
    expect(node.rows('Export')).toEqual(ROWS);
    expect(node.locks()).toEqual([]);
  });

  test("under the same id leaves the first one's record alone", async () => {
    const { node, first, letGo } = await midway('id=tonight');

    const second = await node.launch('id=tonight');

    expect(second.id).toMatch(/^tonight-\w{4}$/);
    expect(node.record('tonight').state).toBe('running');
    letGo();
    await first.ended();
  });

  test('waits if it is another scheduled run, and writes nothing meanwhile', async () => {
    const { node, first, letGo } = await midway();
    const other = node.another().deploy([rowStep('Month')], { name: 'monthly', period: { kind: 'last-month' } });
    const monthly = other.start('now=2023-02-03');
    await monthly.says(/waiting up to 180 minutes for run /);
    expect(other.calls()).toEqual([]);

    letGo();

    const [nightly, waited] = await Promise.all([first.ended(), monthly.ended()]);
    expect([nightly.status, waited.status]).toEqual([0, 0]);
    expect(waited.record.steps[0]!.startedAt! >= nightly.record.steps[2]!.endedAt!).toBe(true);
  });

  test('waits no longer than it is told to, while the first renews a lock of a shorter life', async () => {
    const { node, first, letGo } = await midway('lock-seconds=3');
    const { aliveUntil } = node.record(first.id);

    const second = await node.another().deploy(dailyPipeline(), { period }).launch('wait=0.06');

    expect(second.status).toBe(75);
    expect(node.record(first.id).aliveUntil! > aliveUntil!).toBe(true);
    letGo();
    expect((await first.ended()).status).toBe(0);
  });
});

test('of launches that start together, one does the work and none doubles it', async () => {
  const node = new TestNode().deploy(dailyPipeline(), { period });
  const nodes = [node, ...[1, 2, 3].map(() => node.another().deploy(dailyPipeline(), { period }))];

  const ended = await Promise.all(nodes.map((each) => each.launch('wait=1')));

  expect(ended.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  expect(nodes.map((each) => each.calls().length).sort()).toEqual([0, 0, 0, 3]);
  expect(node.rows('Export')).toEqual(ROWS);
});

test("a lost node's lock holds until it expires, and then its record is closed", async () => {
  const node = new TestNode().deploy(dailyPipeline(), { period });
  const steps = [{ name: 'Clean', key: 'Clean', state: 'running' }];
  const lost = {
    formatVersion: 1,
    id: 'elsewhere',
    name: 'main',
    layer: 'x',
    state: 'running',
    startedAt: '2023',
    steps,
  };
  node.put('runs/elsewhere/record.json', JSON.stringify(lost));
  node.put('state/locks/0123.json', claim(new Date(Date.now() + 600_000)));
  expect((await node.launch()).record.message).toMatch(/its lock expires at 2\d{3}-/);
  node.put('state/locks/0123.json', claim(new Date(Date.now() - 1000)));

  await node.succeed();

  expect(node.record('elsewhere')).toMatchObject({ state: 'failed', exitCode: 137, steps: [{ state: 'failed' }] });
  expect(node.alerts('elsewhere')).toEqual(['failed']);
  expect(node.locks()).toEqual([]);
});

describe('a launcher that loses its lock', () => {
  test('stops its step and writes no more to the ledger', async () => {
    const { node, first, step } = await midway('lock-seconds=5');
    const ledger = node.read('state/ledger.json');

    await until(() => {
      for (const name of node.locks()) fs.rmSync(node.inHome('state/locks', name), { force: true });
      return !isRunning(step);
    }, 'the step ends');

    expect((await first.ended()).record).toMatchObject({
      state: 'failed',
      message: expect.stringContaining('lost its lock'),
    });
    expect(node.read('state/ledger.json')).toBe(ledger);
  });

  test('by standing still has its step stopped by the next launch, and gives up when it wakes', async () => {
    const { node, first, letGo, step } = await midway('lock-seconds=2');
    first.child.kill('SIGSTOP');
    await sleep(2100);
    const next = node.another().deploy(dailyPipeline(), { period });

    await next.succeed('half-written=discard').finally(() => first.child.kill('SIGCONT'));

    expect(isRunning(step)).toBe(false);
    letGo();
    expect((await first.ended()).status).toBe(1);
    await next.succeed();
    expect(node.rows('Export')).toEqual(ROWS);
  });
});
