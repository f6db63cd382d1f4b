import { OutputReader } from '../runs/follow';
import { resolveRunId } from '../runs/history';
import { withHome, type HomeOptions } from './reach-deployed';
import { watchRun } from './watch';

export interface LogsOptions extends HomeOptions {
  readonly id?: string;
  readonly follow?: boolean;
}

function write(chunk: Buffer): void {
  process.stdout.write(chunk);
}

export async function logsCommand(options: LogsOptions): Promise<number> {
  return withHome(options, async (home) => {
    const id = await resolveRunId(home, options.id);
    if (options.follow === true) {
      const { run } = await watchRun(home, id, { write });
      if (run?.state !== 'dead' && run?.state !== 'unreadable') return 0;
      process.stderr.write(`Run ${id} is ${run.state}. ${run.message}\n`);
      return 1;
    }
    const output = new OutputReader(home, id, write);
    await output.readNew();
    if (output.isEmpty) process.stderr.write(`Run ${id} has written no output yet.\n`);
    return 0;
  });
}
