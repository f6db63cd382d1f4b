import { randomBytes } from 'node:crypto';
import { DAY_MS } from '../workload/study-period';

/** Sorts by time, and is in lower case because it becomes part of the names of jobs. */
export function newRunId(runName: string, now = new Date()): string {
  const time = now.toISOString().replace(/[-:]|\.\d+/g, '');
  return `${time.toLowerCase()}-${runName}-${randomBytes(2).toString('hex')}`;
}

/** Whether `text` is a whole id from the last day: its run may still be waiting for a cluster. */
export function isFreshRunId(text: string, now = new Date()): boolean {
  const whole = /^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)z-[a-z0-9-]+-[0-9a-f]{4}$/;
  return whole.test(text) && Math.abs(now.getTime() - Date.parse(text.replace(whole, '$1-$2-$3T$4:$5:$6Z'))) < DAY_MS;
}
