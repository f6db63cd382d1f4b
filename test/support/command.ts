import { spawnSync } from 'node:child_process';
import { main } from '../../lib/cli/main';
import type { Finished, RunOptions } from './offline';
import { COMMAND } from './paths';

/** Runs the compiled command in a process of its own. */
export function runCommandLine(args: readonly string[], { cwd, env }: RunOptions = {}): Finished {
  return spawnSync(process.execPath, [COMMAND, ...args], {
    cwd,
    env: { ...process.env, MULTIMNO_DEPLOYMENT: '', ...env },
    encoding: 'utf8',
  });
}

/** Runs `action` with what it prints caught. */
export async function captured(action: () => Promise<number>): Promise<Finished> {
  const output = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    jest.spyOn(process[name], 'write').mockImplementation((text) => Boolean((output[name] += String(text)))),
  );
  try {
    return { status: await action(), ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** Runs a command line in this process, which is far quicker. What the command throws is thrown. */
export function callCommand(...args: string[]): Promise<Finished> {
  return captured(() => main(args));
}
