import type { MachineDescription } from './schema';

/** Families by the sizes that they come in, counted in `xlarge`s of four cores. */
const SIZES: readonly (readonly [families: string, sizes: readonly number[]])[] = [
  ['c5 c5d', [1, 2, 4, 9, 12, 18, 24]],
  ['c5a c5ad m5 m5a m5ad m5d m5dn m5n r5 r5a r5ad r5b r5d r5dn r5n', [1, 2, 4, 8, 12, 16, 24]],
  ['c6a c7a m6a m7a r6a r7a', [1, 2, 4, 8, 12, 16, 24, 32, 48]],
  ['c6g c6gd c6gn c7g c7gd c7gn m6g m6gd m7g m7gd r6g r6gd r7g r7gd', [1, 2, 4, 8, 12, 16]],
  ['c6i c6id c6in i4i m6i m6id m6idn m6in r6i r6id r6idn r6in', [1, 2, 4, 8, 12, 16, 24, 32]],
  ['c7i c8g c8gd m7i m8g m8gd r7i r8g r8gd', [1, 2, 4, 8, 12, 16, 24, 48]],
  ['i3en', [1, 2, 3, 6, 12, 24]],
  ['i4g', [1, 2, 4, 8, 16]],
];

function describe(family: string, size: number): MachineDescription {
  const cores = 4 * size;
  const gibPerCore = family.startsWith('c') ? 2 : family.startsWith('m') ? 4 : 8;
  return { cores, memoryGiB: cores * gibPerCore, architecture: /\dg/.test(family) ? 'aarch64' : 'x86_64' };
}

export const INSTANCE_TYPES: ReadonlyMap<string, MachineDescription> = new Map(
  SIZES.flatMap(([families, sizes]) =>
    families
      .split(' ')
      .flatMap((family) => sizes.map((size) => [`${family}.${size > 1 ? size : ''}xlarge`, describe(family, size)])),
  ),
);

/**
 * At most what EMR gives YARN: all of a node's memory but a quarter, or but 8 GiB if that is less.
 * For many families EMR counts only 95% of the nominal memory, so that is assumed for all.
 */
export function yarnMemoryMiB(memoryGiB: number): number {
  const counted = memoryGiB * 1024 * 0.95;
  return Math.floor(Math.max(counted * 0.75, counted - 8192));
}
