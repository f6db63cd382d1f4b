// Loading cdktf loads archiver, which takes a sixth of a synth, and is called only for an asset of the type ARCHIVE.
// Importing this file first puts that off until such a call. It is for our own app: a library must not do this to its users.
import { createRequire, Module } from 'node:module';

const fromCdktf = createRequire(require.resolve('cdktf'));

function archiverFile(): string | undefined {
  try {
    return fromCdktf.resolve('archiver');
  } catch {
    // The fork, cdktn, does without it.
    return undefined;
  }
}

const file = archiverFile();
if (file !== undefined && fromCdktf.cache[file] === undefined) {
  const exports = (...args: unknown[]): unknown => {
    if (fromCdktf.cache[file]?.exports === exports) Reflect.deleteProperty(fromCdktf.cache, file);
    return (fromCdktf(file) as typeof exports)(...args);
  };
  fromCdktf.cache[file] = Object.assign(new Module(file), { exports, loaded: true });
}
