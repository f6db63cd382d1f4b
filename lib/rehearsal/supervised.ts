import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import * as os from 'node:os';
import * as path from 'node:path';
import * as readline from 'node:readline';
import { PACKAGE_ROOT } from '../files/package-root';

/** The Python programs that a rehearsal runs beside the node's own. */
export const HELPERS: string = path.join(PACKAGE_ROOT, 'assets', 'rehearsal');

/** Enough to reach back from the end of a Java stack trace to its message. */
const KEPT_LINES = 400;

export interface Launch {
  readonly command: readonly string[];
  /** The programs that lead into a namespace; the supervisor runs inside them. */
  readonly through?: readonly string[];
  /** Runs the supervisor. */
  readonly python: string;
  readonly env: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** How long the command gets to put its affairs in order when it is stopped. @default 0 */
  readonly graceSeconds?: number;
  /** A file in which to note the Spark processes that appear. */
  readonly sightings?: string;
  readonly signal?: AbortSignal;
  readonly onLine?: (line: string) => void;
}

/** A command whose processes all end with it, or with this program, however that ends. */
export class Supervised {
  /** The last lines of its output and error streams. */
  readonly lines: string[] = [];
  /** Its exit code, as a shell gives it. */
  readonly ended: Promise<number>;
  running = true;
  private readonly child: ChildProcessWithoutNullStreams;

  constructor({ command, through = [], python, env, cwd, graceSeconds = 0, sightings = '-', signal, onLine }: Launch) {
    const supervisor = [python, '-B', '-E', '-S', path.join(HELPERS, 'supervise.py'), String(graceSeconds), sightings];
    const [program = python, ...args] = [...through, ...supervisor, ...command];
    // In a session of its own it misses the terminal's Ctrl-C, so the rehearsal decides what stops first.
    this.child = spawn(program, args, { cwd, env, detached: true });
    const keep = (line: string): void => {
      if (this.lines.push(line) > KEPT_LINES) this.lines.shift();
      onLine?.(line);
    };
    for (const input of [this.child.stdout, this.child.stderr]) readline.createInterface({ input }).on('line', keep);
    this.child.on('error', (error) => keep(error.message));

    const stop = (): void => void this.stop();
    signal?.addEventListener('abort', stop);
    this.ended = new Promise((resolve) =>
      this.child.on('close', (code, killer) => {
        this.running = false;
        signal?.removeEventListener('abort', stop);
        resolve(code ?? 128 + os.constants.signals[killer ?? 'SIGKILL']);
      }),
    );
    if (signal?.aborted === true) stop();
  }

  stop(): Promise<number> {
    this.child.stdin.destroy();
    return this.ended;
  }
}
