import type { Finding } from '../../../findings/findings';
import { addDays, type DateRange, type ParsedPeriod } from '../../study-period';
import { NO_MARGIN, type Component } from '../catalogue/component';
import { following } from '../dates/component-dates';
import { endOfMonth } from '../dates/date-format';
import type { Margin } from '../catalogue/known-component';
import { finding } from '../rules';

/** What the entries so far have written to one data set. */
interface Written {
  readonly by: Component;
  /** Undefined where that is known only at launch. */
  readonly ranges?: readonly DateRange[];
  /** What earlier runs wrote is gone. */
  readonly cleared: boolean;
}

function wholeMonths({ start, end }: DateRange): DateRange {
  return { start: `${start.slice(0, 7)}-01`, end: endOfMonth(end) };
}

/** The spans of so many months that lie within some whole months. */
function spansIn({ start, end }: DateRange, months: number): DateRange[] {
  const ends: string[] = [];
  for (let last = endOfMonth(start); last <= end; last = endOfMonth(addDays(last, 1))) ends.push(last);
  return ends.slice(months - 1).map((last, index) => ({ start: `${ends[index]?.slice(0, 7)}-01`, end: last }));
}

function widened({ start, end }: DateRange, { before, after }: Margin): DateRange {
  return { start: before === 0 ? start : addDays(start, -before), end: after === 0 ? end : addDays(end, after) };
}

function covers(ranges: readonly DateRange[], wanted: DateRange): boolean {
  let next = wanted.start;
  for (const { start, end } of ranges.toSorted((a, b) => (a.start < b.start ? -1 : 1))) {
    if (start > next || end < next) continue;
    if (end >= wanted.end) return true;
    next = addDays(end, 1);
  }
  return false;
}

function touches(ranges: readonly DateRange[], wanted: DateRange): boolean {
  return ranges.some(({ start, end }) => start <= wanted.end && end >= wanted.start);
}

function same(a: DateRange, b: DateRange): boolean {
  return a.start === b.start && a.end === b.end;
}

function named(ranges: readonly DateRange[], { dates }: Component): string {
  const length = dates?.unit === 'day' ? 10 : 7;
  return ranges
    .map(({ start, end }) => [...new Set([start.slice(0, length), end.slice(0, length)])].join(' to '))
    .join(' and ');
}

function rangesOf(
  { dates }: Component,
  period: ParsedPeriod | undefined,
  widening: Margin,
  spanMonths: number | undefined,
): readonly DateRange[] | undefined {
  if (dates === undefined) return undefined;
  if (period === undefined || following(dates) === 'not') return dates.own.length > 0 ? dates.own : undefined;
  if (period.kind !== 'fixed') return undefined;
  const days = widened(period, widening);
  const moved = dates.unit === 'day' ? days : wholeMonths(days);
  if (following(dates) === 'wholly') return dates.unit === 'span' && spanMonths ? spansIn(moved, spanMonths) : [moved];
  const pinned = dates.keys.find(({ follows }) => !follows);
  return pinned?.parsed && 'day' in pinned.parsed ? [{ ...moved, [pinned.end]: pinned.parsed.day }] : undefined;
}

function checkRead(
  reader: Component,
  asked: readonly DateRange[],
  margin: Margin,
  { by, ranges, cleared }: Written,
): Finding | undefined {
  const [first] = reader.dates?.keys ?? [];
  if (ranges === undefined || first === undefined) return undefined;
  const details = { ...first.place, value: first.text };
  const writes = `${by.label} writes ${named(ranges, by)}`;
  const exactly = (range: DateRange): boolean => ranges.some((other) => same(range, other));

  if (reader.known?.dates === 'compared' && by.known?.dates !== 'compared') {
    const message = `${reader.label} compares ${named(asked, reader)}, but ${writes}`;
    return asked.some(exactly) ? undefined : finding('migration-periods', { ...details, message });
  }
  const strict = reader.known?.strict === true;
  const needed = asked.map((range) => (strict ? widened(range, margin) : range));
  const found = needed.every((range) => {
    if (by.dates?.unit === 'span') return exactly(range);
    const takesWhatThereIs = by.dates?.unit === 'day' && reader.dates?.unit !== 'day';
    return takesWhatThereIs ? touches(ranges, range) : covers(ranges, range);
  });
  if (found) return undefined;

  const mismatch = `${reader.label} ${strict ? 'needs' : 'asks for'} ${named(needed, reader)}, but ${writes}`;
  if (strict && cleared) return finding('period-erased', { ...details, message: `${mismatch} and deletes the rest` });
  const partly = by.dates?.unit !== 'span' && needed.some((range) => touches(ranges, range));
  const outcome = partly ? 'it waits for the rest' : 'it waits, and gives no rows';
  const message = `${mismatch}, so ${outcome}${cleared ? '' : ' unless an earlier run wrote that'}`;
  return finding('period-not-written', {
    ...details,
    message,
    remedy: first.follows ? undefined : 'Make the dates match.',
  });
}

/** Holds the period that each component asks for against what the ones before it write. */
export function checkPeriods(
  components: readonly Component[],
  period: ParsedPeriod | undefined,
  widenings: ReadonlyMap<Component, Margin>,
  spanMonths: number | undefined,
): Finding[] {
  const written = new Map<string, Written>();
  return components.flatMap((component) => {
    const own = rangesOf(component, period, widenings.get(component) ?? NO_MARGIN, spanMonths);
    const faults = component.reads.flatMap(({ identity, margin, use }) => {
      const source = use.need === 'none' ? undefined : written.get(identity);
      return (own && source && checkRead(component, own, margin, source)) ?? [];
    });
    for (const { identity } of component.writes) {
      const clears = component.clearings.some(({ outputs }) => outputs.some((output) => output.identity === identity));
      const earlier = clears ? undefined : written.get(identity);
      const kept = earlier === undefined ? [] : earlier.ranges;
      const ranges = own && kept && [...kept, ...own.filter((range) => !kept.some((other) => same(range, other)))];
      written.set(identity, { by: component, ranges, cleared: clears || earlier?.cleared === true });
    }
    return faults.find(({ severity }) => severity === 'error') ?? faults[0] ?? [];
  });
}
