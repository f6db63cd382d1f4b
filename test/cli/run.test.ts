import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Deployed } from '../../lib/runs/deployed';
import { localHome } from '../../lib/runs/local-home';
import type { RunRecord } from '../../lib/runs/record';
import { callCommand } from '../support/command';
import { deploymentFile } from '../support/deployment-file';
import { scratch } from '../support/paths';
import { homeWith, record } from '../support/records';

const mockFind = jest.fn<Promise<Deployed>, unknown[]>();
jest.mock('../../lib/aws/client/deployed', () => ({ findDeployed: (...args: unknown[]) => mockFind('aws', ...args) }));
jest.mock('../../lib/gcp/client/deployed', () => ({ findDeployed: (...args: unknown[]) => mockFind('gcp', ...args) }));

// The workload's sources are absent, as they are for an operator.
const FILE = deploymentFile('name: study\nworkload: { kind: multimno, source: absent }\naws: { region: eu-west-1 }');
const FAILED = record('20230109t023000z-weekly-0001', { name: 'weekly', state: 'failed', exitCode: 1 });
const SUCCEEDED = record('20230110t023000z-weekly-0002', { name: 'weekly' });

const DRY = record('20230111t023000z-weekly-0003', { name: 'weekly', dryRun: true, state: 'refused', exitCode: 75 });

const run = (...args: string[]) => callCommand('run', '--file', FILE, ...args);

/** A deployment whose launches end at once as `ending` says, or, without it, leave no record. */
function deploy(runNames: string[], ending?: Partial<RunRecord>) {
  const home = homeWith([FAILED, SUCCEEDED, DRY]);
  const start = jest.fn<ReturnType<Deployed['start']>, Parameters<Deployed['start']>>(async (_, { id }) => {
    if (ending !== undefined) {
      const folder = path.join(home, 'runs', id);
      fs.mkdirSync(path.join(folder, 'output'), { recursive: true });
      fs.writeFileSync(path.join(folder, 'record.json'), JSON.stringify(record(id, ending)));
      fs.writeFileSync(path.join(folder, 'output', '000001.log'), 'INFO Spark chatter\nmultimno: [1/2] Fi');
      fs.writeFileSync(path.join(folder, 'output', '000002.log'), `rst started\nmultimno: run ${id} over (exit 0)\n`);
    }
    return { description: 'step s-1', ended: async () => 'the cluster ended: BOOTSTRAP_FAILURE' };
  });
  mockFind.mockReset().mockResolvedValue({ home: localHome(home), runNames, start });
  return start;
}

test('the only run is started with what was asked, under an id that is printed', async () => {
  const start = deploy(['main']);
  const { status, stdout } = await run('--period', '2023-01-08', '--force', '--half-written', 'keep', '--no-catch-up');
  const id = /^Started run (\S+) as step s-1\n$/.exec(stdout)?.[1];
  expect(status).toBe(0);
  expect(mockFind).toHaveBeenCalledWith('aws', 'study', { region: 'eu-west-1' }, undefined);
  expect(start).toHaveBeenCalledWith('main', {
    id,
    period: '2023-01-08..2023-01-08',
    catchUp: false,
    force: true,
    halfWritten: 'keep',
  });
});

test.each(['The last 7 days', 'last-7-days'])(
  '%s is left for the launcher to work out, as one word',
  async (period) => {
    const start = deploy(['main']);
    await run('--period', period);
    expect(start).toHaveBeenCalledWith('main', expect.objectContaining({ period: 'last-7-days' }));
  },
);

test.each([
  [['--now', '2023-01-10 03:30'], { now: '2023-01-10T03:30' }],
  [['--now', '2024-02-29'], { now: '2024-02-29' }],
  [['--now', '2023-01-10t02:30:59.250z'], { now: '2023-01-10T02:30:59.250Z' }],
  [['--now', '2023-01-10T03:30-05:00'], { now: '2023-01-10T03:30-05:00' }],
  [['--accept-input', '2023-01-09'], { acceptInput: '2023-01-09' }],
  [['--give-up', '2023-01-09'], { giveUp: '2023-01-09' }],
  [['--give-up', '2023-01-08 .. 2023-01-09'], { giveUp: '2023-01-08..2023-01-09' }],
  [['--force', '--from-step', 'EventCleaning'], { force: true, fromStep: 'EventCleaning' }],
  [['--from-step', '10', '--resume'], { resume: 'latest', fromStep: '10' }],
])('%j is handed on as %j', async (args, options) => {
  const start = deploy(['main']);
  await run(...args);
  expect(start).toHaveBeenCalledWith('main', { id: expect.any(String), catchUp: true, ...options });
});

test.each([
  [['weekly', '--resume'], 'latest'],
  [['--resume', 'weekly'], 'latest'],
  [['--resume', '20230109'], FAILED.id],
])('%j resumes %s', async (args, resume) => {
  const start = deploy(['nightly', 'weekly']);
  await run(...args);
  expect(start).toHaveBeenCalledWith('weekly', expect.objectContaining({ resume }));
});

