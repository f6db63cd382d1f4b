import * as fs from 'node:fs';
import type { Artifact } from './bundle';
import { isSealed, writeSealed } from './cache';

/** Puts the artifact at `destination`, building it only if no intact copy is there. The file's name must hold the artifact's. */
export function placeArtifact(artifact: Artifact, destination: string): void {
  if (isSealed(destination)) return;
  const source = artifact.materialize();
  writeSealed(destination, (partial) => {
    try {
      fs.linkSync(source, partial);
    } catch {
      fs.copyFileSync(source, partial, fs.constants.COPYFILE_FICLONE);
    }
  });
}
