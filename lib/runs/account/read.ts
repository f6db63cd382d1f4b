import type { z } from 'zod';
import { HOME_LAYOUT } from '../../bundle/node-layout';
import { UserError } from '../../findings/findings';
import type { DateRange } from '../../workload/study-period';
import type { HomeFolder } from '../deployed';
import { monthOf, monthsIn, overlap, wholeMonth } from './days';
import { ACCOUNT_VERSION, entryKey, LedgerSchema, ShardSchema, SPANS, UNDATED } from './format';
import type { Entry, Ledger } from './format';

const READS_AT_ONCE = 16;
const RECENT_MONTHS = 2;

/** As much of the account as one calendar needs. */
export interface AccountExtract {
  readonly ledger: Ledger;
  readonly entries: readonly Entry[];
  /** The days that the calendar covers; none if the account has no dates. */
  readonly window: readonly DateRange[];
  /** Whether it also covers whatever waits outside them. */
  readonly allWaiting: boolean;
}

/** The account is damaged, or too new. */
export class UnreadableAccount extends UserError {}

function parseJson(key: string, bytes: Buffer): { formatVersion?: unknown } | null {
  try {
    return JSON.parse(bytes.toString('utf8').replace(/^\uFEFF/, '')) as { formatVersion?: unknown } | null;
  } catch {
    throw new UnreadableAccount(`${key} is damaged: it is not JSON.`);
  }
}

function checked<Content>(key: string, json: ReturnType<typeof parseJson>, schema: z.ZodType<Content>): Content {
  const version = json?.formatVersion;
  if (typeof version === 'number' && version > ACCOUNT_VERSION) {
    throw new UnreadableAccount(`${key} has the newer format ${version}; update multimno-cdk to read it.`);
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  throw new UnreadableAccount(`${key} is damaged at ${parsed.error.issues[0]?.path.join('.') || 'its top'}.`);
}

async function readShard(home: HomeFolder, name: string): Promise<Entry[]> {
  const key = `${HOME_LAYOUT.account}/${name}.json`;
  const bytes = await home.read(key);
  if (bytes === undefined) throw new UnreadableAccount(`${key} is missing, though ${HOME_LAYOUT.ledger} lists it.`);
  return checked(key, parseJson(key, bytes), ShardSchema).entries;
}

/** The shards that have been asked for so far. */
class Shards {
  private readonly loaded = new Map<string, Entry[]>();

  constructor(
    private readonly home: HomeFolder,
    private readonly ledger: Ledger,
  ) {}

  /** Those that are named, and those of the months that `ranges` touch. */
  async load(ranges: readonly DateRange[], ...named: string[]): Promise<void> {
    const isTouched = (name: string): boolean =>
      ranges.some(({ start, end }) => monthOf(start) <= name && name <= monthOf(end));
    const names = this.ledger.shards.filter(
      (name) => !this.loaded.has(name) && (named.includes(name) || isTouched(name)),
    );
    while (names.length > 0) {
      const batch = names.splice(0, READS_AT_ONCE);
      const contents = await Promise.all(batch.map((name) => readShard(this.home, name)));
      batch.forEach((name, index) => this.loaded.set(name, contents[index] ?? []));
    }
  }

  get entries(): Entry[] {
    const all = [...this.loaded.values(), this.ledger.journal].flat();
    return [...new Map(all.map((entry) => [entryKey(entry), entry])).values()];
  }
}

/** A span may end long after the last day that was made, so its end counts only where there is nothing else. */
function recentMonths({ shards, lines }: Ledger, entries: readonly Entry[]): DateRange[] {
  const dated = [...entries, ...lines.flatMap(({ unit, waiting }) => waiting.map(({ days }) => ({ unit, days })))];
  const isSpan = (item: (typeof dated)[number]): boolean => 'unit' in item && item.unit === 'span';
  const months = [
    ...shards.filter((name) => name !== SPANS && name !== UNDATED),
    ...dated.flatMap((item) => (item.days === undefined || isSpan(item) ? [] : monthsIn(item.days))),
  ];
  const ends = dated.flatMap(({ days }) => (days === undefined ? [] : monthOf(days.end)));
  return [...new Set(months.length > 0 ? months : ends)].sort().slice(-RECENT_MONTHS).map(wholeMonth);
}

/**
 * Reads the shards of `period` and of what its partitions were made from; by default those of the latest months and
 * of all that waits. Undefined if there is no account, or one of format 1, which knows no partitions.
 */
export async function readAccount(home: HomeFolder, period?: DateRange): Promise<AccountExtract | undefined> {
  const bytes = await home.read(HOME_LAYOUT.ledger);
  if (bytes === undefined) return undefined;
  const json = parseJson(HOME_LAYOUT.ledger, bytes);
  if (json?.formatVersion === 1) return undefined;
  const ledger = checked(HOME_LAYOUT.ledger, json, LedgerSchema);

  const shards = new Shards(home, ledger);
  await shards.load([], SPANS, UNDATED);
  const allWaiting = period === undefined;
  const window = allWaiting ? recentMonths(ledger, shards.entries) : [period];
  const waiting = ledger.lines.flatMap((line) => (allWaiting ? line.waiting : []).flatMap(({ days }) => days ?? []));
  const shown = [...window, ...waiting];
  await shards.load(shown);
  const isShown = ({ days }: Entry): boolean => days === undefined || shown.some((range) => overlap(range, days));
  const read = shards.entries.flatMap((entry) => (entry.kind === 'made' && isShown(entry) ? entry.madeFrom : []));
  await shards.load(read.flatMap(({ days }) => days ?? []));
  return { ledger, entries: shards.entries, window, allWaiting };
}
