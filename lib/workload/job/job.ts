import * as path from 'node:path';
import type { z } from 'zod';
import type { Finding, Place } from '../../findings/findings';
import { checkInputData } from '../input-data';
import { jarReference } from '../jar-reference';
import { nearest } from '../../findings/nearest';
import { templateParts, type Placeholder, type Template } from '../template';
import { checkPath, readTextFile, userPath } from '../../files/text-file';
import { validate } from '../../findings/validate';
import type { AcceptedClusters, Attachment, Jar, PythonRuntime, SparkSubmit, Step, Workload } from '../workload';
import type { JobProps, JobText, JobTextPart } from './props';
import { jobRules } from './rules';

/** What one kind of job adds to what they all share. */
export interface JobDescription {
  readonly submit: SparkSubmit;
  readonly accepts?: AcceptedClusters;
  readonly python?: PythonRuntime;
  /** The user's own `sparkConf` wins over these. */
  readonly sparkConf?: Readonly<Record<string, Template>>;
  /** @default - the job's `variables` */
  readonly environment?: Readonly<Record<string, Template>>;
  readonly files?: Readonly<Record<string, Template>>;
  readonly openFiles?: number;
  readonly results?: Step['results'];
}

/** The launcher's own folder in the working directory. */
const RESERVED_NAME = 'code';

/** Gathers a job's files, jars and faults while its kind describes it. */
export class Job {
  readonly findings: Finding[] = [];
  readonly attachments: Record<string, Attachment> = {};
  readonly jars: Jar[] = [];
  readonly origins: Record<string, Place> = {};
  readonly baseDir: string;
  usesDates = false;

  constructor(private readonly props: JobProps) {
    this.baseDir = path.resolve(props.baseDir ?? '.');
    props.files?.forEach((file, index) => this.attachFile(file, `files.${index}`));
  }

  /** The absolute path for one that the user gave at `key`, which must exist. */
  path(typed: string, kind: 'file' | 'folder' | 'either', key: string): string {
    const absolute = userPath(this.baseDir, typed);
    this.findings.push(...checkPath(absolute, kind, { key: `workload.${key}` }));
    return absolute;
  }

  /** The file's content as clean text; undefined, with a finding, if it has none. */
  readText(typed: string, key: string): { readonly file: string; readonly text: string } | undefined {
    const file = userPath(this.baseDir, typed);
    const result = readTextFile(file);
    if ('text' in result) return { file, text: result.text };
    this.findings.push({ ...result.finding, key: `workload.${key}` });
    return undefined;
  }

  fault(id: keyof typeof jobRules.all, key: string, value: string, message: string, remedy?: string): void {
    this.findings.push(jobRules.finding(id, { key: `workload.${key}`, value, message, remedy }));
  }

  attach(name: string, attachment: Attachment, key: string): Template {
    if (Object.hasOwn(this.attachments, name) || name === RESERVED_NAME) {
      this.fault('name-clash', key, name, `the name ${name} is already taken in the working directory`);
    }
    this.attachments[name] = attachment;
    return [{ file: name }];
  }

  attachFile(typed: string, key: string): Template {
    const file = this.path(typed, 'file', key);
    return this.attach(path.basename(file).normalize('NFC'), { path: file }, key);
  }

  /** For code, whose name spark-submit reads as a URI and as an item of a comma-separated list. */
  attachCode(file: string, key: string): Template {
    return this.attach(
      path
        .basename(file)
        .normalize('NFC')
        .replace(/[^\w.-]/g, '_'),
      { path: file },
      key,
    );
  }

  jar(typed: string, key: string): Jar {
    const { jar, findings } = jarReference(typed, this.baseDir, `workload.${key}`);
    this.findings.push(...findings);
    return jar;
  }

  /** A local jar travels with the run, so a new build of it needs no new cluster. */
  mainJar(typed: string, key: string): SparkSubmit['entryPoint'] {
    const jar = this.jar(typed, key);
    if ('path' in jar) return this.attachCode(jar.path, key);
    this.jars.push(jar);
    return { coordinates: jar.coordinates };
  }

  text(text: JobText, key: string): Template {
    const parts = (Array.isArray(text) ? text : [text]).flatMap((part: JobTextPart) => this.part(part, key));
    return parts.every((part) => typeof part === 'string') ? parts.join('') : parts;
  }

