import { dayFault } from '../../study-period';

export const DAY_FORMAT = '%Y-%m-%d';
export const TIME_FORMAT = '%Y-%m-%d %H:%M:%S';
export const MONTH_FORMAT = '%Y-%m';

export type End = 'start' | 'end';

const FIELDS: Readonly<Record<string, string>> = {
  '%Y': '(?<year>\\d{4})',
  '%y': '(?<shortYear>\\d{2})',
  '%m': '(?<month>\\d{1,2})',
  '%d': '(?<day>\\d{1,2})',
  '%H': '(?<hour>\\d{1,2})',
  '%M': '(?<minute>\\d{1,2})',
  '%S': '(?<second>\\d{1,2})',
};
const EXAMPLE_DAY = '2023-01-31';

/** Whether `format` has only the directives that this file knows, each once. Python knows more, such as month names. */
export function isPlainFormat(format: string): boolean {
  const directives = format.match(/%.?/g) ?? [];
  return directives.every((it) => it in FIELDS) && new Set(directives).size === directives.length;
}

function fieldsOf(text: string, format: string): Partial<Record<string, string>> | undefined {
  const pattern = format.replace(
    /%.|\s+|\W/g,
    (token) => FIELDS[token] ?? (token.trim() === '' ? '\\s+' : `\\${token}`),
  );
  return new RegExp(`^${pattern}$`).exec(text)?.groups;
}

export function hasFormat(text: string, format: string): boolean {
  return isPlainFormat(format) && fieldsOf(text, format) !== undefined;
}

export function endOfMonth(day: string): string {
  const last = new Date(day);
  last.setUTCMonth(last.getUTCMonth() + 1, 0);
  return last.toISOString().slice(0, 10);
}

/** The format for the first or last moment of a day, so that two periods in a row share none and miss none. */
export function formatForEnd(format: string, end: End): string {
  return format.replace(/%[HMS]/g, (directive) => (end === 'start' ? '00' : directive === '%H' ? '23' : '59'));
}

export function formatDay(day: string, format: string): string {
  const values: Record<string, string> = {
    '%Y': day.slice(0, 4),
    '%y': day.slice(2, 4),
    '%m': day.slice(5, 7),
    '%d': day.slice(8),
  };
  return format.replace(/%./g, (directive) => values[directive] ?? directive);
}

/** `day` is the first or last of a month; `moment` sorts in order of time. */
export type ParsedDate = { readonly day: string; readonly moment: string } | { readonly fault: string };

/** Reads as Python's strptime does. */
export function parseDate(text: string, format: string, end: End): ParsedDate {
  const fields = fieldsOf(text, format);
  if (fields === undefined) {
    const ambiguity = dayFault(text.split(' ')[0] ?? '');
    const wanted = `written like ${formatDay(EXAMPLE_DAY, formatForEnd(format, end))}`;
    return {
      fault:
        ambiguity?.includes('ambiguous') === true
          ? `${ambiguity}, and must be ${wanted}`
          : `'${text}' is not ${wanted}`,
    };
  }
  const { shortYear = '00', year = `${shortYear < '69' ? 20 : 19}${shortYear}` } = fields;
  const two = (name: string, absent: string): string => (fields[name] ?? absent).padStart(2, '0');
  const first = `${year}-${two('month', '1')}-${two('day', '1')}`;
  const time = ['hour', 'minute', 'second'].map((name) => two(name, '0')).join(':');
  if (dayFault(first) !== undefined || !/^([01]\d|2[0-3])(:[0-5]\d){2}$/.test(time) || year === '0000') {
    return { fault: `${text} does not exist` };
  }
  return { day: fields.day === undefined && end === 'end' ? endOfMonth(first) : first, moment: `${first} ${time}` };
}
