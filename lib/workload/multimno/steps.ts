import type { Template } from '../template';
import type { Step, StepPeriod } from '../workload';
import { replacesOutput, type Component } from './catalogue/component';
import { following } from './dates/component-dates';
import { formatForEnd } from './dates/date-format';
import type { Assignment } from './config/ini-file';
import { iniLiteral } from './config/ini-syntax';
import type { Margin } from './catalogue/known-component';
import { ORCHESTRATOR, PACKAGE_LINK } from './source';
import { plainTemplate } from './spark/settings';

export const STEPS_FOLDER = 'steps';
/** Steps use names of our own: a JVM in the C locale would mangle an accent in one of the user's. */
export const STEP_GENERAL_FILE = `${STEPS_FOLDER}/general.ini`;

export function pipelineText(
  general: string,
  args: readonly string[],
  entries: readonly (readonly [string, string])[],
): string {
  const pipeline = entries.map(([id, file]) => ({ component_id: id, component_config_path: file }));
  return `${JSON.stringify({ general_config_path: general, spark_submit_args: args, pipeline }, undefined, 2)}\n`;
}

function companionsOf({ dates }: Component): Assignment[] {
  return Object.entries(dates?.companions ?? {}).map(([key, value]) => ({ section: dates?.section ?? '', key, value }));
}

function dateAssignments({ dates }: Component): Assignment[] {
  return (dates?.keys ?? [])
    .filter(({ follows }) => follows)
    .map(({ key, end, format, text }) => ({
      section: dates?.section ?? '',
      key,
      value: [
        { date: end, format: iniLiteral(formatForEnd(format, end)), otherwise: iniLiteral(text).replaceAll('\n', ' ') },
      ],
    }));
}

function periodOf({ dates, reads }: Component, { before, after }: Margin): StepPeriod | undefined {
  if (dates === undefined || following(dates) === 'not') return undefined;
  const readsAhead = Math.max(0, ...reads.map(({ margin }) => margin.after));
  const [own] = dates.own;
  return {
    // With one end fixed, the launcher must not leave out days: that end would not move with them.
    unit: following(dates) === 'partly' ? 'span' : dates.unit,
    ...(dates.oneAtATime && { oneAtATime: true }),
    daysBefore: before,
    daysAfter: after,
    ...(readsAhead > 0 && { readsAhead }),
    ...(own !== undefined && { own }),
  };
}

export interface StepContext {
  /** Counted from 1. */
  readonly position: number;
  readonly key: string;
  readonly widening: Margin;
  readonly submitArguments: readonly string[];
}

/** Multimno's own orchestrator, on a pipeline of this one component. */
export function buildStep(component: Component, { position, key, widening, submitArguments }: StepContext): Step {
  const { id, file, writes } = component;
  const stem = `${STEPS_FOLDER}/${String(position).padStart(2, '0')}-${id.replace(/\W/g, '_').slice(0, 100)}`;
  const outputs = writes.flatMap(({ key: name, section, path }) =>
    path === undefined ? [] : { name, section, location: plainTemplate(path) },
  );
  const results = outputs
    .filter(({ section }) => section === 'Paths.Gold')
    .map(({ name, location }): [string, Template] => [name, location]);
  const period = periodOf(component, widening);
  return {
    name: id,
    key,
    action: {
      command: [[{ value: 'python' }], [{ value: 'workdir' }, `/${PACKAGE_LINK}/${ORCHESTRATOR}`], `${stem}.json`],
    },
    files: {
      [`${stem}.json`]: pipelineText(STEP_GENERAL_FILE, submitArguments, [[id, `${stem}.ini`]]),
      [`${stem}.ini`]: file.print([...dateAssignments(component), ...companionsOf(component)]),
    },
    ...(period !== undefined && { period }),
    writes: replacesOutput(component) ? 'replaces' : component.appends ? 'appends' : 'unaccounted',
    ...(outputs.length > 0 && { outputs: outputs.map(({ location }) => location) }),
    ...(results.length > 0 && { results: Object.fromEntries(results) }),
    origin: component.place,
  };
}
