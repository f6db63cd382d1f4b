import * as fs from 'node:fs';
import * as path from 'node:path';
import { HOME_LAYOUT } from '../bundle/node-layout';
import { RunRecordSchema, type RunRecord } from '../runs/record';
import { filesBelow } from './folders';
import { parquetRows } from './parquet-rows';

export interface ResultTable {
  readonly name: string;
  readonly folder: string;
  /** Files of data, as opposed to markers and checksums. */
  readonly files: number;
  /** Absent unless all of them are Parquet. */
  readonly rows?: number;
}

export const STEP_STARTED = /^multimno: \[\d+\/\d+\] (.+) started/;
export const OPENING_LINE = /^multimno: run \S+ started, with its record in /;
export const CLOSING_LINE = /^multimno: run (\S+) \S+ \(exit (\d+)\)$/;
/** As Spark's own reader skips them. */
const HIDDEN = /(^|\/)(\.|_[^=/]*(\/|$))/;

/** What the launcher's last line says. */
export function launcherVerdict(lines: readonly string[]): { id: string; exitCode: number } | undefined {
  const [, id, code] = CLOSING_LINE.exec(lines.findLast((line) => CLOSING_LINE.test(line)) ?? '') ?? [];
  return id === undefined ? undefined : { id, exitCode: Number(code) };
}

export function describeTable(name: string, folder: string): ResultTable {
  const isFile = fs.existsSync(folder) && fs.statSync(folder).isFile();
  const files = isFile ? [''] : filesBelow(folder).filter((file) => !HIDDEN.test(file));
  const counts = files.map((file) => parquetRows(path.join(folder, file)));
  const rows = counts.includes(undefined) ? undefined : counts.reduce((sum: number, count = 0) => sum + count, 0);
  return { name, folder, files: files.length, rows };
}

/** The record and result tables of the run that printed `lines`. The node knew the folder `home` as `homeOnNode`. */
export function readResults(
  lines: readonly string[],
  home: string,
  homeOnNode: string,
): { record?: RunRecord; tables: ResultTable[] } {
  const id = launcherVerdict(lines)?.id;
  const file = id && path.join(home, HOME_LAYOUT.runs, id, 'record.json');
  if (!file || !fs.existsSync(file)) return { tables: [] };
  const record = RunRecordSchema.parse(JSON.parse(fs.readFileSync(file, 'utf8')));
  const tables = (record.dryRun === true ? [] : (record.results ?? [])).flatMap(({ name, location }) => {
    const place = location.replace(/^file:(\/\/)?/, '');
    return place.startsWith(`${homeOnNode}/`)
      ? describeTable(name, path.join(home, place.slice(homeOnNode.length)))
      : [];
  });
  return { record, tables };
}
