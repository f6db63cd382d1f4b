import { LIMITS } from '../files/limits';
import { nearest } from '../findings/nearest';

/** Whole days, both ends included, each written `2023-01-08`. */
export interface DateRange {
  readonly start: string;
  readonly end: string;
}

/** Fixed days, or `yesterday`, `last 7 days` (any number) or `last month`, worked out at launch. */
export type StudyPeriod = DateRange | string;

export type ParsedPeriod =
  | ({ readonly kind: 'fixed' } & DateRange)
  | { readonly kind: 'last-days'; readonly days: number }
  | { readonly kind: 'last-month' };

export const DAY_MS = 86_400_000;

export function addDays(day: string, days: number): string {
  return new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);
}

/** Why `text` is not a day written `2023-01-08`, or undefined if it is one. */
export function dayFault(text: string): string | undefined {
  const [, first, second] = /^(\d{1,2})[./-](\d{1,2})[./-]\d{2,4}$/.exec(text) ?? [];
  if (Number(first) <= 12 && Number(second) <= 12 && Number(first) !== Number(second)) {
    return `'${text}' is ambiguous: it could be read day first or month first`;
  }
  if (!/^\d{4}-\d{2}-\d{2}$/.test(text)) return `'${text}' is not a day written as year-month-day`;
  return !Number.isNaN(Date.parse(text)) && addDays(text, 0) === text ? undefined : `the day ${text} does not exist`;
}

function lengthFault({ start, end }: DateRange): string | undefined {
  if (end < start) return `the end, ${end}, is before the start, ${start}`;
  const days = (Date.parse(end) - Date.parse(start)) / DAY_MS + 1;
  return days > LIMITS.studyPeriodDays
    ? `${start} to ${end} is ${days} days, and the limit is ${LIMITS.studyPeriodDays}`
    : undefined;
}

/** The period, or a sentence on what is wrong with it. Also reads `2023-01-08[..2023-01-09]` and `last-7-days`. */
export function parseStudyPeriod(
  period: StudyPeriod,
): ParsedPeriod | { readonly kind: 'invalid'; readonly fault: string } {
  if (typeof period !== 'string') {
    const { start, end } = period;
    const fault = dayFault(start) ?? dayFault(end) ?? lengthFault(period);
    return fault === undefined ? { kind: 'fixed', start, end } : { kind: 'invalid', fault };
  }
  const typed = period.trim().toLowerCase().replace(/\s+/g, ' ');
  const words = typed.replaceAll('-', ' ').replace(/^the /, '');
  if (words === 'yesterday') return { kind: 'last-days', days: 1 };
  if (words === 'last month') return { kind: 'last-month' };
  const days = Number(/^last (\d+) days?$/.exec(words)?.[1]);
  if (days >= 1 && days <= LIMITS.studyPeriodDays) return { kind: 'last-days', days };
  if (days > LIMITS.studyPeriodDays)
    return { kind: 'invalid', fault: `'${period}' is past the limit of ${LIMITS.studyPeriodDays} days` };
  const [start = '', end = start, ...more] = typed.split(/ ?\.\. ?/);
  if (/^\d/.test(typed) && more.length === 0) return parseStudyPeriod({ start, end });
  return { kind: 'invalid', fault: `'${period}' is not a study period` };
}

export function isTimeZone(name: string): boolean {
  // The list lacks aliases, but costs a tenth of what the first DateTimeFormat does.
  if (name === 'UTC' || Intl.supportedValuesOf('timeZone').includes(name)) return true;
  // Intl also takes offsets and any letter case, which the clouds' schedulers and Python's zoneinfo do not.
  if (!/^[A-Z][\w+-]*(\/[A-Z][\w+-]*)*$/.test(name)) return false;
  try {
    const canonical = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    return canonical === name || canonical.toLowerCase() !== name.toLowerCase();
  } catch {
    return false;
  }
}

/** A remedy that names the zone which `name` is a slip for, or the city of; undefined if none is close. */
export function suggestTimeZone(name: string): string | undefined {
  const zones = ['UTC', ...Intl.supportedValuesOf('timeZone')];
  const city = `/${name.trim().replaceAll(' ', '_').toLowerCase()}`;
  const meant =
    zones.find((zone) => `/${zone.toLowerCase()}`.endsWith(city)) ?? nearest(name, zones, Math.floor(name.length / 4));
  return meant && `Did you mean ${meant}?`;
}
