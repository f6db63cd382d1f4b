import { randomBytes } from 'node:crypto';

/** Sorts by time, and is in lower case because it becomes part of the names of jobs. */
export function newRunId(runName: string, now = new Date()): string {
  const time = now.toISOString().replace(/[-:]|\.\d+/g, '');
  return `${time.toLowerCase()}-${runName}-${randomBytes(2).toString('hex')}`;
}
