import { spawnSync } from 'node:child_process';
import { UserError } from '../../findings/findings';

/** Runs kubectl, which knows the user's context and way of signing in, and parses its JSON. Undefined if it prints none. */
export function kubectl<Result>(namespace: string, args: readonly string[], input?: object): Result | undefined {
  const { error, status, stdout, stderr } = spawnSync(
    'kubectl',
    [...args, `--namespace=${namespace}`, '--request-timeout=60s', '--output=json'],
    { input: input && JSON.stringify(input), encoding: 'utf8' },
  );
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') {
    throw new UserError('this needs kubectl, which is not on PATH\n  remedy: install it');
  }
  if (status !== 0) {
    const said = stderr?.trim().split('\n').at(-1) || error?.message;
    throw new UserError(
      `kubectl ${args[0]} failed: ${said}\n  remedy: check kubectl's context, and the rights that docs/kubernetes.md lists`,
    );
  }
  return stdout.trim() === '' ? undefined : (JSON.parse(stdout) as Result);
}
