import * as fs from 'node:fs';
import { unzipSync } from 'fflate';
import { failure } from '../programs';

const LARGEST_SEARCHED_BYTES = 64 << 20;
const LARGEST_LICENCE_BYTES = 1 << 20;

const OPENING_WORDS: Readonly<Record<string, RegExp>> = {
  'Apache-2.0': /^\s*Apache License\s+Version 2\.0/,
  MIT: /^\s*(The )?MIT License/,
};

/** A proxy's error page, saved under a jar's name, would otherwise fail far from its cause. */
export function requireJar(file: string, shown: string): void {
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    // A zip ends with a record of 22 bytes, and a comment of up to 65,535.
    const tail = Buffer.alloc(Math.min(size, 65_557));
    fs.readSync(descriptor, tail, 0, tail.length, size - tail.length);
    if (!tail.includes('PK\x05\x06')) {
      throw failure(`${shown} is not a jar: it may be cut short, or a saved error page`, 'Download it again.');
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** For a jar with no POM to say: the licence whose text it carries as its own, if that is a well-known one. */
export function licensesInside(file: string): string[] {
  if (fs.statSync(file).size > LARGEST_SEARCHED_BYTES) return [];
  const texts = unzipSync(fs.readFileSync(file), {
    filter: ({ name, originalSize }) =>
      /^META-INF\/LICENSE(\.txt|\.md)?$/.test(name) && originalSize < LARGEST_LICENCE_BYTES,
  });
  const text = Buffer.from(texts[Object.keys(texts).sort()[0] ?? ''] ?? []).toString();
  return Object.keys(OPENING_WORDS).filter((id) => OPENING_WORDS[id]?.test(text));
}
