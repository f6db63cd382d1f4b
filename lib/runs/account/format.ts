// The account as the launcher writes it. It leaves out every key whose value is false or empty.
import { z } from 'zod';
import { LackSchema } from '../record';
import { readDays, writeDays } from './days';

export const ACCOUNT_VERSION = 2;
export const SPANS = 'spans';
export const UNDATED = 'undated';

const Days = z
  .string()
  .transform((text, context) => {
    const days = readDays(text);
    if (days === undefined) context.issues.push({ code: 'custom', message: 'not days', input: text });
    return days ?? z.NEVER;
  })
  .optional();
const Unit = z.enum(['day', 'month', 'span']).optional();
const Part = z.record(z.string(), z.string()).default({});
const Ids = z.array(z.string()).default([]);
const Lacks = z.array(LackSchema).default([]);
const Sequence = z.number().default(0);

const Made = z.object({
  kind: z.literal('made'),
  table: z.string(),
  part: Part,
  unit: Unit,
  days: Days,
  tables: Ids,
  sequence: Sequence,
  version: Sequence,
  settings: z.string().optional(),
  madeFrom: z.array(z.object({ table: z.string(), days: Days, part: Part })).default([]),
  lacks: Lacks,
  partial: z.boolean().optional(),
  void: z.boolean().optional(),
});

/** Input that no step made. */
const Source = z.object({
  kind: z.literal('source'),
  table: z.string(),
  part: Part,
  unit: Unit,
  days: Days,
  version: Sequence,
  objects: z.record(z.string(), z.string()).default({}),
});

/** A batch from format 1. It is repeated in the shard of each month that it touches. */
const Old = z.object({ kind: z.literal('old'), sequence: Sequence, days: Days, outputs: Ids });

const Entries = z.array(z.discriminatedUnion('kind', [Made, Source, Old])).default([]);

/** One part of a step's first table, as it is deployed now. */
const Line = z.object({
  table: z.string(),
  part: Part,
  step: z.string(),
  unit: Unit,
  tables: Ids,
  settings: z.string().optional(),
  /** The settings at the time that the batches of format 1 were taken over. */
  adopted: z.string().optional(),
  /** It was added after that, so those batches are not taken to be its. */
  isLate: z.boolean().optional(),
  waiting: z.array(z.object({ days: Days, for: Lacks })).default([]),
});

export const LedgerSchema = z.object({
  formatVersion: z.literal(ACCOUNT_VERSION),
  shards: z.array(z.string().regex(/^(\d{4}-(0[1-9]|1[0-2])|spans|undated)$/)).default([]),
  /** Entries that are newer than the shards. */
  journal: Entries,
  tables: z.record(z.string(), z.object({ name: z.string().optional(), clearedAt: Sequence })).default({}),
  lines: z.array(Line).default([]),
});

export const ShardSchema = z.object({ formatVersion: z.literal(ACCOUNT_VERSION), entries: Entries });

export type Part = z.infer<typeof Part>;
export type Made = z.infer<typeof Made>;
export type Source = z.infer<typeof Source>;
export type Entry = z.infer<typeof Entries>[number];
export type Line = z.infer<typeof Line>;
export type Ledger = z.infer<typeof LedgerSchema>;

/** The same for a line and the entries that belong to it. */
export function lineKey({ table, part }: Pick<Line, 'table' | 'part'>): string {
  return JSON.stringify([table, Object.entries(part).sort()]);
}

/** Of two entries with one key, the later stands. */
export function entryKey(entry: Entry): string {
  return `${entry.kind} ${writeDays(entry.days)} ${entry.kind === 'old' ? entry.sequence : lineKey(entry)}`;
}

export function partsAgree(a: Part, b: Part): boolean {
  return Object.entries(a).every(([column, value]) => !Object.hasOwn(b, column) || b[column] === value);
}

const UNLOCATED = 'step:';

/** A table's folder from the home folder, or its URL. */
export function tableLocation(id: string): string | undefined {
  return id.startsWith(UNLOCATED) ? undefined : id;
}

export function tableName({ tables, lines }: Ledger, id: string): string {
  const step = id.startsWith(UNLOCATED) ? lines.find(({ table }) => table === id)?.step : undefined;
  return step ?? (Object.hasOwn(tables, id) ? tables[id]?.name : undefined) ?? id;
}

export function clearedAt({ tables }: Ledger, id: string): number {
  return tables[id]?.clearedAt ?? 0;
}

export function stillCounts(ledger: Ledger, made: Made): boolean {
  return made.void !== true && made.sequence >= clearedAt(ledger, made.table);
}
