import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import { UserError } from '../findings/findings';

/** A finished file gets this time, and any later write takes it away: damage shows without reading the file. */
const SEAL_SECONDS = Date.UTC(2020, 0, 1) / 1000;

const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

const DISK_FAULTS = ['EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT', 'ENOTDIR'];

export function isSealed(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).mtimeMs === SEAL_SECONDS * 1000;
}

/** `file` appears whole or not at all, however many processes write it at once. */
export function writeAtomically(file: string, write: (partial: string) => void): void {
  const partial = path.join(path.dirname(file), `.${randomUUID()}.partial`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    write(partial);
    fs.renameSync(partial, file);
  } finally {
    fs.rmSync(partial, { force: true });
  }
}

export function writeSealed(file: string, write: (partial: string) => void): void {
  writeAtomically(file, (partial) => {
    write(partial);
    fs.utimesSync(partial, SEAL_SECONDS, SEAL_SECONDS);
  });
}

export function linkOrCopy(source: string, destination: string): void {
  try {
    fs.linkSync(source, destination);
  } catch {
    fs.copyFileSync(source, destination, fs.constants.COPYFILE_FICLONE);
  }
}

/** A build that is killed leaves its scratch behind. */
function removeAbandoned(folder: string, ending: string): void {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => name.endsWith(ending)) : [];
  for (const leftover of names.map((name) => path.join(folder, name))) {
    const changed = fs.statSync(leftover, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
    if (Date.now() - changed > ABANDONED_AFTER_MS) fs.rmSync(leftover, { recursive: true, force: true });
  }
}

/** Downloads and built artifacts, by content. It can be deleted at any time, and shared by parallel synths. */
export class Cache {
  readonly folder: string;

  constructor(folder?: string) {
    this.folder = path.resolve(folder ?? path.join(os.homedir(), '.cache', 'multimno-cdk'));
  }

  path(...parts: string[]): string {
    return path.join(this.folder, ...parts);
  }

  /** The path of the file `name`, which `write` makes if the cache lacks it. */
  file(name: string, write: (partial: string) => void): string {
    const file = this.path(name);
    if (isSealed(file)) return file;
    this.explainingDiskFaults(() => {
      removeAbandoned(path.dirname(file), '.partial');
      writeSealed(file, write);
    });
    return file;
  }

  /** Runs `work` in an empty folder on the cache's disk, and removes the folder. */
  inScratch<Result>(work: (folder: string) => Result): Result {
    const folder = this.path('scratch', randomUUID().slice(0, 13));
    return this.explainingDiskFaults(() => {
      removeAbandoned(path.dirname(folder), '');
      fs.mkdirSync(folder, { recursive: true });
      try {
        return work(folder);
      } finally {
        fs.rmSync(folder, { recursive: true, force: true });
      }
    });
  }

  /** The text that `compute` gave when `key` last had this `state`. Works, more slowly, where nothing can be written. */
  remembered(key: string, state: string | undefined, compute: () => string): string {
    if (state === undefined) return compute();
    const file = this.path('memory', key);
    const [known, value] = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n') : [];
    if (known === state && value !== undefined) return value;
    const computed = compute();
    try {
      writeAtomically(file, (partial) => fs.writeFileSync(partial, `${state}\n${computed}`));
    } catch {
      // A read-only home folder must not stop a snapshot test.
    }
    return computed;
  }

  private explainingDiskFaults<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      if (!DISK_FAULTS.includes(code)) throw error;
      throw new UserError(
        `cannot build the bundle in ${this.folder}: ${message}\n  remedy: Make room or grant access, or name another folder in bundle.cacheDir.`,
      );
    }
  }
}
