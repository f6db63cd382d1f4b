import type { Machine } from '../../plan/cluster-profile';

export interface DataprocMachine extends Machine {
  readonly diskType: string;
}

interface Family {
  /** GiB for each core, by the middle word of the type's name. */
  readonly memory: Readonly<Record<string, number>>;
  /** The core counts that are sold. */
  readonly sizes: readonly number[];
  readonly custom?: boolean;
  readonly hyperdisk?: boolean;
}

const USUAL = { standard: 4, highmem: 8, highcpu: 1 };
const RECENT = { ...USUAL, highcpu: 2 };
const TO_32 = [2, 4, 8, 16, 32];

const FAMILIES = new Map<string, Family>([
  ['e2', { memory: USUAL, sizes: TO_32, custom: true }],
  ['n1', { memory: { standard: 3.75, highmem: 6.5, highcpu: 0.9 }, sizes: [...TO_32, 64, 96], custom: true }],
  ['n2', { memory: USUAL, sizes: [...TO_32, 48, 64, 80, 96, 128], custom: true }],
  ['n2d', { memory: USUAL, sizes: [...TO_32, 48, 64, 80, 96, 128, 224], custom: true }],
  ['n4', { memory: RECENT, sizes: [...TO_32, 48, 64, 80], custom: true, hyperdisk: true }],
  ['n4d', { memory: RECENT, sizes: [...TO_32, 48, 64, 80, 96], custom: true, hyperdisk: true }],
  ['c2', { memory: { standard: 4 }, sizes: [4, 8, 16, 30, 60] }],
  ['c2d', { memory: RECENT, sizes: [...TO_32, 56, 112] }],
  ['c3', { memory: RECENT, sizes: [4, 8, 22, 44, 88, 176] }],
  [
    'c4',
    {
      memory: { standard: 3.75, highmem: 7.75, highcpu: 2 },
      sizes: [...TO_32, 24, 48, 96, 144, 192, 288],
      hyperdisk: true,
    },
  ],
]);

const SMALLEST_MIB = 3584;
/** The rest is for the system, HDFS and Dataproc's agent. The cluster is given this figure, so it is no estimate. */
const YARN_SHARE = 0.8;

function sized(type: string, cores: number, memoryMiB: number, hyperdisk = false): DataprocMachine {
  // Terraform's default, pd-standard, is slow for shuffles, and the newer families refuse it.
  const diskType = hyperdisk ? 'hyperdisk-balanced' : 'pd-balanced';
  return { type, cores, memoryMiB, schedulableMiB: Math.floor(memoryMiB * YARN_SHARE), diskType };
}

export const DEFAULT_PRIMARY = sized('n2-standard-4', 4, 16 * 1024);
export const DEFAULT_WORKER = sized('n2-standard-8', 8, 32 * 1024);

/** Reads the size from the name; undefined for a type that Dataproc or the initialization action cannot use. */
export function describeMachine(type: string): DataprocMachine | undefined {
  const [, name = 'n1', kind = '', count, customMiB] =
    /^(?:(\w+)-)?(standard|highmem|highcpu|custom)-([1-9]\d*)(?:-(\d+)(?:-ext)?)?$/.exec(type) ?? [];
  const family = FAMILIES.get(name);
  const cores = Number(count);
  const isSold =
    kind === 'custom'
      ? family?.custom === true && Number(customMiB) % 256 === 0
      : family?.sizes.includes(cores) === true && type === `${name}-${kind}-${cores}`;
  const gibibytes = cores * (family?.memory[kind] ?? 0);
  // C4 comes in whole gibibytes: its two-core sizes have 7 and 15.
  const listedMiB = Math.floor((name === 'c4' ? Math.floor(gibibytes) : gibibytes) * 1024);
  const memoryMiB = kind === 'custom' ? Number(customMiB) : listedMiB;
  return isSold && memoryMiB >= SMALLEST_MIB ? sized(type, cores, memoryMiB, family?.hyperdisk) : undefined;
}
