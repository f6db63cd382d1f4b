import * as path from 'node:path';
import { addDays, DAY_MS, type ParsedPeriod } from '../study-period';
import type { Template } from '../template';
import type { Component } from './catalogue/component';
import type { ConfigTree } from './config/config-tree';
import { formatDay, formatForEnd, isPlainFormat } from './dates/date-format';
import type { Assignment, IniFile, IniFiles } from './config/ini-file';
import { iniLiteral } from './config/ini-syntax';
import { PACKAGE_LINK } from './source';
import { pipelineText, STEPS_FOLDER } from './steps';
import { orchestratorCarries } from './spark/submit-arguments';
import type { Widening } from './dates/widening';

const ELSEWHERE = 'elsewhere';
/** The names in the working directory that are not the user's. */
const TAKEN = ['code', PACKAGE_LINK, STEPS_FOLDER, ELSEWHERE];

/** A file keeps its path from `configRoot`. One that has none, or whose path is taken, keeps only its name. */
function nodePaths(tree: ConfigTree, files: readonly string[]): Map<string, string> {
  const moved = new Map<string, number>();
  return new Map(
    files.map((file) => {
      const own = tree.nameOf(file);
      if (own !== undefined && !TAKEN.includes(own.split('/')[0] ?? '')) return [file, own];
      const name = path.basename(file).normalize('NFC');
      const count = (moved.get(name) ?? 0) + 1;
      moved.set(name, count);
      return [file, count === 1 ? `${ELSEWHERE}/${name}` : `${ELSEWHERE}/${count}/${name}`];
    }),
  );
}

function days(count: number): string {
  return count === 1 ? '1 day' : `${count} days`;
}

/** Enters the study period in the list of changes, and gives the dates for a fixed one. */
function datesOf({ dates, file }: Component, period: ParsedPeriod, widening: Widening): Assignment[] {
  if (dates === undefined) return [];
  const { section } = dates;
  const { before, after } = widening;
  const assignments: Assignment[] = [];
  for (const { key, end, format } of dates.keys.filter(({ follows }) => follows)) {
    const added = end === 'start' ? before : after;
    const widened =
      added > 0 ? `, ${days(added)} wider for ${end === 'start' ? widening.beforeFor : widening.afterFor}` : '';
    let value = `<${dates.oneAtATime ? 'each day' : end} of the study period${added > 0 ? ` ${end === 'start' ? '-' : '+'} ${days(added)}` : ''}>`;
    if (period.kind === 'fixed' && isPlainFormat(format)) {
      value = iniLiteral(formatDay(addDays(period[end], end === 'start' ? -added : added), formatForEnd(format, end)));
      assignments.push({ section, key, value });
    }
    file.note(section, key, value, `the study period${dates.oneAtATime ? ', one day at a time' : ''}${widened}`);
  }
  for (const [key, value] of Object.entries(dates.companions)) {
    file.note(section, key, value, 'it runs once for each day of the study period');
    if (period.kind !== 'fixed') continue;
    // By hand it runs just once.
    const count = (Date.parse(period.end) - Date.parse(period.start)) / DAY_MS + 1 + before + after;
    assignments.push({ section, key, value: String(count) });
  }
  return assignments;
}

export interface Runbook {
  readonly tree: ConfigTree;
  readonly pipelineFile: string;
  readonly files: IniFiles;
  readonly widenings: ReadonlyMap<Component, Widening>;
  readonly components: readonly Component[];
  readonly period?: ParsedPeriod;
  readonly submitArguments: readonly string[];
  readonly sparkConf: Readonly<Record<string, Template>>;
}

/** The whole pipeline at the user's own paths, for an operator who starts the orchestrator by hand. */
export function runbookFiles({
  tree,
  pipelineFile,
  files,
  components,
  widenings,
  period,
  ...submit
}: Runbook): Record<string, Template> {
  const assignments = new Map<IniFile, Assignment[]>(files.all.map((file) => [file, []]));
  // Of two entries with one file, the earlier has the wider dates, so it is written last.
  for (const component of components.toReversed()) {
    const widening = widenings.get(component);
    if (period && widening) assignments.get(component.file)?.push(...datesOf(component, period, widening));
  }

  const paths = nodePaths(tree, [pipelineFile, ...files.all.map((file) => file.path)]);
  const onNode = (file: string): string => paths.get(file) ?? '';
  const settings = Object.entries(submit.sparkConf)
    .flatMap(([key, value]) => (typeof value === 'string' ? `--conf=${key}=${value}` : []))
    .filter(orchestratorCarries);
  const entries = components.map(({ id, file }) => [id, onNode(file.path)] as const);
  return Object.fromEntries([
    [onNode(pipelineFile), pipelineText(onNode(files.general.path), [...submit.submitArguments, ...settings], entries)],
    ...files.all.map((file): [string, Template] => [onNode(file.path), file.print(assignments.get(file))]),
  ]);
}
