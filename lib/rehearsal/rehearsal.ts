import type { LaunchOptions } from '../bundle/node-commands';
import type { RunRecord } from '../runs/record';
import { UserError } from '../findings/findings';
import { CLOSING_LINE, OPENING_LINE, type ResultTable } from './results';

export interface RehearsalOptions {
  /** The folder that stands for the bucket. What it holds is there at the start, and the run's output at the end. */
  readonly out: string;
  /** @default - the only run, or the one that starts on deploy */
  readonly run?: string;
  /** @default - as deployed */
  readonly launch?: LaunchOptions;
  /**
   * Folders that stand for the workload's `inputs`, by name.
   * @default - none
   */
  readonly inputs?: Readonly<Record<string, string>>;
  /** Gets what the rehearsal is doing, and the launcher's lines on each component. */
  readonly onProgress?: (line: string) => void;
  /** Gets every other line that the node's programs print. */
  readonly onOutput?: (line: string) => void;
  /** Cancels the run. The launcher still gets to write its record. */
  readonly signal?: AbortSignal;
}

export interface Phase {
  readonly name: string;
  readonly seconds: number;
}

export interface Rehearsal {
  /** The pipeline's own; that of the bootstrap, if it failed. */
  readonly exitCode: number;
  /** The home folder, on this computer. */
  readonly home: string;
  /** Absent if the launcher never ran, or wrote none. */
  readonly record?: RunRecord;
  readonly tables: readonly ResultTable[];
  /** What the launcher said in a dry run, and absent from any other. Its record is not left in `home`. */
  readonly plan?: readonly string[];
  /** The last lines of the last thing that ran. */
  readonly lastLines: readonly string[];
  readonly phases: readonly Phase[];
  /** Where this rehearsal had to differ from the deployment. */
  readonly notes: readonly string[];
}

/** After Ctrl-C the launcher ends Spark, then uploads logs and its record. */
export const LAUNCHER_GRACE_SECONDS = 90;
export const CANCELLED = 130;

const OWN_LINE = 'multimno: ';

/** Staging is synchronous, so a Ctrl-C during it is heard only after a whole turn of the event loop. */
export async function pendingSignals(): Promise<void> {
  await new Promise(setImmediate);
  await new Promise(setImmediate);
}

/** Tells the caller what is going on, and keeps each phase's time. */
export class Progress {
  readonly phases: Phase[] = [];
  readonly plan?: string[];

  constructor(private readonly options: RehearsalOptions) {
    if (options.launch?.dryRun === true) this.plan = [];
  }

  readonly say = (line: string): void => this.options.onProgress?.(line);

  readonly onLine = (line: string): void =>
    line.startsWith(OWN_LINE) ? this.say(`  ${line.slice(OWN_LINE.length)}`) : this.options.onOutput?.(line);

  /** In a dry run the launcher's lines are the result, and not progress. */
  readonly onLauncherLine = (line: string): void => {
    if (this.plan === undefined || !line.startsWith(OWN_LINE)) this.onLine(line);
    else if (!OPENING_LINE.test(line) && !CLOSING_LINE.test(line)) this.plan.push(line.slice(OWN_LINE.length));
  };

  /** Starts nothing once the rehearsal is cancelled. */
  async phase<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    await pendingSignals();
    this.options.signal?.throwIfAborted();
    return this.timed(name, work);
  }

  async timed<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    this.say(name);
    const start = performance.now();
    const result = await work();
    this.phases.push({ name, seconds: (performance.now() - start) / 1000 });
    return result;
  }
}

export function chooseRun<Run extends { readonly name: string; readonly onDeploy: boolean }>(
  runs: readonly Run[],
  wanted: string | undefined,
): Run {
  const usual = runs.length === 1 ? runs : runs.filter((run) => run.onDeploy);
  const [run, another] = wanted === undefined ? usual : runs.filter(({ name }) => name === wanted);
  if (run !== undefined && another === undefined) return run;
  const fault = wanted === undefined ? `the deployment has ${runs.length} runs` : `there is no run '${wanted}'`;
  throw new UserError(`${fault}\n  remedy: Choose one with --run: ${runs.map(({ name }) => name).join(', ')}.`);
}
