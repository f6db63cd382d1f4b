import { spawnSync } from 'node:child_process';
import { UserError } from '../findings/findings';

export interface ProgramOptions {
  readonly cwd?: string;
  /** Laid over this process's own, through which a company's proxies and credentials reach the tools. */
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string;
}

export interface Outcome {
  readonly ok: boolean;
  /** The program is not on PATH. */
  readonly absent: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

const LINES_QUOTED = 25;

export function runProgram([program = '', ...args]: readonly string[], options: ProgramOptions = {}): Outcome {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    ...options,
    env: { ...process.env, ...options.env },
    encoding: 'utf8',
    maxBuffer: 256 << 20,
    windowsHide: true,
  });
  const absent = (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT';
  return { ok: status === 0, absent, stdout: stdout ?? '', stderr: stderr ?? error?.message ?? '' };
}

/** `said` is a tool's output, of which the end is quoted, less any password in a URL. */
export function failure(message: string, remedy: string, said = ''): UserError {
  const quoted = said
    .replace(/:\/\/[^\s/@]+@/g, '://****@')
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '')
    .slice(-LINES_QUOTED)
    .map((line) => `    ${line.slice(0, 400)}`);
  return new UserError([message, ...quoted, `  remedy: ${remedy}`].join('\n'));
}

/** Asks once for each PATH, since looking for a tool means starting it. */
export function oncePerPath<Result>(find: (name: string) => Result): (name?: string) => Result {
  const found = new Map<string, Result>();
  return (name = '') => {
    const key = `${name}\0${process.env.PATH}`;
    if (!found.has(key)) found.set(key, find(name));
    return found.get(key) as Result;
  };
}

export function wrongHash(what: string, locked: string, actual: string | undefined, lockFile: string): UserError {
  return failure(
    `${what} has ${actual === undefined ? 'another SHA-256' : `the SHA-256 ${actual}`}, but ${lockFile} has ${locked}`,
    "Find out why it changed. If the new file is to be trusted, run 'multimno-cdk stage --update'.",
  );
}
