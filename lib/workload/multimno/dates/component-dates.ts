import type { Finding, Place } from '../../../findings/findings';
import type { DateRange } from '../../study-period';
import type { Configuration } from '../config/configuration';
import {
  DAY_FORMAT,
  hasFormat,
  isPlainFormat,
  MONTH_FORMAT,
  parseDate,
  TIME_FORMAT,
  type End,
  type ParsedDate,
} from './date-format';
import type { DateKind, KnownComponent } from '../catalogue/known-component';
import { finding } from '../rules';

export interface DateKey {
  readonly key: string;
  readonly end: End;
  readonly format: string;
  /** The user's own. */
  readonly text: string;
  /** The day that `text` stands for, or what is wrong with it; undefined in a format that cannot be checked. */
  readonly parsed?: ParsedDate;
  readonly place: Place;
  /** The study period sets it. */
  readonly follows: boolean;
}

export interface ComponentDates {
  readonly section: string;
  readonly unit: 'day' | 'month' | 'span';
  readonly oneAtATime: boolean;
  /** They are the two spans that migration compares. */
  readonly isCompared: boolean;
  readonly keys: readonly DateKey[];
  /** The periods that the user wrote, where they are sound: one, or the two that migration compares. */
  readonly own: readonly DateRange[];
  /** Other keys that must have these values once the study period sets the dates. */
  readonly companions: Readonly<Record<string, string>>;
}

type Pair = readonly [start: string, end: string];

export const DATE_PAIRS: readonly Pair[] = [
  ['data_period_start', 'data_period_end'],
  ['start_date', 'end_date'],
  ['start_month', 'end_month'],
  ['starting_date', 'ending_date'],
  ['date_of_study', 'date_of_study'],
];
const COMPARED: readonly Pair[] = [
  ['start_month_previous', 'end_month_previous'],
  ['start_month_new', 'end_month_new'],
];
const DIARY: Pair = ['initial_date', 'initial_date'];
const CELL_VALIDITY: Pair = ['earliest_valid_date_start', 'latest_valid_date_end'];

const FORMATS: Readonly<Record<DateKind, string>> = {
  day: DAY_FORMAT,
  time: TIME_FORMAT,
  month: MONTH_FORMAT,
  span: MONTH_FORMAT,
  compared: MONTH_FORMAT,
};
const OTHER_FORMATS = [
  DAY_FORMAT,
  TIME_FORMAT,
  MONTH_FORMAT,
  '%Y-%m-%dT%H:%M:%S',
  '%Y-%m-%d %H:%M',
  '%Y/%m/%d',
  '%Y%m%d',
];

function formatOf(known: KnownComponent | undefined, key: string, text: string, declared: string | undefined): string {
  if (known?.dates !== undefined) return (known.hasDateFormat === true ? declared : undefined) ?? FORMATS[known.dates];
  if (key.includes('month')) return MONTH_FORMAT;
  return [declared ?? DAY_FORMAT, ...OTHER_FORMATS].find((format) => hasFormat(text, format)) ?? declared ?? DAY_FORMAT;
}

/** The period between two keys, if both can be read. */
function readRange([first, last]: readonly DateKey[], hasPeriod: boolean, findings: Finding[]): DateRange[] {
  if (first === undefined || last === undefined) return [];
  function report({ key, text, place }: DateKey, fault: string, replaced: boolean): void {
    const remedy = first?.follows === true ? undefined : 'Correct the date.';
    findings.push(
      finding(replaced ? 'ini-date-unused' : 'ini-date', {
        ...place,
        value: text,
        message: `${key}: ${fault}`,
        remedy,
      }),
    );
  }
  const [start, end] = [first, last].map((date) => {
    const { parsed } = date;
    if (parsed === undefined || 'day' in parsed) return parsed;
    report(date, parsed.fault, hasPeriod && date.follows);
    return undefined;
  });
  if (start === undefined || end === undefined) return [];
  if (start.moment <= end.moment) return [{ start: start.day, end: end.day }];
  // With one end from `settings` and the other from the study period, the two in the files never meet.
  if (!hasPeriod || first.follows === last.follows) {
    report(last, `the end, ${last.text}, is before the start, ${first.text}`, hasPeriod && last.follows);
  }
  return [];
}

function checkHalfPairs(config: Configuration, section: string): Finding[] {
  return [...DATE_PAIRS, ...COMPARED].flatMap((pair) => {
    const [entry, ...other] = pair.flatMap((key) => config.entry(section, key) ?? []);
    const absent = pair.find((key) => config.entry(section, key) === undefined);
    if (entry === undefined || other.length > 0) return [];
    const message = `[${section}] has one end of its period, but no ${absent}`;
    return finding('ini-date', { ...entry.place, value: absent, message, remedy: `Add ${absent}.` });
  });
}

/** Finds a component's dates in `section` by the names that Multimno uses for them. */
export function readDates(
  config: Configuration,
  section: string,
  known: KnownComponent | undefined,
  hasPeriod: boolean,
  findings: Finding[],
): ComponentDates | undefined {
  const present = (pair: Pair): boolean => pair.every((key) => config.resolve(section, key) !== undefined);
  const compared = COMPARED.every(present);
  // Diaries count their days from the first, so they can follow a period only one day at a time.
  const isDiary = section === 'SyntheticDiaries' && hasPeriod && present(DIARY);
  const pair = isDiary ? DIARY : DATE_PAIRS.find(present);
  const pairs = compared ? COMPARED : pair === undefined ? [] : [pair];
  if (known !== undefined && known.dates === undefined) return undefined;
  if (pairs.length === 0) {
    if (known !== undefined) findings.push(...checkHalfPairs(config, section));
    return undefined;
  }

  const keysOf = (names: Pair, given?: string): DateKey[] =>
    names.map((key, index) => {
      const text = config.text(section, key) ?? '';
      const entry = config.entry(section, key);
      const end = index === 0 ? 'start' : 'end';
      const format = given ?? formatOf(known, key, text, config.text(section, 'date_format'));
      return {
        key,
        text,
        end,
        format,
        parsed: isPlainFormat(format) ? parseDate(text, format, end) : undefined,
        place: entry?.place ?? {},
        follows: !compared && entry?.pinned !== true,
      };
    });
  const periods = pairs.map((names) => keysOf(names));
  const oneAtATime = pair !== undefined && pair[0] === pair[1];
  const keys = oneAtATime ? periods.flat().slice(0, 1) : periods.flat();
  if (section === 'SyntheticNetwork' && present(CELL_VALIDITY)) {
    keys.push(...keysOf(CELL_VALIDITY, config.text(section, 'timestamp_format')));
  }

  const byMonth = keys[0]?.format === MONTH_FORMAT;
  const isSpan = compared || (known === undefined ? pair?.[0] === 'start_month' : known.dates === 'span');
  return {
    section,
    unit: isSpan ? 'span' : byMonth ? 'month' : 'day',
    oneAtATime,
    isCompared: compared,
    keys,
    own: periods.flatMap((period) => readRange(period, hasPeriod, findings)),
    companions: isDiary && keys[0]?.follows === true ? { number_of_dates: '1' } : {},
  };
}

/** Whether the study period decides both ends of the component's period, one, or neither. */
export function following(dates: ComponentDates | undefined): 'wholly' | 'partly' | 'not' {
  const ends = dates?.keys.slice(0, 2) ?? [];
  if (!ends.some(({ follows }) => follows)) return 'not';
  return ends.every(({ follows }) => follows) ? 'wholly' : 'partly';
}
