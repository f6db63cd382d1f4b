import * as path from 'node:path';
import { LIMITS } from '../../files/limits';
import { checkRequirement } from '../python/requirements';
import type { Job } from './job';

/** The sound requirements in a file of pip's format, and in those that it includes. Each file is read once. */
export function readRequirements(job: Job, typed: string, hasLocalWheels: boolean): string[] {
  const seen = new Set<string>();

  function read(name: string, depth: number): string[] {
    const found = job.readText(name, 'requirements');
    if (found === undefined || seen.has(found.file)) return [];
    const { file, text } = found;
    seen.add(file);
    let line = 1;
    return text.split(/(?<!\\)\n/).flatMap((logical) => {
      const place = { file, line };
      line += logical.split('\n').length;
      // The lock file holds the hashes, for the node's platform rather than the one that wrote this file.
      const value = logical
        .replaceAll('\\\n', ' ')
        .replace(/(^|\s)#.*|\s--hash[= ]\S+/g, '')
        .replace(/\s+/g, ' ')
        .trim();
      if (value === '') return [];
      const included = /^(?:-r|--requirement)[= ]?(.+)$/.exec(value)?.[1];
      if (included !== undefined && depth < LIMITS.nesting) {
        return read(path.resolve(path.dirname(file), included.replaceAll('\\', '/')), depth + 1);
      }
      const faults = checkRequirement(value, place, hasLocalWheels);
      job.findings.push(...faults);
      return faults.length > 0 ? [] : value;
    });
  }

  return read(typed, 0);
}
