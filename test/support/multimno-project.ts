import { spawnSync } from 'node:child_process';
import type { Finding } from '../../lib/findings/findings';
import { multimno, type MultimnoProps } from '../../lib/workload/multimno';
import { addDays, type DateRange } from '../../lib/workload/study-period';
import { renderTemplate, type Template } from '../../lib/workload/template';
import type { Step, Workload } from '../../lib/workload/workload';
import { scratch } from './paths';

export const GENERAL = `[General]
local_timezone = Europe/Madrid

[Logging]
report_path = \${Paths:home_dir}/app_log

[Paths]
home_dir = /opt/data

[Paths.Bronze]
event_data_bronze = \${Paths:home_dir}/bronze/events

[Paths.Silver]
event_data_silver = \${Paths:home_dir}/silver/events

[Paths.Gold]
present_population_zone_gold = \${Paths:home_dir}/gold/present

[Spark]
session_name = Test
spark.master = local[*]
`;

export const PERIOD = { start: '2023-01-08', end: '2023-01-09' };
export const DAYS = 'data_period_start = 2023-03-01\ndata_period_end = 2023-03-02\n';

/** A project that has these component ids, each class in a module of its own. */
export function applicationFiles(ids: readonly string[], folder = 'multimno'): Record<string, string> {
  const name = folder.replace('src/', '');
  const imports = ids.map((id) => `from ${name}.parts.m_${id} import (\n    ${id},\n)\n`);
  const table = ids.map((id) => `    ${id}.COMPONENT_ID: ${id},  # one more\n`);
  return {
    'pyproject.toml': '[project]\nname = "trial"\nrequires-python = ">=3.9"\ndependencies = ["apache-sedona==1.6.1"]\n',
    [`${folder}/orchestrator_multimno.py`]: '',
    [`${folder}/main_multimno.py`]: `${imports.join('')}\nCONSTRUCTORS = {\n${table.join('')}}\n`,
    ...Object.fromEntries(
      ids.map((id) => [`${folder}/parts/m_${id}.py`, `class ${id}(Component):\n    COMPONENT_ID = "${id}"\n`]),
    ),
  };
}

export function pipelineJson(
  entries: readonly (readonly [string, string])[],
  args: readonly unknown[] = [],
  general = 'general.ini',
): string {
  const pipeline = entries.map(([id, file]) => ({ component_id: id, component_config_path: file }));
  return JSON.stringify({ general_config_path: general, spark_submit_args: args, pipeline }, undefined, 2);
}

export interface Project extends Partial<MultimnoProps> {
  /** Each entry's id, and what follows the header of its section. Entry n is in `n.ini`. */
  readonly components?: readonly (readonly [string, string])[];
  /** Added to the end of the general file, which is in [Spark]. */
  readonly general?: string;
  readonly args?: readonly unknown[];
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
}

export function projectFolder({
  components = [['EventCleaning', DAYS]],
  general = '',
  args,
  files,
}: Project = {}): string {
  return scratch({
    ...applicationFiles([...new Set(components.map(([id]) => id))]),
    'general.ini': GENERAL + general,
    'pipeline.json': pipelineJson(
      components.map(([id], index) => [id, `${index + 1}.ini`]),
      args,
    ),
    ...Object.fromEntries(components.map(([id, text], index) => [`${index + 1}.ini`, `[${id}]\n${text}`])),
    ...files,
  });
}

/** The workload of a small project, with a study period unless it says otherwise. */
export function build(project: Project = {}): Workload {
  const { components, general, args, files, ...props } = project;
  return multimno({
    baseDir: projectFolder(project),
    source: '.',
    pipeline: 'pipeline.json',
    studyPeriod: PERIOD,
    ...props,
  });
}

export function ids(findings: readonly Finding[] = []): string[] {
  return findings.map(({ id }) => id);
}

/** A file as a node gets it, with `<home>` and the like for the node's own values. */
export function onNode(template: Template | undefined, days?: DateRange): string {
  return renderTemplate(template ?? '', (placeholder) => {
    if (!('date' in placeholder)) return `<${'value' in placeholder ? placeholder.value : placeholder.file}>`;
    const [year = '', month = '', day = ''] = days?.[placeholder.date].split('-') ?? [];
    const filled = placeholder.format.replace('%Y', year).replace('%m', month).replace('%d', day);
    return days === undefined ? (placeholder.otherwise ?? '') : filled;
  });
}

/** The general and the component INI that a step's own pipeline file names, for a study period or for none. */
export function stepInis(workload: Workload, step: Step, study?: DateRange): [string, string] {
  const files = { ...workload.files, ...step.files };
  const { general_config_path: general, pipeline } = JSON.parse(
    onNode(files[onNode('command' in step.action ? step.action.command[2] : '')]),
  );
  const { daysBefore = 0, daysAfter = 0 } = step.period ?? {};
  const days = study && {
    start: addDays(study.start, -daysBefore),
    end: addDays(study.end, daysAfter),
    ...step.period?.fixed,
  };
  return [onNode(files[general]), onNode(files[pipeline[0].component_config_path], days)];
}

export type PythonReading = 'syntax' | Record<string, Record<string, string | null>>;

const READ_WITH_CONFIGPARSER = `
import configparser, json, sys

def value(parser, section, key):
    try:
        return parser.get(section, key)
    except configparser.InterpolationError:
        return None

def read(texts):
    parser = configparser.ConfigParser(interpolation=configparser.ExtendedInterpolation(), inline_comment_prefixes="#")
    parser.optionxform = str
    try:
        for text in texts:
            parser.read_string(text)
    except (configparser.Error, AttributeError):  # The second, for a further line after one with no key.
        return "syntax"
    return {section: {key: value(parser, section, key) for key in parser[section]} for section in parser.sections()}

json.dump([read(texts) for texts in json.load(sys.stdin.buffer)], sys.stdout)
`;

/** What Python's configparser makes of each list of files, read one over the other. Null is a value that it refuses. */
export function readWithPython(cases: readonly (readonly string[])[]): PythonReading[] {
  const result = spawnSync('python3', ['-c', READ_WITH_CONFIGPARSER], {
    input: JSON.stringify(cases),
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  if (result.status !== 0) throw new Error(result.stderr);
  return JSON.parse(result.stdout);
}
