import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { callCommand } from '../support/command';
import { COMMAND } from '../support/paths';
import { homeWith, record } from '../support/records';

const OLD = record('20230109t023000z-main-0001');
const LIVE = record('20230110t023000z-main-0002', { state: 'running', aliveUntil: '2999-01-01T00:00:00Z' });
const OUTPUT = {
  [`runs/${OLD.id}/output/000001.log`]: 'old\n'.repeat(200_000),
  [`runs/${LIVE.id}/output/000001.log`]: 'one\n',
  [`runs/${LIVE.id}/output/000002.log`]: 'two\n',
};

test("with no id, the latest run's output so far is printed", async () => {
  const printed = await callCommand('logs', '--from', homeWith([OLD, LIVE], OUTPUT));
  expect(printed).toEqual({ status: 0, stdout: 'one\ntwo\n', stderr: '' });
});

test('following a dead run ends, and says why', async () => {
  const home = homeWith([{ ...LIVE, aliveUntil: '2023-01-10T03:00:00Z' }], OUTPUT);
  const printed = await callCommand('logs', '--follow', '--from', home);
  expect(printed).toEqual({ status: 1, stdout: 'one\ntwo\n', stderr: expect.stringContaining('is dead') });
});

test('a reader that stops early gets no error message', () => {
  const command = [process.execPath, COMMAND, 'logs', OLD.id, '--from', homeWith([OLD], OUTPUT)];
  const piped = spawnSync('sh', ['-c', '"$@" | head -n 1', 'sh', ...command], { encoding: 'utf8' });
  expect(piped).toMatchObject({ stdout: 'old\n', stderr: '' });
});

test('Ctrl-C stops the following, and says that the run goes on', async () => {
  const child = spawn(process.execPath, [COMMAND, 'logs', '--follow', '--from', homeWith([LIVE], OUTPUT)]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([130, null]);
  expect(stderr).toBe(`\nStopped following. Run ${LIVE.id} goes on.\n`);
});
