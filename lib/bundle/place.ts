import type { Artifact } from './bundle';
import { isSealed, linkOrCopy, writeSealed } from './cache';

/** Puts the artifact at `destination`, building it only if no intact copy is there. The file's name must hold the artifact's. */
export function placeArtifact(artifact: Artifact, destination: string): void {
  if (isSealed(destination)) return;
  const source = artifact.materialize();
  writeSealed(destination, (partial) => linkOrCopy(source, partial));
}
