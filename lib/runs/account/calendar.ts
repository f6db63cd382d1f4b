import type { DateRange } from '../../workload/study-period';
import { append } from '../lists';
import type { Lack } from '../record';
import { overlap, partitionsIn, writeDays, type Unit } from './days';
import { clearedAt, lineKey, partsAgree, stillCounts, tableLocation, tableName } from './format';
import type { Entry, Ledger, Line, Made, Part } from './format';
import { OTHER_SETTINGS, outdatedEntries } from './outdated';
import type { AccountExtract } from './read';

/** A table's day, month or span; with no dates, the whole of it. */
export interface Partition extends Partial<DateRange> {
  readonly state: 'done' | 'waiting' | 'outdated' | 'incomplete';
  readonly waitingFor?: readonly Lack[];
  readonly outdatedBy?: readonly string[];
  /** What it was made without. */
  readonly lacks?: readonly Lack[];
  /** A month or span that was made from a study period which covers only part of it. */
  readonly partial?: true;
  /** It was there before; no run made it. */
  readonly found?: true;
}

/** The tables that one step writes, for one part. They are made together, and so share their states. */
export interface CalendarLine {
  readonly tables: readonly { readonly name: string; readonly location?: string }[];
  readonly step: string;
  readonly part?: Part;
  readonly unit?: Unit;
  /** In order. What was never asked for is not among them. */
  readonly partitions: readonly Partition[];
}

export interface Calendar {
  /** The days that it covers. What waits may also lie outside them. */
  readonly window: readonly DateRange[];
  readonly lines: readonly CalendarLine[];
}

export function daysOf({ start, end }: Partition): DateRange | undefined {
  return start === undefined || end === undefined ? undefined : { start, end };
}

function named(ledger: Ledger, lacks: readonly Lack[]): Lack[] {
  return lacks.map((lack) => ({ ...lack, table: tableName(ledger, lack.table) }));
}

function madeState(ledger: Ledger, { lacks, partial }: Made, reasons: readonly string[] | undefined): Partition {
  return {
    state: reasons !== undefined ? 'outdated' : lacks.length > 0 || partial === true ? 'incomplete' : 'done',
    ...(reasons !== undefined && reasons.length > 0 && { outdatedBy: reasons }),
    ...(lacks.length > 0 && { lacks: named(ledger, lacks) }),
    ...(partial === true && { partial }),
  };
}

/** `entries` are those of the line's table. Each kind of entry overrules the ones that are looked at before it. */
function partitionsOf(
  { ledger, window, allWaiting }: AccountExtract,
  line: Line,
  entries: readonly Entry[],
  outdated: ReadonlyMap<Made, readonly string[]>,
): Partition[] {
  const states = new Map<string, Partition>();
  const set = (days: DateRange | undefined, state: Partition | undefined): void => {
    for (const partition of partitionsIn(days, line.unit)) {
      if (state === undefined) states.delete(writeDays(partition));
      else states.set(writeDays(partition), { ...partition, ...state });
    }
  };
  const key = lineKey(line);
  const made = entries.filter((entry) => entry.kind === 'made').filter((entry) => lineKey(entry) === key);
  const sources = entries
    .filter((entry) => entry.kind === 'source')
    .filter(({ objects, part }) => Object.keys(objects).length > 0 && partsAgree(part, line.part));
  const batches = line.isLate === true ? [] : entries.filter((entry) => entry.kind === 'old');
  const hasOtherSettings = line.adopted !== undefined && line.adopted !== line.settings;
  const found: Partition = { state: 'done', found: true };

  for (const { days } of sources) set(days, found);
  for (const { days } of batches.filter(({ sequence }) => sequence >= clearedAt(ledger, line.table))) {
    set(days, hasOtherSettings ? { state: 'outdated', outdatedBy: [OTHER_SETTINGS] } : { state: 'done' });
  }
  for (const entry of made) {
    // Objects that were seen before a run undid or cleared the partition say nothing of what is there now.
    const isBack = (): boolean =>
      sources.some(({ days, version }) => version > entry.sequence && writeDays(days) === writeDays(entry.days));
    if (stillCounts(ledger, entry)) set(entry.days, madeState(ledger, entry, outdated.get(entry)));
    else set(entry.days, isBack() ? found : undefined);
  }
  for (const waiting of line.waiting) {
    const lacks = named(ledger, waiting.for);
    for (const days of partitionsIn(waiting.days, line.unit)) {
      const before = states.get(writeDays(days));
      const state = before === undefined || before.state === 'waiting' ? 'waiting' : 'outdated';
      set(days, { ...before, state, waitingFor: [...(before?.waitingFor ?? []), ...lacks] });
    }
  }

  const isShown = (partition: Partition): boolean => {
    const days = daysOf(partition);
    if (days === undefined || (allWaiting && partition.waitingFor !== undefined)) return true;
    return window.some((range) => overlap(range, days));
  };
  return [...states.keys()]
    .sort()
    .flatMap((days) => states.get(days) ?? [])
    .filter(isShown);
}

export function calendarOf(account: AccountExtract): Calendar {
  const { ledger, entries, window } = account;
  const outdated = outdatedEntries(ledger, entries);
  const byTable = new Map<string, Entry[]>();
  for (const entry of entries) {
    for (const table of entry.kind === 'old' ? entry.outputs : [entry.table]) append(byTable, table, entry);
  }
  const lines = ledger.lines.map((line) => ({
    tables: [...new Set([line.table, ...line.tables])].map((id) => ({
      name: tableName(ledger, id),
      location: tableLocation(id),
    })),
    step: line.step,
    part: Object.keys(line.part).length > 0 ? line.part : undefined,
    unit: line.unit,
    partitions: partitionsOf(account, line, byTable.get(line.table) ?? [], outdated),
  }));
  return { window, lines };
}
