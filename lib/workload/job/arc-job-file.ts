import type { Finding } from '../../findings/findings';
import { parseJson } from '../../files/json-file';
import { nearest } from '../../findings/nearest';
import type { Job } from './job';
import { jobRules } from './rules';

/** HOCON's quoted texts, in which nothing is substituted, and its comments. */
const QUOTED_OR_COMMENT = /"""[^]*?"""|"(?:[^"\\\n]|\\.)*"|(?:#|\/\/).*/g;
/** Other names may be paths in the file, or come from the JVM. `${?NAME}` is allowed to be unset. */
const VARIABLE = /\$\{([A-Z][A-Z0-9_]*)\}/g;
const ENVIRONMENTS = /\benvironments"?\s*[:=]\s*\[([^\]]{0,2000})\]/g;
/** Arc's own variables for the job's id, name and environment. */
const ALWAYS_SET = /^ETL_CONF_(ENV|JOB_ID|JOB_NAME)$/;

interface JobFile {
  readonly file: string;
  readonly text: string;
}

export interface ArcJobContext {
  /** Undefined where Arc is told to run every stage. */
  readonly environment?: string;
  readonly variables: readonly string[];
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

function blank(text: string): string {
  return text.replace(/[^\n]/g, ' ');
}

function checkVariables({ file, text }: JobFile, variables: readonly string[]): Finding[] {
  const unquoted = text.replace(QUOTED_OR_COMMENT, blank);
  const ownKeys = [...text.matchAll(/\b([A-Z][A-Z0-9_]*)"?\s*[:={]/g)].map(([, key]) => key);
  const known = new Set([...variables, ...ownKeys]);
  return [...unquoted.matchAll(VARIABLE)].flatMap(({ 1: name = '', index }) => {
    if (known.has(name) || ALWAYS_SET.test(name)) return [];
    known.add(name);
    const meant = nearest(name, variables);
    return jobRules.finding('arc-variable', {
      file,
      line: lineAt(text, index),
      value: name,
      message: `the job uses \${${name}}, which the deployment does not set`,
      remedy: meant && `Did you mean ${meant}?`,
    });
  });
}

function checkEnvironment({ file, text }: JobFile, environment: string): Finding[] {
  const lists = [...text.matchAll(ENVIRONMENTS)];
  const names = lists.flatMap(([, list = '']) => list.split(/[,\n]/).map((name) => name.trim().replaceAll('"', '')));
  const [first] = lists;
  if (first === undefined || names.some((name) => name === environment || name.includes('$'))) return [];
  const listed = [...new Set(names)].filter((name) => name !== '').join(', ');
  const message = `no stage lists the environment '${environment}'; the job names ${listed || 'none'}`;
  return [jobRules.finding('arc-environment', { file, line: lineAt(text, first.index), value: environment, message })];
}

/** The text to stage. HOCON is not parsed, so only what shows in its text is found; a notebook is held to be JSON. */
export function readArcJob(job: Job, typed: string, isNotebook: boolean, context: ArcJobContext): string {
  const read = job.readText(typed, 'job');
  if (read === undefined) return '';
  const { file, text } = read;
  if (isNotebook) {
    const { findings, strictText } = parseJson(text, file, { exactEscapes: true });
    job.findings.push(...findings);
    return strictText();
  }
  if (!/\b(stages|include)\b/.test(text)) {
    const message = text.trim() === '' ? 'the job file is empty' : "the job file has no 'stages'";
    job.findings.push(jobRules.finding('arc-job-file', { file, line: 1, value: typed, message }));
  }
  job.findings.push(...checkVariables(read, context.variables));
  if (context.environment !== undefined) job.findings.push(...checkEnvironment(read, context.environment));
  return text;
}