  texts(texts: Readonly<Record<string, JobText>> = {}, key: string): Record<string, Template> {
    for (const name of Object.keys(texts)) this.origins[name] = { key: `workload.${key}.${name}` };
    return Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, this.text(text, `${key}.${name}`)]));
  }

  args(args: readonly JobText[] = []): Template[] {
    return Object.values(this.texts(Object.fromEntries(args.entries()), 'args'));
  }

  private part(part: JobTextPart, key: string): (string | Placeholder)[] {
    if (typeof part !== 'object') return [String(part)];
    if ('home' in part) {
      const folders = part.home.split(/[\\/]/).filter((folder) => folder !== '' && folder !== '.');
      if (folders.includes('..'))
        this.fault('unknown-reference', key, part.home, `${part.home} leaves the home folder`);
      const slash = folders.length > 0 && /[\\/]$/.test(part.home) ? '/' : '';
      return [{ value: 'home' }, folders.map((folder) => `/${folder}`).join('') + slash];
    }
    if ('input' in part) {
      this.requireListed(part.input, Object.keys(this.props.inputs ?? {}), 'inputs', key);
      return [{ value: `input.${part.input}` }];
    }
    if ('file' in part) {
      this.requireListed(part.file, Object.keys(this.attachments), 'files', key);
      return [{ file: part.file }];
    }
    this.usesDates = true;
    return [{ date: part.date, format: part.format ?? '%Y-%m-%d' }];
  }

  private requireListed(name: string, listed: readonly string[], list: string, key: string): void {
    if (listed.includes(name)) return;
    const meant = nearest(name, listed);
    this.fault(
      'unknown-reference',
      key,
      name,
      `'${name}' is not among the job's ${list}`,
      meant && `Did you mean '${meant}'?`,
    );
  }
}

function mergeSparkConf(
  ours: Readonly<Record<string, Template>>,
  users: Readonly<Record<string, Template>>,
): Record<string, Template> {
  const [ourJars, usersJars] = [ours['spark.jars'], users['spark.jars']];
  if (ourJars === undefined || usersJars === undefined) return { ...ours, ...users };
  return { ...ours, ...users, 'spark.jars': [...templateParts(ourJars), ',', ...templateParts(usersJars)] };
}

/** The Workload for one spark-submit. Never throws on bad props: their faults are its findings. */
export function jobWorkload<Props extends JobProps>(
  name: string,
  schema: z.ZodType<Props>,
  props: Props,
  describe: (job: Job) => JobDescription,
): Workload {
  const misshapen = validate(schema, props, 'workload');
  if (misshapen.some(({ id }) => id !== 'unknown-key'))
    return { name, accepts: {}, runtime: { jars: [] }, steps: [], sparkConf: {}, findings: misshapen };

  const job = new Job(props);
  const { submit, accepts, python, sparkConf, environment, files, openFiles, results } = describe(job);
  const inputData = props.inputData === undefined ? undefined : userPath(job.baseDir, props.inputData);
  const shared = {
    name,
    accepts: { ...accepts, spark: props.sparkVersions ?? accepts?.spark },
    runtime: { python, jars: [...job.jars, ...(props.jars ?? []).map((jar, index) => job.jar(jar, `jars.${index}`))] },
    sparkConf: mergeSparkConf(sparkConf ?? {}, job.texts(props.sparkConf, 'sparkConf')),
    environment: environment ?? job.texts(props.variables, 'variables'),
    attachments: job.attachments,
    argumentOrigins: job.origins,
    files,
    openFiles,
    inputData,
    inputs: props.inputs,
    secrets: props.secrets,
  };
  const period = job.usesDates ? ({ unit: 'span', daysBefore: 0, daysAfter: 0 } as const) : undefined;
  const step: Step = {
    name,
    key: name,
    action: { submit },
    writes: 'unaccounted',
    period,
    results,
    origin: { key: 'workload' },
  };
  const findings = [...misshapen, ...job.findings, ...(inputData === undefined ? [] : checkInputData(inputData))];
  const undated = jobRules.finding('date-without-period', {
    key: 'workload',
    message: `${name} uses a date, but has no study period`,
  });
  return {
    ...shared,
    steps: [step],
    studyPeriod: props.studyPeriod,
    findings,
    findingsIf: { undated: job.usesDates ? [undated] : [] },
  };
}
