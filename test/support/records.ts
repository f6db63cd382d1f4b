import type { RunRecord } from '../../lib/runs/record';
import { scratch } from './paths';

/** A record as the launcher would write it, for states that a real launch cannot be brought to at will. */
export function record(id: string, more: Partial<RunRecord> = {}): RunRecord {
  const [, year, month, day] = /^(\d{4})(\d\d)(\d\d)/.exec(id) ?? ['', '2023', '01', '01'];
  const at = (time: string): string => `${year}-${month}-${day}T${time}Z`;
  return {
    formatVersion: 1,
    id,
    name: 'main',
    layer: 'layer.json',
    state: 'succeeded',
    exitCode: 0,
    startedAt: at('02:30:00'),
    endedAt: at('02:40:00'),
    steps: [
      { name: 'First', key: 'a', state: 'succeeded', startedAt: at('02:30:00'), endedAt: at('02:32:30') },
      { name: 'Second', key: 'b', state: 'succeeded', startedAt: at('02:32:30'), endedAt: at('02:40:00') },
    ],
    ...more,
  };
}

/** A home folder with `records`, and further `files`. */
export function homeWith(records: readonly RunRecord[], files: Record<string, string | Uint8Array> = {}): string {
  const entries = records.map((it) => [`runs/${it.id}/record.json`, JSON.stringify(it)]);
  return scratch({ ...Object.fromEntries(entries), ...files });
}
