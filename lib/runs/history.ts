import { HOME_LAYOUT } from '../bundle/node-layout';
import { UserError } from '../findings/findings';
import { nearest } from '../findings/nearest';
import type { HomeFolder } from './deployed';
import { parseRunStatus, type RunStatus } from './run-status';

const READS_AT_ONCE = 16;
const STARTS_WITH_TIME = /^\d{8}[T-]?\d{6}/i;

/** Undefined until the launcher has written a record. */
export async function readRun(home: HomeFolder, id: string, now = new Date()): Promise<RunStatus | undefined> {
  const bytes = await home.read(`${HOME_LAYOUT.runs}/${id}/record.json`);
  return bytes === undefined ? undefined : parseRunStatus(id, bytes, now);
}

/** For a record too damaged to say when it started, its id does. */
function startOf({ id, startedAt }: RunStatus): string {
  return (startedAt ?? STARTS_WITH_TIME.exec(id)?.[0] ?? '').replace(/\D/g, '');
}

/** The `count` latest runs, newest first, and how many there are in all. */
export async function latestRuns(
  home: HomeFolder,
  count: number,
  now = new Date(),
): Promise<{ runs: RunStatus[]; total: number }> {
  const ids = (await home.list(HOME_LAYOUT.runs)).reverse();
  // Years of nightly runs need not all be read; but an id that was chosen by hand says nothing of its age.
  const timed = ids.filter((id) => STARTS_WITH_TIME.test(id));
  const read = async (batch: string[]): Promise<RunStatus[]> =>
    (await Promise.all(batch.map((id) => readRun(home, id, now)))).filter((run) => run !== undefined);

  const recent: RunStatus[] = [];
  while (timed.length > 0 && recent.length <= count) recent.push(...(await read(timed.splice(0, READS_AT_ONCE))));
  const untimed = ids.filter((id) => !STARTS_WITH_TIME.test(id));
  while (untimed.length > 0) recent.push(...(await read(untimed.splice(0, READS_AT_ONCE))));
  recent.sort((a, b) => Number(startOf(a) < startOf(b)) - Number(startOf(a) > startOf(b)));
  return { runs: recent.slice(0, count), total: recent.length + timed.length };
}

/** The latest runs, as far back as the first that `isWanted`; all of them if none is. */
async function runsBackTo(home: HomeFolder, isWanted: (run: RunStatus) => boolean): Promise<RunStatus[]> {
  for (let count = READS_AT_ONCE - 1; ; count *= 8) {
    const { runs, total } = await latestRuns(home, count);
    if (runs.length >= total || runs.some(isWanted)) return runs;
  }
}

/**
 * The id that `typed` stands for: itself, the start of one id alone, `latest`, or a run's name for its latest launch.
 * A dry run is no launch, and is found only by its id.
 */
export async function resolveRunId(home: HomeFolder, typed = 'latest'): Promise<string> {
  const ids = await home.list(HOME_LAYOUT.runs);
  if (ids.includes(typed)) return typed;
  const [begun, ...alsoBegun] = ids.filter((id) => id.startsWith(typed));
  if (begun !== undefined && alsoBegun.length === 0) return begun;
  const isMeant = ({ name }: RunStatus): boolean => typed === 'latest' || name === typed;
  const isLaunch = (run: RunStatus): boolean => isMeant(run) && run.dryRun !== true;
  const runs = await runsBackTo(home, isLaunch);
  const latest = runs.find(isLaunch);
  if (latest !== undefined) return latest.id;
  const dry = runs.find(isMeant);
  if (dry !== undefined) {
    const whose = typed === 'latest' ? '' : ` of '${typed}'`;
    throw new UserError(
      `there are only dry runs${whose} in ${home.location}\n  remedy: give one's id, such as ${dry.id}`,
    );
  }
  if (runs.length === 0) throw new UserError(`there is no run yet in ${home.location}`);
  const meant = nearest(typed, [...ids, ...runs.flatMap(({ name }) => name ?? [])]);
  const remedy = meant === undefined ? "'multimno-cdk status' lists them" : `did you mean ${meant}?`;
  const fault = begun === undefined ? `there is no run '${typed}'` : `several runs start with '${typed}'`;
  throw new UserError(`${fault} in ${home.location}\n  remedy: ${remedy}`);
}
