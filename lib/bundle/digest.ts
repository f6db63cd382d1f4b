import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { UserError } from '../findings/findings';
import type { Cache } from './cache';

/** Hands its content over piece by piece, so that nothing large is ever in memory. A piece is valid only during the call. */
export type Stream = (take: (piece: Uint8Array) => void) => void;

const piece = Buffer.allocUnsafeSlow(1 << 20);

/** Below this, reading a file is as quick as looking up its hash. */
const SMALL_FILE_BYTES = 128 * 1024;

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

function reading<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new UserError(`cannot read ${file}: ${(error as Error).message}\n  remedy: Check the path and its rights.`);
  }
}

export function fileStream(file: string): Stream {
  return (take) => {
    const descriptor = reading(file, () => fs.openSync(file, 'r'));
    const next = (): number => reading(file, () => fs.readSync(descriptor, piece));
    try {
      for (let length = next(); length > 0; length = next()) take(piece.subarray(0, length));
    } finally {
      fs.closeSync(descriptor);
    }
  };
}

export function hashStream(stream: Stream): string {
  const hash = createHash('sha256');
  stream((bytes) => hash.update(bytes));
  return hash.digest('hex');
}

/** Returns the SHA-256 of what was written. */
export function writeStream(stream: Stream, file: string): string {
  const descriptor = fs.openSync(file, 'w');
  try {
    return hashStream((take) =>
      stream((bytes) => {
        fs.writeFileSync(descriptor, bytes);
        take(bytes);
      }),
    );
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Changes whenever one of the files does. Undefined if one is so new that a second write could get the same time. */
export function stateOfFiles(files: readonly string[]): string | undefined {
  const states = files.map((file) => {
    const { size, mtimeMs, ctimeMs, ino } = reading(file, () => fs.statSync(file));
    const clockTickMs = ctimeMs % 1000 === 0 ? 2000 : 20;
    return Date.now() - ctimeMs < clockTickMs ? undefined : [file, size, mtimeMs, ctimeMs, ino];
  });
  return states.includes(undefined) ? undefined : sha256(JSON.stringify(states));
}

/** A large file is read again only after it has changed. */
export function hashFile(file: string, cache: Cache): string {
  const compute = (): string => hashStream(fileStream(file));
  if (reading(file, () => fs.statSync(file)).size < SMALL_FILE_BYTES) return compute();
  return cache.remembered(sha256(file), stateOfFiles([file]), compute);
}
