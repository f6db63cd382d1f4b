import type { HomeFolder } from '../../runs/deployed';
import { OutputReader } from '../../runs/follow';
import { readRun, resolveRunId } from '../../runs/history';
import { isFreshRunId } from '../../runs/run-id';
import { withHome, type HomeOptions } from '../reach-deployed';
import { watchRun } from '../watch';

export interface LogsOptions extends HomeOptions {
  readonly id?: string;
  readonly follow?: boolean;
}

function write(chunk: Buffer): void {
  process.stdout.write(chunk);
}

async function chooseRun(home: HomeFolder, { id, follow }: LogsOptions): Promise<string> {
  if (follow !== true || id === undefined || !isFreshRunId(id)) return resolveRunId(home, id);
  if ((await readRun(home, id)) === undefined) process.stderr.write(`Waiting for run ${id} to start.\n`);
  return id;
}

export async function logsCommand(options: LogsOptions): Promise<number> {
  return withHome(options, async (home) => {
    const id = await chooseRun(home, options);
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
