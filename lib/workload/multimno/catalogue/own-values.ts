import type { DateRange } from '../../study-period';
import { endOfMonth, MONTH_FORMAT, parseDate } from '../dates/date-format';
import type { Column, OwnValue, Use } from './known-component';

/** As configparser's `getboolean`. */
export function readSwitch(text: string): boolean | undefined {
  if (/^(1|yes|true|on)$/i.test(text)) return true;
  return /^(0|no|false|off)$/i.test(text) ? false : undefined;
}

export function switchOf(own: OwnValue, key: string): boolean | undefined {
  return readSwitch(own(key) ?? '');
}

/** `otherwise` for one that is absent, negative or above `most`: the component is the one to complain of that. */
export function numberOf(own: OwnValue, key: string, most: number, otherwise: number): number {
  const value = Number(own(key)?.replaceAll('_', '') || NaN);
  return value >= 0 && value <= most ? value : otherwise;
}

/** An input that is read only under a condition. Where that cannot be told, it is followed but not waited for. */
export function onlyIf(condition: boolean | undefined, use: Use = {}): Use {
  return condition === undefined ? { ...use, need: 'none' } : condition && use;
}

export function not(condition: boolean | undefined): boolean | undefined {
  return condition === undefined ? undefined : !condition;
}

export function equals(own: OwnValue, key: string, value: string): boolean | undefined {
  return own(key) === undefined ? undefined : own(key) === value;
}

/** Nothing where the key is absent. */
export function column(own: OwnValue, name: string, key = name): Record<string, Column> {
  const value = own(key);
  return value === undefined ? {} : { [name]: { values: [value], givenBy: [key] } };
}

/** From a list with commas. Numbers are spelled as Spark names their folders. */
export function listColumn(own: OwnValue, name: string, key: string): Record<string, Column> {
  const items = (own(key) ?? '').split(',').map((item) => item.trim().replace(/^0+(?=\d+$)/, ''));
  return items.includes('') ? {} : { [name]: { values: [...new Set(items)], listedBy: key } };
}

export function partOf(columns: Readonly<Record<string, Column>>): Record<string, string> {
  return Object.fromEntries(Object.entries(columns).map(([name, { values }]) => [name, values[0] ?? '']));
}

export const COMPARED_SIDES = ['previous', 'new'] as const;

/** One of the two spans that migration compares. */
export function comparedSpan(own: OwnValue, side: string): DateRange | undefined {
  const [start, end] = ['start', 'end'].map((it) => parseDate(own(`${it}_month_${side}`) ?? '', MONTH_FORMAT, 'start'));
  if (start === undefined || end === undefined || !('day' in start && 'day' in end) || end.day < start.day)
    return undefined;
  return { start: start.day, end: endOfMonth(end.day) };
}

export function comparedColumns(own: OwnValue): Record<string, Column> {
  const sides = COMPARED_SIDES.flatMap((side) => [
    ...Object.entries(comparedSpan(own, side) ?? {}).map(([end, day]: [string, string]): [string, Column] => [
      `${end}_date_${side}`,
      { values: [day] },
    ]),
    ...Object.entries(column(own, `season_${side}`)),
  ]);
  return Object.fromEntries(sides);
}
