import { addDays, dayFault, DAY_MS, type DateRange } from '../../workload/study-period';

export type Unit = 'day' | 'month' | 'span';

/** Over a century. Anything longer is damage, and would be listed day by day. */
const LONGEST_DAYS = 40_000;

/** Reads `2023-01-08` or `2023-01-08..2023-01-09`; undefined for anything else. */
export function readDays(text: string): DateRange | undefined {
  const [start = '', end = start, ...more] = text.split('..');
  if (more.length > 0 || (dayFault(start) ?? dayFault(end)) !== undefined || end < start) return undefined;
  return Date.parse(end) - Date.parse(start) < LONGEST_DAYS * DAY_MS ? { start, end } : undefined;
}

export function writeDays(days: DateRange | undefined): string {
  if (days === undefined) return '';
  return days.start === days.end ? days.start : `${days.start}..${days.end}`;
}

export function overlap(a: DateRange, b: DateRange): boolean {
  return a.start <= b.end && b.start <= a.end;
}

/** `2023-01`, which is also the name of the day's shard. */
export function monthOf(day: string): string {
  return day.slice(0, 7);
}

export function wholeMonth(month: string): DateRange {
  const last = new Date(`${month}-01`);
  last.setUTCMonth(last.getUTCMonth() + 1, 0);
  return { start: `${month}-01`, end: `${month}-${last.getUTCDate()}` };
}

export function monthsIn({ start, end }: DateRange): string[] {
  const months = [monthOf(start)];
  for (let month = monthOf(start); month < monthOf(end); months.push(month)) {
    month = monthOf(addDays(wholeMonth(month).end, 1));
  }
  return months;
}

export function daysIn({ start, end }: DateRange): string[] {
  if (start === end) return [start];
  const length = (Date.parse(end) - Date.parse(start)) / DAY_MS + 1;
  return Array.from({ length }, (_, index) => addDays(start, index));
}

/** The partitions that `days` stand for. A table with no dates has one, which is undefined. */
export function partitionsIn(days: DateRange | undefined, unit: Unit | undefined): (DateRange | undefined)[] {
  if (unit === undefined) return [undefined];
  if (days === undefined) return [];
  if (unit === 'span') return [days];
  return unit === 'month' ? monthsIn(days).map(wholeMonth) : daysIn(days).map((day) => ({ start: day, end: day }));
}

/** The same days in the fewest ranges, in order. */
export function joinDays(ranges: readonly DateRange[]): DateRange[] {
  const joined: DateRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start.localeCompare(b.start))) {
    const last = joined.at(-1);
    if (last === undefined || last.end < addDays(start, -1)) joined.push({ start, end });
    else if (last.end < end) joined[joined.length - 1] = { start: last.start, end };
  }
  return joined;
}
