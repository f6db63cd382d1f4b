import * as fs from 'node:fs';
import * as path from 'node:path';
import { HOME_LAYOUT } from '../bundle/node-layout';

function missingAncestors(folder: string): string[] {
  return fs.existsSync(folder) ? [] : [folder, ...missingAncestors(path.dirname(folder))];
}

function removeIfEmpty(folder: string): void {
  try {
    fs.rmdirSync(folder);
  } catch {
    // It was never made, or a rehearsal that runs at the same time has put something in it.
  }
}

/** Runs `work`, and takes away what the dry run `id` has added to `home`, and nothing else. */
export async function leavingNoTrace<Result>(home: string, id: string, work: () => Promise<Result>): Promise<Result> {
  const own = [HOME_LAYOUT.runs, HOME_LAYOUT.alerts].map((folder) => path.join(home, folder, id));
  const absent = Object.values(HOME_LAYOUT).flatMap((key) => missingAncestors(path.join(home, key)));
  try {
    return await work();
  } finally {
    for (const folder of own.filter((it) => fs.existsSync(it))) fs.rmSync(folder, { recursive: true, force: true });
    for (const folder of absent.sort((a, b) => b.length - a.length)) removeIfEmpty(folder);
  }
}
