import * as fs from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { failure } from '../programs';

const END_OF_ZIP = 'PK\x05\x06';
/** The record that ends a zip has 22 bytes, and a comment of up to 65,535. */
const LONGEST_END_BYTES = 65_557;
const DIRECTORY_HEADER_BYTES = 46;
const LOCAL_HEADER_BYTES = 30;
const LARGEST_LICENCE_BYTES = 1 << 20;

const LICENCE_FILES = ['META-INF/LICENSE', 'META-INF/LICENSE.txt', 'META-INF/LICENSE.md'];
const OPENING_WORDS: Readonly<Record<string, RegExp>> = {
  'Apache-2.0': /^\s*Apache License\s+Version 2\.0/,
  MIT: /^\s*(The )?MIT License/,
};

/** Jars run to hundreds of megabytes, so only the parts that are needed are read. A negative `start` counts from the end. */
function readPart(file: string, start: number, length: number): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    const from = start < 0 ? Math.max(size + start, 0) : start;
    const part = Buffer.alloc(Math.max(Math.min(length, size - from), 0));
    fs.readSync(descriptor, part, 0, part.length, from);
    return part;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A proxy's error page, saved under a jar's name, would otherwise fail far from its cause. */
export function requireJar(file: string, shown: string): void {
  if (!readPart(file, -LONGEST_END_BYTES, LONGEST_END_BYTES).includes(END_OF_ZIP)) {
    throw failure(`${shown} is not a jar: it may be cut short, or a saved error page`, 'Download it again.');
  }
}

/** The text of the first of `names` that the jar holds. The offsets are those of the zip specification, section 4.3. */
function readEntry(file: string, names: readonly string[]): string {
  const tail = readPart(file, -LONGEST_END_BYTES, LONGEST_END_BYTES);
  const end = tail.subarray(tail.lastIndexOf(END_OF_ZIP));
  const directory = readPart(file, end.readUInt32LE(16), end.readUInt32LE(12));
  for (const name of names) {
    for (let at = directory.indexOf(name); at >= 0; at = directory.indexOf(name, at + 1)) {
      const header = directory.subarray(at - DIRECTORY_HEADER_BYTES, at);
      if (header.indexOf('PK\x01\x02') !== 0 || header.readUInt16LE(28) !== name.length) continue;
      const local = readPart(file, header.readUInt32LE(42), LOCAL_HEADER_BYTES);
      const start = header.readUInt32LE(42) + LOCAL_HEADER_BYTES + local.readUInt16LE(26) + local.readUInt16LE(28);
      const stored = readPart(file, start, Math.min(header.readUInt32LE(20), LARGEST_LICENCE_BYTES));
      const isDeflated = header.readUInt16LE(10) === 8;
      return String(isDeflated ? inflateRawSync(stored, { maxOutputLength: LARGEST_LICENCE_BYTES }) : stored);
    }
  }
  return '';
}

/** For a jar with no POM to say: the licence whose text it carries as its own, if that is a well-known one. */
export function licensesInside(file: string): string[] {
  try {
    const text = readEntry(file, LICENCE_FILES);
    return Object.keys(OPENING_WORDS).filter((id) => OPENING_WORDS[id]?.test(text));
  } catch {
    // Java reads jars that this does not, such as those past 4 GiB. They are listed without a licence.
    return [];
  }
}
