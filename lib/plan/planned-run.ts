import type { RunSource } from '../bundle/bundle';
import type { Finding } from '../findings/findings';
import {
  isTimeZone,
  parseStudyPeriod,
  suggestTimeZone,
  type ParsedPeriod,
  type StudyPeriod,
} from '../workload/study-period';
import type { Workload } from '../workload/workload';
import { CronError, parseCron, type Cron } from './cron';
import type { DeploymentOptions, RunOptions } from './options';
import { planRules } from './rules';

export interface PlannedRun {
  readonly name: string;
  /** With this run's overrides applied. */
  readonly workload: Workload;
  readonly onDeploy: boolean;
  readonly schedule?: { readonly cron: Cron; readonly timeZone: string };
  readonly source: RunSource;
  readonly findings: readonly Finding[];
}

const RUN_NAME = /^[a-z]([a-z0-9-]{0,28}[a-z0-9])?$/;
const DEFAULT_OVERDUE_MINUTES = 720;
/** Google ends a workflow after a day at most, and the launcher needs time before that to write its record. */
const OWN_CLUSTER_TIMEOUT_MINUTES = 23 * 60;

function checkScheduledPeriod(
  key: string,
  cron: Cron,
  period: ParsedPeriod | undefined,
  { steps }: Workload,
): Finding[] {
  const periods = steps.flatMap(({ period }) =>
    period === undefined || (period.fixed?.start && period.fixed.end) ? [] : period,
  );
  if (periods.length > 0 && (period === undefined || period.kind === 'fixed')) {
    return [planRules.finding('schedule-fixed-period', { key, message: 'the run repeats, but its dates do not move' })];
  }
  const dailyLag = Math.max(0, ...periods.map(({ daysAfter, readsAhead = 0 }) => daysAfter + readsAhead));
  const monthly = steps.filter((step) => step.period?.unit === 'month').flatMap(({ tables }) => tables?.reads ?? []);
  const pastMonth = Math.max(0, ...monthly.map(({ daysAfter = 0 }) => daysAfter));
  // The daily results of the days past the month's end need the day after them in their turn.
  const daysNeeded = pastMonth > 0 ? pastMonth + Math.max(dailyLag, 1) : dailyLag;
  const lastDay = cron.daysOfMonth?.at(-1);
  if (period?.kind !== 'last-month' || lastDay === undefined || lastDay > daysNeeded) return [];
  return [
    planRules.finding('schedule-too-early', {
      key,
      value: String(lastDay),
      message: `the run starts on day ${lastDay} of the month, but needs data up to the end of day ${daysNeeded}`,
      remedy: `Schedule it on day ${daysNeeded + 1} or later.`,
    }),
  ];
}

/** `owner` is the key of the workload or run that gives the period. */
export function checkStudyPeriod(given: StudyPeriod | undefined, owner: string): Finding[] {
  const parsed = given === undefined ? undefined : parseStudyPeriod(given);
  if (parsed?.kind !== 'invalid') return [];
  const value = typeof given === 'object' ? `${given.start}..${given.end}` : given;
  return [planRules.finding('study-period', { key: `${owner}.studyPeriod`, value, message: parsed.fault })];
}

export function planRun(name: string, run: RunOptions, options: DeploymentOptions): PlannedRun {
  const key = `runs.${name}`;
  const findings: Finding[] = [];
  if (!RUN_NAME.test(name)) {
    findings.push(planRules.finding('run-name', { key, value: name, message: `'${name}' cannot name a run` }));
  }

  const { pipeline, settings, studyPeriod } = run;
  let workload = options.workload;
  if (workload.forRun === undefined && (pipeline ?? settings) !== undefined) {
    findings.push(planRules.finding('run-override', { key, message: `${workload.name} has no pipeline or settings` }));
  } else if ((pipeline ?? settings ?? studyPeriod) !== undefined) {
    workload = workload.forRun?.({ pipeline, settings, studyPeriod, name }) ?? { ...workload, studyPeriod };
  }

  const parsed = workload.studyPeriod === undefined ? undefined : parseStudyPeriod(workload.studyPeriod);
  const period = parsed?.kind === 'invalid' ? undefined : parsed;
  findings.push(...checkStudyPeriod(studyPeriod, key));

  if (run.timeZone !== undefined && !isTimeZone(run.timeZone)) {
    const message = `there is no time zone '${run.timeZone}'`;
    const remedy = suggestTimeZone(run.timeZone);
    findings.push(planRules.finding('run-time-zone', { key: `${key}.timeZone`, value: run.timeZone, message, remedy }));
  }

  let schedule: PlannedRun['schedule'];
  try {
    if (run.schedule !== undefined) {
      schedule = { cron: parseCron(run.schedule), timeZone: run.timeZone ?? workload.timeZone ?? 'UTC' };
      if (parsed?.kind !== 'invalid')
        findings.push(...checkScheduledPeriod(`${key}.schedule`, schedule.cron, period, workload));
    }
  } catch (error) {
    if (!(error instanceof CronError)) throw error;
    const message = `'${run.schedule}' is no schedule: ${error.message}`;
    findings.push(planRules.finding('schedule', { key: `${key}.schedule`, value: run.schedule, message }));
  }

  const ownSettings = Object.entries(options.sparkConf ?? {}).map(
    ([setting, value]) => [setting, String(value)] as const,
  );
  const source: RunSource = {
    name,
    period,
    timeZone: workload.timeZone ?? run.timeZone ?? 'UTC',
    values: Object.fromEntries(Object.entries(workload.inputs ?? {}).map(([input, url]) => [`input.${input}`, url])),
    sparkConf: { ...workload.sparkConf, ...Object.fromEntries(ownSettings) },
    environment: workload.environment ?? {},
    secrets: workload.secrets ?? {},
    openFiles: workload.openFiles,
    timeoutMinutes: run.timeoutMinutes ?? (options.clusterPerRun === true ? OWN_CLUSTER_TIMEOUT_MINUTES : undefined),
    overdueMinutes: options.alerts && (options.alerts.overdueMinutes ?? DEFAULT_OVERDUE_MINUTES),
    revisionDays: run.revisionDays,
    halfWritten: run.halfWritten,
    files: workload.files ?? {},
    attachments: workload.attachments ?? {},
    inputData: workload.inputData,
    steps: workload.steps,
  };
  return { name, workload, onDeploy: run.onDeploy ?? false, schedule, source, findings };
}
