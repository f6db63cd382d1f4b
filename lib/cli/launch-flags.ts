// The flags that `run` and `rehearse` share. A bad value is refused here, before a cluster has been paid for.
import type { LaunchOptions } from '../bundle/node-commands';
import { UserError } from '../findings/findings';
import { dayFault, parseStudyPeriod } from '../workload/study-period';

/** Each value is as the launcher spells it. */
export type LaunchFlags = Pick<
  LaunchOptions,
  'period' | 'catchUp' | 'force' | 'fromStep' | 'halfWritten' | 'giveUp' | 'acceptInput' | 'dryRun' | 'now'
>;

const TIME_OF_DAY = /^(\d\d):(\d\d)(?::(\d\d)(?:\.\d{3})?)?(?:Z|[+-](\d\d):(\d\d))?$/;
const LONGEST_STEP_NAME = 200;

/** The value of `--period` as the launcher spells it, with no space for a platform to split it at. */
export function periodArgument(typed: string): string {
  const period = parseStudyPeriod(typed);
  if (period.kind === 'fixed') return `${period.start}..${period.end}`;
  if (period.kind === 'last-days') return `last-${period.days}-days`;
  if (period.kind === 'last-month') return 'last-month';
  const forms = '2023-01-08, 2023-01-08..2023-01-09, yesterday, last-7-days or last-month';
  throw new UserError(`--period: ${period.fault}\n  remedy: write ${forms}`);
}

export function fixedDaysArgument(flag: string): (typed: string) => string {
  return (typed) => {
    const period = parseStudyPeriod(typed);
    if (period.kind === 'fixed') return period.start === period.end ? period.start : `${period.start}..${period.end}`;
    const fault = period.kind === 'invalid' && /^\s*\d/.test(typed) ? period.fault : `'${typed}' is not fixed days`;
    throw new UserError(`${flag}: ${fault}\n  remedy: write 2023-01-09 or 2023-01-08..2023-01-09`);
  };
}

function timeFault(time: string): string | undefined {
  const [, ...numbers] = TIME_OF_DAY.exec(time) ?? [];
  if (numbers.length === 0) return `'${time}' is not a time of day written as hours:minutes`;
  const exists = [24, 60, 60, 24, 60].every((limit, index) => Number(numbers[index] ?? 0) < limit);
  return exists ? undefined : `the time ${time} does not exist`;
}

export function nowArgument(typed: string): string {
  const [, day = '', time] = /^(\d[^Tt\s]*|.*)(?:(?:[Tt]|\s+)(.*))?$/s.exec(typed.trim()) ?? [];
  const fault =
    dayFault(day) ??
    (/^[12]/.test(day) ? undefined : `the day ${day} is not in the years 1000 to 2999`) ??
    (time === undefined ? undefined : timeFault(time.toUpperCase()));
  if (fault === undefined) return time === undefined ? day : `${day}T${time.toUpperCase()}`;
  throw new UserError(`--now: ${fault}\n  remedy: write 2023-01-10T03:30 in the study's zone, or 2023-01-10T02:30:00Z`);
}

/** Only the launcher knows the steps. But it takes an empty value for none, and would then force them all. */
export function stepArgument(typed: string): string {
  const step = typed.trim();
  if (!/^(0*$|-)|\p{Cc}/u.test(step) && step.length <= LONGEST_STEP_NAME) return step;
  throw new UserError(
    `--from-step: ${JSON.stringify(typed)} names no step\n` +
      "  remedy: give a step's name, or its number from 1, as 'multimno-cdk status' lists them",
  );
}

/** Picks them out of a command's options, and checks them against each other. */
export function launchOptionsOf(flags: LaunchFlags & { readonly resume?: string | boolean }): LaunchFlags {
  const { period, catchUp, force, fromStep, halfWritten, giveUp, acceptInput, dryRun, now, resume } = flags;
  if (fromStep !== undefined && force !== true && resume === undefined) {
    throw new UserError(
      `--from-step ${fromStep} needs --force or --resume\n  remedy: add --force to run that step and the later ones again`,
    );
  }
  return { period, catchUp, force, fromStep, halfWritten, giveUp, acceptInput, dryRun, now };
}
