import * as path from 'node:path';
import { LIMITS } from '../limits';
import type { Job } from './job';
import { jobRules } from './rules';

/** The requirements in a file of pip's format, and in those that it includes. */
export function readRequirements(job: Job, typed: string, including: readonly string[] = []): string[] {
  const read = job.readText(typed, 'requirements');
  if (read === undefined || including.includes(read.file)) return [];
  const { file, text } = read;
  let line = 1;
  return text.split(/(?<!\\)\n/).flatMap((logical) => {
    const place = { file, line };
    line += logical.split('\n').length;
    // The lock file holds the hashes, for the node's platform rather than the one that wrote this file.
    const value = logical
      .replaceAll('\\\n', ' ')
      .replace(/(^|\s)#.*|\s--hash[= ]\S+/g, '')
      .trim();
    const included = /^(?:-r|--requirement)[= ]?\s*(.+)$/.exec(value)?.[1];
    if (included !== undefined && including.length < LIMITS.nesting) {
      return readRequirements(job, path.resolve(path.dirname(file), included.replaceAll('\\', '/')), [
        ...including,
        file,
      ]);
    }
    if (/^[-./]|^[\w+]+:\/\//.test(value)) {
      const shown = value.replace(/\/\/[^/\s]*@/, '//');
      job.findings.push(
        jobRules.finding('requirements-line', { ...place, value: shown, message: `'${shown}' is not a requirement` }),
      );
      return [];
    }
    return value === '' ? [] : [value];
  });
}
