import { UserError } from '../findings/findings';
import { parseStudyPeriod } from '../workload/study-period';

/** The value of `--period` as the launcher spells it, with no space for a platform to split it at. */
export function periodArgument(typed: string): string {
  const period = parseStudyPeriod(typed);
  if (period.kind === 'fixed') return `${period.start}..${period.end}`;
  if (period.kind === 'last-days') return `last-${period.days}-days`;
  if (period.kind === 'last-month') return 'last-month';
  const forms = '2023-01-08, 2023-01-08..2023-01-09, yesterday, last-7-days or last-month';
  throw new UserError(`--period: ${period.fault}\n  remedy: write ${forms}`);
}
