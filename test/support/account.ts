// Accounts as the launcher would write them, for states that would take it many nights to reach.
import { daysIn, readDays } from '../../lib/runs/account/days';

export const EVENTS = 'bronze/events';
export const CLEAN = 'silver/clean';
export const GOLD = 'gold/counts';

export const TABLES = { [EVENTS]: { name: 'events' }, [CLEAN]: { name: 'clean' }, [GOLD]: { name: 'counts' } };

export function line(table: string, more: object = {}): object {
  const step = table === CLEAN ? 'Cleaning' : 'Export';
  return { table, step, unit: 'day', tables: [table], settings: 's1', ...more };
}

export function made(table: string, days: string | undefined, more: object = {}): object {
  const stamp = { run: 'r', sequence: 5, version: 5, settings: 's1' };
  return { kind: 'made', table, unit: days && 'day', days, tables: [table], ...stamp, ...more };
}

export function source(table: string, days: string | undefined, more: object = {}): object {
  return { kind: 'source', table, unit: days && 'day', days, version: 1, objects: { name: 'content' }, ...more };
}

/** Each day's events, and what Cleaning and Export made of them. */
export function nights(days: string): object[] {
  return daysIn(readDays(days)!).flatMap((day) => [
    source(EVENTS, day),
    made(CLEAN, day, { madeFrom: [{ table: EVENTS, days: day }] }),
    made(GOLD, day, { madeFrom: [{ table: CLEAN, days: day }] }),
  ]);
}

/** The files of an account, with each of `entries` in its shard. */
export function accountFiles(entries: readonly any[], ledger: object = {}): Record<string, string> {
  const shards: Record<string, object[]> = {};
  for (const entry of entries) {
    (shards[entry.unit === 'span' ? 'spans' : (entry.days?.slice(0, 7) ?? 'undated')] ??= []).push(entry);
  }
  const usual = { sequence: 9, shards: Object.keys(shards), tables: TABLES, lines: [line(CLEAN), line(GOLD)] };
  const file = (content: object) => JSON.stringify({ formatVersion: 2, ...content });
  return Object.fromEntries([
    ['state/ledger.json', file({ ...usual, ...ledger })],
    ...Object.entries(shards).map(([name, own]) => [`state/account/${name}.json`, file({ entries: own })]),
  ]);
}
