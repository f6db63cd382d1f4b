/** The values at which a schedule fires, sorted. An absent field means every value. */
export interface Cron {
  readonly minutes?: readonly number[];
  readonly hours?: readonly number[];
  readonly daysOfMonth?: readonly number[];
  readonly months?: readonly number[];
  /** Sunday is 0. */
  readonly daysOfWeek?: readonly number[];
}

interface Field {
  readonly label: string;
  readonly min: number;
  readonly max: number;
  readonly names?: readonly string[];
}

const MINUTE: Field = { label: 'minute', min: 0, max: 59 };
const HOUR: Field = { label: 'hour', min: 0, max: 23 };
const DAY: Field = { label: 'day of month', min: 1, max: 31 };
const MONTH: Field = {
  label: 'month',
  min: 1,
  max: 12,
  names: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' '),
};
const WEEKDAY: Field = { label: 'day of week', min: 0, max: 7, names: 'sun mon tue wed thu fri sat'.split(' ') };
const LONGEST_MONTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export class CronError extends Error {}

function parseValue(text: string, { label, min, max, names = [] }: Field): number {
  const value = names.includes(text) ? names.indexOf(text) + min : /^\d+$/.test(text) ? Number(text) : NaN;
  if (!(value >= min && value <= max)) throw new CronError(`the ${label} '${text}' is not from ${min} to ${max}`);
  return value;
}

function parseField(text: string, field: Field): number[] | undefined {
  // 7 is a second name for Sunday, not an eighth day.
  const last = field === WEEKDAY ? 6 : field.max;
  const values = new Set<number>();
  for (const item of text.split(',')) {
    const [, from, to, every] = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/([1-9]\d*))?$/.exec(item) ?? badItem(item, field);
    const start = from === undefined ? field.min : parseValue(from, field);
    let end = to !== undefined ? parseValue(to, field) : from === undefined || every !== undefined ? last : start;
    if (field === WEEKDAY && end === 0 && start > 0) end = 7;
    if (end < start) throw new CronError(`the ${field.label} range '${item}' runs backwards`);
    for (let value = start; value <= end; value += Number(every ?? 1)) values.add(value > last ? 0 : value);
  }
  return values.size === last - field.min + 1 ? undefined : [...values].sort((a, b) => a - b);
}

function badItem(item: string, field: Field): never {
  throw new CronError(`the ${field.label} '${item}' is not a number, a range, a step or *`);
}

/** Expands every field, so that no platform's own reading of steps, names or Sunday can change the meaning. */
export function parseCron(schedule: string): Cron {
  const fields = schedule.trim().toLowerCase().split(/\s+/);
  if (fields.length !== 5) throw new CronError(`it needs five fields, not ${fields.length}`);
  const [minutes, hours, daysOfMonth, months, daysOfWeek] = [MINUTE, HOUR, DAY, MONTH, WEEKDAY].map((field, index) =>
    parseField(fields[index] ?? '', field),
  );
  if (!/^\*(\/1)?$/.test(fields[2] ?? '') && !/^\*(\/1)?$/.test(fields[4] ?? '')) {
    throw new CronError(
      'it limits both the day of month and the day of week, which schedulers combine in different ways',
    );
  }
  const firstDay = daysOfMonth?.[0] ?? 1;
  if (months?.every((month) => firstDay > (LONGEST_MONTHS[month - 1] ?? 0))) {
    throw new CronError('none of its months has such a day');
  }
  return { minutes, hours, daysOfMonth, months, daysOfWeek };
}

/** One field as a list, with runs written as ranges: `1-5,8`. */
export function cronField(values: readonly number[] | undefined): string {
  if (values === undefined) return '*';
  const ends = values.filter((value) => !values.includes(value + 1));
  return values
    .filter((value) => !values.includes(value - 1))
    .map((start, index) => (start === ends[index] ? `${start}` : `${start}-${ends[index]}`))
    .join(',');
}

/** The form that Cloud Scheduler and Kubernetes read. */
export function unixCron({ minutes, hours, daysOfMonth, months, daysOfWeek }: Cron): string {
  return [minutes, hours, daysOfMonth, months, daysOfWeek].map(cronField).join(' ');
}
