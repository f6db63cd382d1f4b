import * as path from 'node:path';
import { HOME_LAYOUT } from '../bundle/node-layout';
import { awaitedResults, causeLines, waitingGroups } from '../runs/waiting';
import type { Rehearsal } from './rehearsal';
import { STEP_STARTED, type ResultTable } from './results';
import type { Application } from './target/observations';
import type { TargetRehearsal } from './target/rehearse-target';

const TAIL_LINES = 40;
const RESUMABLE = ['failed', 'quality-stop', 'cancelled'];
/** Java's stack frames and Spark's running commentary, between which the cause is lost. */
const NOISE = /^\s+(at \S+\(|\.\.\. \d+ more)|^\d\d\/\d\d\/\d\d [\d:]+ INFO |^\s*$/;

function columns(rows: readonly (readonly string[])[]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(width(column))).join('  ')}`.trimEnd());
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines];
}

function size({ name, rows, files }: ResultTable, awaited: readonly string[]): string {
  if (rows === 0) return awaited.includes(name) ? 'waiting' : 'EMPTY';
  return rows === undefined ? `${files} file${files === 1 ? '' : 's'}` : `${rows} row${rows === 1 ? '' : 's'}`;
}

function placement({ driver, executors, ranTasksInDriver, pythons }: Application): string[] {
  const jvm = ({ node, heapMiB }: Application['driver']): string => `${node} (${heapMiB ?? '?'} MiB)`;
  const inDriver = ranTasksInDriver ? 'inside the driver' : 'none';
  return [jvm(driver), executors.map(jvm).join(', ') || inDriver, pythons.join(', ') || 'not used'];
}

/** Applications that ran alike share a row, so that 26 components make a short report. */
function applicationRows(applications: readonly Application[]): string[][] {
  const alike = new Map<string, Application[]>();
  for (const application of applications) {
    const key = JSON.stringify(placement(application));
    alike.set(key, [...(alike.get(key) ?? []), application]);
  }
  const rows = [...alike].map(([key, [first, ...others]]) => [
    `${first?.name}${others.length > 0 ? ` and ${others.length} more` : ''}`,
    ...(JSON.parse(key) as string[]),
  ]);
  return rows.length === 0 ? [] : [['', 'driver', 'executors', "executors' Python"], ...rows];
}

function verdict({ exitCode, record, plan, faults = [] }: Rehearsal & Partial<TargetRehearsal>): string {
  const state = record?.state ?? (exitCode === 0 ? 'succeeded' : 'failed');
  const noticed = faults.length === 0 ? '' : `, and the rehearsal noticed ${faults.map(({ id }) => id).join(', ')}`;
  if (plan !== undefined) {
    const ending = state === 'succeeded' ? '' : state === 'refused' ? 'the launch would be refused; ' : `${state}; `;
    return `Dry run: ${ending}nothing was changed (exit ${exitCode})${noticed}`;
  }
  return `${record === undefined ? 'The run' : `Run ${record.id}`}: ${state} (exit ${exitCode})${noticed}`;
}

/** The end of the output of a run that failed; else nothing. */
export function describeFailure({ exitCode, lastLines }: Rehearsal): string {
  const lastStep = lastLines.findLastIndex((line) => STEP_STARTED.test(line));
  const tail = lastLines
    .slice(Math.max(lastStep, 0))
    .filter((line) => !NOISE.test(line))
    .slice(-TAIL_LINES);
  if (exitCode === 0 || tail.every((line) => line.startsWith('multimno: '))) return '';
  return `\nThe last lines, without Java's stack frames:\n${tail.map((line) => `  | ${line}\n`).join('')}`;
}

export function describeRehearsal(
  rehearsal: Rehearsal & Partial<TargetRehearsal>,
  shown: (file: string) => string,
): string {
  const { phases, applications = [], faults = [], notes, cannotShow = [], tables, home, record, plan } = rehearsal;
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
  const noticed = section(
    'Faults',
    indented(faults.flatMap(({ id, message, remedy }) => [`[${id}] ${message}`, `  remedy: ${remedy}`])),
  );
  if (plan !== undefined)
    return [...section('Plan', indented(plan)), ...noticed, '', verdict(rehearsal), ''].join('\n');

  const awaited = record === undefined ? [] : awaitedResults(record);
  const places = [
    ['Output', shown(home)],
    ...(record === undefined ? [] : [['Record and logs', shown(path.join(home, HOME_LAYOUT.runs, record.id))]]),
  ];
  return [
    ...section('Time', columns(phases.map(({ name, seconds }) => [name, `${seconds.toFixed(1).padStart(6)} s`]))),
    ...section('Spark applications', columns(applicationRows(applications))),
    ...section('Differences from the deployment', indented(notes)),
    ...section('A rehearsal cannot show', indented(cannotShow)),
    ...section('Results', columns(tables.map((table) => [table.name, size(table, awaited), shown(table.folder)]))),
    ...section('Where', columns(places)),
    ...noticed,
    ...section('Waiting', causeLines(waitingGroups(record?.waiting), '  ')),
    '',
    ...(record?.steps.some(({ state }) => RESUMABLE.includes(state))
      ? ['To go on from where it stopped, add --resume.']
      : []),
    verdict(rehearsal),
    '',
  ].join('\n');
}
