import * as fs from 'node:fs';
import * as path from 'node:path';
import { onPath } from '../../lib/rehearsal/programs';
import type { Launch } from '../../lib/rehearsal/supervised';
import type { RunRecord } from '../../lib/runs/record';
import { callCommand } from '../support/command';
import { describeIf } from '../support/conditions';
import { scratch } from '../support/paths';
import { record } from '../support/records';
import { SPARK_TIMEOUT } from '../support/rehearsal';

/** Stands for the node's two scripts, and gives their lines and exit code. */
const mockNode = jest.fn<[string[], number], [readonly string[]]>();
jest.mock('../../lib/rehearsal/supervised', () => ({
  ...jest.requireActual('../../lib/rehearsal/supervised'),
  Supervised: function ({ command, onLine }: Launch) {
    const [lines, code] = mockNode(command);
    lines.forEach((line) => onLine?.(line));
    return { lines, ended: Promise.resolve(code) };
  },
}));

jest.setTimeout(SPARK_TIMEOUT);

const PROJECT = scratch({
  'job.jar': 'a jar',
  'multimno.yaml': 'prefix: study/a\nworkload: { kind: sparkJar, jar: job.jar, mainClass: org.example.Job }',
});
const everything = (folder: string) => fs.readdirSync(folder, { recursive: true }).sort();

/** A rehearsal whose launcher says `lines`, and leaves `ending` as its record if there is one. */
function rehearse(out: string, flags: string[], lines: string[], ending?: Partial<RunRecord>) {
  const home = path.join(out, 'study', 'a');
  mockNode.mockReset().mockImplementation((command) => {
    if (!command[1]!.endsWith('launch.sh')) return [['multimno: installed'], 0];
    const id = command.find((word) => word.startsWith('id='))?.slice(3) ?? 'r1';
    const written = record(id, ending);
    fs.mkdirSync(path.join(home, 'runs', id, 'output'), { recursive: true });
    if (ending === undefined) return [lines, 137];
    fs.writeFileSync(path.join(home, 'runs', id, 'record.json'), JSON.stringify(written));
    const all = [
      `run ${id} started, with its record in x`,
      ...lines,
      `run ${id} ${written.state} (exit ${written.exitCode})`,
    ];
    return [all.map((line) => `multimno: ${line}`), written.exitCode!];
  });
  return callCommand('rehearse', '--file', PROJECT, '--out', out, ...flags);
}

describeIf(onPath('java') !== undefined, 'needs Java')('a rehearsal', () => {
  test('as a dry run prints all of the plan and nothing else, and leaves no folder that was not there', async () => {
    const parent = scratch();
    const plan = Array.from({ length: 500 }, (_, index) => `would run Step${index}`);
    const flags = ['--dry-run', '--now', '2023-01-10 03:30', '--force', '--from-step', '2', '--give-up', '2023-01-09'];
    const { status, stdout, stderr } = await rehearse(path.join(parent, 'new', 'out'), flags, plan, { dryRun: true });

    expect(mockNode.mock.lastCall![0]).toEqual(
      expect.arrayContaining([
        'dry-run=true',
        'now=2023-01-10T03:30',
        'force=true',
        'from-step=2',
        'give-up=2023-01-09',
      ]),
    );
    expect([status, stdout]).toEqual([0, `\nPlan\n  ${plan.join('\n  ')}\n\nDry run: nothing was changed (exit 0)\n`]);
    expect(stderr).toContain('  installed\n');
    expect(stderr).not.toContain('would run');
    expect(everything(parent)).toEqual([]);
  });

  test.each<[Partial<RunRecord> | undefined, number, string]>([
    [
      { dryRun: true, state: 'refused', exitCode: 75 },
      75,
      'the launch would be refused; nothing was changed (exit 75)',
    ],
    [undefined, 137, 'failed; nothing was changed (exit 137)'],
  ])('as a dry run that ends with %j leaves what was there, empty folders too', async (ending, code, verdict) => {
    const out = scratch({ 'study/a/runs/earlier/record.json': '{}', 'study/a/gold/a.parquet': '' });
    fs.mkdirSync(path.join(out, 'study/a/state/locks'), { recursive: true });
    const before = everything(out);
    expect(await rehearse(out, ['--dry-run'], [], ending)).toMatchObject({
      status: code,
      stdout: `\nDry run: ${verdict}\n`,
    });
    expect(everything(out)).toEqual(before);
  });

  test('ends with what waits, and tells a table that waits from one that is empty', async () => {
    const out = scratch();
    const lacks = [{ table: 'events', days: '2023-01-09', why: 'missing' as const }];
    const { status, stdout } = await rehearse(out, [], [], {
      steps: [
        { name: 'First', key: 'a', state: 'succeeded' },
        { name: 'Second', key: 'b', state: 'waiting' },
      ],
      waiting: ['First', 'Second'].map((step) => ({ step, days: '2023-01-09', for: lacks })),
      results: ['First', 'Second'].map((step) => ({
        name: `of${step}`,
        location: `${out}/study/a/x`,
        empty: true,
        step,
      })),
    });
    expect(status).toBe(0);
    expect(stdout).toMatch(/ofFirst +EMPTY .*\n +ofSecond +waiting /);
    expect(stdout.slice(stdout.indexOf('\nWaiting'))).toBe(
      '\nWaiting\n  for events 2023-01-09 (missing)\n    2023-01-09: First, Second\n\nRun r1: succeeded (exit 0)\n',
    );
  });
});