test.each([
  [[], /several runs\n.*nightly, weekly/],
  [['weekli'], /did you mean weekly/],
  [['weekly', '--period', '03/04/2023'], /'03\/04\/2023' is ambiguous/],
  [['weekly', '--period', '2023-01-09..2023-01-08'], /before the start/],
  [['--resume', 'nothing'], /there is no run 'nothing'/],
  [['--resume', SUCCEEDED.id], /nothing to resume/],
  [['nightly', '--resume', FAILED.id], /a launch of 'weekly'/],
  [['--resume', DRY.id], /was a dry run, so there is nothing to resume/],
  [['weekly', '--now', '2023-02-29T03:30'], /^--now: the day 2023-02-29 does not exist\n {2}remedy: write 2023-/],
  [['weekly', '--now', '2023-01-10T24:00'], /the time 24:00 does not exist/],
  [['weekly', '--now', '2023-01-10T03:30+24:00'], /the time 03:30\+24:00 does not exist/],
  [['weekly', '--now', '2023-01-10T3'], /'3' is not a time of day/],
  [['weekly', '--now', '0001-01-10'], /not in the years 1000 to 2999/],
  [['weekly', '--now', 'tomorrow at 3'], /'tomorrow at 3' is not a day/],
  [['weekly', '--give-up', 'yesterday'], /^--give-up: 'yesterday' is not fixed days\n {2}remedy: write 2023-/],
  [['weekly', '--give-up', '2023-01-09..2023-01-08'], /^--give-up: the end, 2023-01-08, is before the start/],
  [['weekly', '--from-step', 'Export'], /^--from-step Export needs --force or --resume\n {2}remedy: add --force/],
  [['weekly', '--force', '--from-step', ''], /^--from-step: "" names no step\n {2}remedy/],
  [['weekly', '--force', '--from-step', '0'], /"0" names no step/],
  [['weekly', '--resume', '--from-step', '--force'], /"--force" names no step/],
])('%j is refused before anything starts', async (args, message) => {
  const start = deploy(['nightly', 'weekly']);
  await expect(run(...args)).rejects.toThrow(message);
  expect(start).not.toHaveBeenCalled();
});

test.each<[Partial<RunRecord>, number]>([
  [{ state: 'succeeded', exitCode: 0 }, 0],
  [{ state: 'quality-stop', exitCode: 2 }, 2],
  [{ state: 'refused', exitCode: 75 }, 75],
  [{ state: 'running', exitCode: undefined, aliveUntil: '2023-01-01T00:00:00Z' }, 1],
  [{ state: 'running', exitCode: undefined }, 1],
])("--wait on %j prints the launcher's lines and exits with %i", async (ending, code) => {
  deploy(['main'], ending);
  const { status, stdout } = await run('--wait');
  expect(status).toBe(code);
  expect(stdout).toMatch(/^Started .*\nmultimno: \[1\/2\] First started\nmultimno: run /);
});

test('a dry run is waited for, and its code is the one that the launch would have', async () => {
  const start = deploy(['main'], { dryRun: true, state: 'refused', exitCode: 75 });
  const { status, stdout } = await run('--dry-run');
  expect(start).toHaveBeenCalledWith('main', expect.objectContaining({ dryRun: true }));
  expect([status, stdout]).toEqual([75, expect.stringMatching(/^Started dry run .*\nmultimno: \[1\/2\] First/)]);
});

test('--wait says what waits, and succeeds', async () => {
  deploy(['main'], {
    steps: [{ name: 'Export', key: 'a', state: 'waiting' }],
    waiting: [{ step: 'Export', for: [{ table: 'zones', why: 'gone' }] }],
    results: [{ name: 'counts', location: 'x', empty: true, step: 'Export' }],
  });
  expect(await run('--wait')).toMatchObject({
    status: 0,
    stderr:
      'Waiting\n  for zones (expired or deleted)\n    Export\n' +
      'These gold tables have no rows yet, since their steps wait: counts\n',
  });
});

test('status lists the runs when it may not read the account, and says which right it lacks', async () => {
  const home = localHome(homeWith([SUCCEEDED]));
  const denied = Object.assign(new Error('Access Denied'), { name: 'AccessDenied' });
  const read = (key: string) => (key.startsWith('state/') ? Promise.reject(denied) : home.read(key));
  mockFind.mockReset().mockResolvedValue({ home: { ...home, read }, runNames: [], start: jest.fn() });
  const { status, stdout } = await callCommand('status', '--file', FILE);
  expect([status, stdout]).toEqual([0, expect.stringContaining(`Run ${SUCCEEDED.id}: succeeded`)]);
  expect(stdout.replace(/\s+/g, ' ')).toContain(
    'There is no calendar: the account cannot be read (Access Denied). It needs the right to read state/ledger.json and state/account/.',
  );
});

test("--wait gives the platform's reason for a run that left no record", async () => {
  deploy(['main']);
  expect(await run('--wait')).toMatchObject({ status: 1, stderr: expect.stringContaining('BOOTSTRAP_FAILURE') });
});

test('an outputs file alone is enough, and tells the cloud', async () => {
  deploy(['main']);
  const outputs = path.join(scratch({ 'outputs.json': '{"home": {"value": "gs://bucket"}}' }), 'outputs.json');
  await callCommand('status', '--outputs', outputs);
  expect(mockFind).toHaveBeenCalledWith('gcp', 'multimno', undefined, outputs);
});

test.each([
  ['nmae: study\naws:', /there is no key 'nmae'/],
  ['aws:\ngcp: { project: my-project, region: europe-west1 }', /choose one with --platform/],
])('no stack is guessed at for %j', async (text, message) => {
  deploy(['main']);
  await expect(callCommand('run', '--file', deploymentFile(text))).rejects.toThrow(message);
});

test.each([
  [
    Object.assign(new Error('Could not load credentials'), { name: 'CredentialsProviderError' }),
    /no valid credentials/,
  ],
  [Object.assign(new Error('Anonymous caller does not have access'), { code: 401 }), /no valid credentials/],
  [new AggregateError([new Error('connect ECONNREFUSED 127.0.0.1:1')], ''), /cannot be reached: connect ECONNREFUSED/],
  [Object.assign(new Error('not allowed'), { name: 'AccessDeniedException' }), /refused access: not allowed\n.*remedy/],
])("an SDK's %s is put in plain words", async (error, message) => {
  mockFind.mockReset().mockRejectedValue(error);
  await expect(run()).rejects.toThrow(message);
});
