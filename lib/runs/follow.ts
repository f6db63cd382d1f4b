import { setTimeout as sleep } from 'node:timers/promises';
import { HOME_LAYOUT } from '../bundle/node-layout';
import type { HomeFolder, StartedRun } from './deployed';
import { readRun } from './history';
import type { RunStatus } from './run-status';

const CHUNKS_AT_ONCE = 16;
/** A store that is out of reach for this many looks in a row is given up on. */
const FAILURES_ALLOWED = 20;
/** The launcher's last line may reach the store a little after its last record. */
const LOOKS_FOR_LAST_LINE = 3;

/** Hands over each chunk of a run's console output once, in order. */
export class OutputReader {
  private readonly seen = new Set<string>();
  private tail = '';

  constructor(
    private readonly home: HomeFolder,
    private readonly id: string,
    private readonly write: (chunk: Buffer) => void,
  ) {}

  get isEmpty(): boolean {
    return this.seen.size === 0;
  }

  get hasLastLine(): boolean {
    return /(^|\n)multimno: run \S+ \S+ \(exit \d+\)\n$/.test(this.tail);
  }

  async readNew(): Promise<void> {
    const folder = `${HOME_LAYOUT.runs}/${this.id}/output`;
    const names = (await this.home.list(folder)).filter((name) => /^\d+\.log$/.test(name) && !this.seen.has(name));
    while (names.length > 0) {
      const batch = names.splice(0, CHUNKS_AT_ONCE);
      const chunks = await Promise.all(batch.map((name) => this.home.read(`${folder}/${name}`)));
      batch.forEach((name) => this.seen.add(name));
      for (const chunk of chunks.filter((bytes) => bytes !== undefined)) {
        this.tail = (this.tail + chunk.subarray(-512).toString('latin1')).slice(-512);
        this.write(chunk);
      }
    }
  }
}

export interface FollowOptions {
  readonly write: (chunk: Buffer) => void;
  /** Told of the first failure in a row; following goes on. */
  readonly onTrouble: (error: unknown) => void;
  readonly started?: StartedRun;
  /** @default - 3 seconds for a bucket, less for a folder */
  readonly intervalMs?: number;
}

export interface Followed {
  /** Undefined if the run left no record. */
  readonly run?: RunStatus;
  /** Present if the platform ended its work while the record did not say that the run had ended. */
  readonly lastWord?: string;
}

/** Writes a run's output as it comes, until the run has ended, has died, or has been given up by its platform. */
export async function followRun(home: HomeFolder, id: string, options: FollowOptions): Promise<Followed> {
  const { write, onTrouble, started, intervalMs = home.location.includes('://') ? 3000 : 250 } = options;
  const output = new OutputReader(home, id, write);
  let failures = 0;
  let looksSinceEnd = 0;
  for (; ; await sleep(intervalMs)) {
    try {
      // In this order: what was written before the platform's last word, or before the last record, is then seen.
      const lastWord = await started?.ended();
      const run = await readRun(home, id);
      await output.readNew();
      failures = 0;
      if (run === undefined || run.state === 'running') {
        if (lastWord !== undefined) return { run, lastWord };
        if (run === undefined && output.hasLastLine && ++looksSinceEnd >= LOOKS_FOR_LAST_LINE) return {};
      } else if (output.hasLastLine || run.state === 'dead' || ++looksSinceEnd >= LOOKS_FOR_LAST_LINE) {
        return { run };
      }
    } catch (error) {
      if (++failures >= FAILURES_ALLOWED) throw error;
      if (failures === 1) onTrouble(error);
    }
  }
}
