import * as fs from 'node:fs';
import * as path from 'node:path';
import type { HomeFolder } from '../../runs/deployed';
import { latestRuns, readRun, resolveRunId } from '../../runs/history';
import type { RunStatus } from '../../runs/run-status';
import { UserError } from '../../findings/findings';
import { withHome, type HomeOptions } from '../reach-deployed';
import { statusPage } from '../output/status-html';
import { runDetails, runsTable } from '../output/status-text';

export interface StatusOptions extends HomeOptions {
  readonly id?: string;
  readonly last?: number;
  readonly json?: boolean;
  readonly html?: string;
}

const RUNS_LISTED = 20;

async function oneRun(home: HomeFolder, typed: string, now: Date): Promise<{ runs: RunStatus[]; total: number }> {
  const id = await resolveRunId(home, typed);
  const run = await readRun(home, id, now);
  if (run === undefined) throw new UserError(`run ${id} has no record in ${home.location}`);
  return { runs: [run], total: 1 };
}

/** The list, then the components of each named run's latest launch. */
function overview(location: string, runs: readonly RunStatus[], total: number): string[] {
  if (runs.length === 0) return [`There is no run yet in ${location}`];
  const readable = runs.filter(({ state }) => state !== 'unreadable');
  const latest = readable.filter((run) => readable.find(({ name }) => name === run.name) === run);
  return [
    `Runs in ${location}`,
    '',
    ...runsTable(runs),
    ...(runs.length < total ? [`and ${total - runs.length} earlier; --last ${total} lists them all`] : []),
    ...latest.flatMap((run) => ['', ...runDetails(run)]),
  ];
}

function writePage(file: string, page: string): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, page);
  } catch (error) {
    throw new UserError(`cannot write ${file}: ${(error as Error).message}`);
  }
  process.stderr.write(`Wrote ${file}\n`);
}

export async function statusCommand(options: StatusOptions): Promise<number> {
  const { id, last = RUNS_LISTED, json, html } = options;
  return withHome(options, async (home) => {
    const now = new Date();
    const { runs, total } = await (id === undefined ? latestRuns(home, last, now) : oneRun(home, id, now));
    if (html !== undefined) writePage(html, statusPage(home.location, runs, total, now));
    if (json === true) {
      process.stdout.write(`${JSON.stringify({ home: home.location, total, runs }, undefined, 2)}\n`);
    } else if (html === undefined) {
      const lines = id === undefined ? overview(home.location, runs, total) : runs.flatMap(runDetails);
      process.stdout.write(`${lines.join('\n')}\n`);
    }
    return 0;
  });
}
