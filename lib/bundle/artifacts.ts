import { UserError } from '../findings/findings';
import type { Artifact } from './bundle';
import type { Cache } from './cache';
import { sha256, writeStream, type Stream } from './digest';

export function cachedArtifact(cache: Cache, role: string, name: string, write: (file: string) => void): Artifact {
  return { name, role, materialize: () => cache.file(`artifacts/${name}`, write) };
}

/** Writes `stream`, which had the SHA-256 `hash` when it was named. `origin` is the user's file or folder behind it. */
export function writeUnchanged(stream: Stream, hash: string, origin: string, file: string): void {
  if (writeStream(stream, file) !== hash) {
    throw new UserError(`${origin} changed while it was being staged\n  remedy: Run the command again.`);
  }
}

export function artifactOfBytes(cache: Cache, role: string, ending: string, bytes: Uint8Array): Artifact {
  return cachedArtifact(cache, role, sha256(bytes) + ending, (file) => writeStream((take) => take(bytes), file));
}
