import type { DateRange } from '../../workload/study-period';
import { append } from '../lists';
import { joinDays, monthsIn, overlap, writeDays } from './days';
import { lineKey, partsAgree, stillCounts, tableName } from './format';
import type { Entry, Ledger, Line, Made, Source } from './format';

export const OTHER_SETTINGS = 'other settings';

type Input = Made | Source;
type Read = Made['madeFrom'][number];

/** Stands for a month in the index, for the entries that belong to none. */
const ANY_MONTH = '';

/** Finds what a partition was made from without going through all of a table's years. */
class Inputs {
  private readonly byTable = new Map<string, Map<string, Input[]>>();

  constructor(inputs: readonly Input[]) {
    for (const input of inputs) {
      const months = input.days === undefined || input.unit === 'span' ? [ANY_MONTH] : monthsIn(input.days);
      for (const table of new Set([input.table, ...(input.kind === 'made' ? input.tables : [])])) {
        const byMonth = this.byTable.get(table) ?? new Map<string, Input[]>();
        this.byTable.set(table, byMonth);
        for (const month of months) append(byMonth, month, input);
      }
    }
  }

  of(reader: Made, read: Read): Input[] {
    const byMonth = this.byTable.get(read.table) ?? new Map<string, Input[]>();
    const months = read.days === undefined ? [...byMonth.keys()] : [ANY_MONTH, ...monthsIn(read.days)];
    return months
      .flatMap((month) => byMonth.get(month) ?? [])
      .filter((input) => input !== reader && daysAgree(input, read, reader) && partsAgree(read.part, input.part));
  }
}

/** Spans overlap each other, and a reader takes just one of them. */
function daysAgree({ days, unit }: Input, read: Read, reader: Made): boolean {
  if (days === undefined) return true;
  if (unit !== 'span') return read.days === undefined || overlap(days, read.days);
  const holdsReader = reader.days !== undefined && days.start <= reader.days.start && reader.days.end <= days.end;
  return holdsReader || writeDays(days) === writeDays(read.days);
}

function about(ledger: Ledger, table: string, days: DateRange | undefined, what: string): string {
  return [tableName(ledger, table), writeDays(days), what].filter(Boolean).join(' ');
}

function changes(ledger: Ledger, changed: ReadonlyMap<string, readonly Input[]>): string[] {
  return [...changed].flatMap(([table, inputs]) => {
    const ranges = joinDays(inputs.flatMap(({ days }) => days ?? []));
    return (ranges.length > 0 ? ranges : [undefined]).map((days) => about(ledger, table, days, 'changed'));
  });
}

function waitsAgain({ days }: Made, line: Line | undefined): boolean {
  return (line?.waiting ?? []).some((waiting) =>
    days === undefined || waiting.days === undefined || line?.unit === 'span'
      ? writeDays(days) === writeDays(waiting.days)
      : overlap(days, waiting.days),
  );
}

/**
 * Why each made entry that is outdated is so. One that is outdated only through its input is given the first cause,
 * so that all which follows from one correction is listed together. One that only waits has no reasons.
 */
export function outdatedEntries(ledger: Ledger, entries: readonly Entry[]): Map<Made, readonly string[]> {
  const lines = new Map(ledger.lines.map((line) => [lineKey(line), line]));
  const made = entries.filter((entry) => entry.kind === 'made').filter((entry) => stillCounts(ledger, entry));
  const inputs = new Inputs([...made, ...entries.filter((entry) => entry.kind === 'source')]);
  const readers = new Map<Input, Made[]>();
  const reasons = new Map<Made, readonly string[]>();
  const causes = new Map<Made, readonly string[]>();

  for (const entry of made) {
    const changed = new Map<string, Input[]>();
    for (const read of entry.madeFrom) {
      for (const input of inputs.of(entry, read)) {
        append(readers, input, entry);
        if (input.version > entry.sequence) append(changed, read.table, input);
      }
    }
    const line = lines.get(lineKey(entry));
    const hasOtherSettings = line !== undefined && line.settings !== entry.settings;
    if (!hasOtherSettings && changed.size === 0) continue;
    const own = changes(ledger, changed);
    reasons.set(entry, hasOtherSettings ? [OTHER_SETTINGS, ...own] : own);
    causes.set(entry, hasOtherSettings ? [`${OTHER_SETTINGS} of ${tableName(ledger, entry.table)}`, ...own] : own);
  }

  // A loop over a Map also visits what is added meanwhile, so years of carried days need no deep recursion.
  const passOn = (): void => {
    for (const [entry, cause] of causes) {
      for (const reader of readers.get(entry) ?? []) {
        if (reasons.has(reader)) continue;
        reasons.set(reader, cause);
        causes.set(reader, cause);
      }
    }
  };
  passOn();
  for (const entry of made.filter((it) => !reasons.has(it) && waitsAgain(it, lines.get(lineKey(it))))) {
    reasons.set(entry, []);
    causes.set(entry, [about(ledger, entry.table, entry.days, 'waits to be made again')]);
  }
  passOn();
  return reasons;
}
