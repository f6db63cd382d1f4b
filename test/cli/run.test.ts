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

const run = (...args: string[]) => callCommand('run', '--file', FILE, ...args);

/** A deployment whose launches end at once as `ending` says, or, without it, leave no record. */
function deploy(runNames: string[], ending?: Partial<RunRecord>) {
  const home = homeWith([FAILED, SUCCEEDED]);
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
