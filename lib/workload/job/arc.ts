import { z } from 'zod';
import { Scalar } from '../schemas';
import { findSecret } from '../../findings/secret-detection';
import { renderTemplate, templateParts, type Template } from '../template';
import type { Workload } from '../workload';
import { readArcJob } from './arc-job-file';
import { jobWorkload, type Job } from './job';
import { JobPropsSchema, JobTextSchema, type JobProps, type JobText } from './props';

/** What a job may contain. Arc allows all four unless told otherwise. */
export interface ArcPolicies {
  readonly inlineSchema?: boolean;
  readonly inlineSql?: boolean;
  readonly notebooks?: boolean;
  readonly dropUnsupported?: boolean;
}

/** `variables` and `secrets` are the job's variables: `${NAME}` in the job file. */
export interface ArcProps extends JobProps {
  /** Arc's jar: a path, or Maven coordinates such as `ai.tripl:arc_2.12:4.2.0`. A thin local jar needs Typesafe Config in `jars`. */
  readonly jar: string;
  /** The path of a job file or an `.ipynb` notebook. */
  readonly job: string;
  /** Arc runs the stages that list this environment. */
  readonly environment: string;
  /**
   * Added to every record of Arc's log.
   * @default - none
   */
  readonly tags?: Readonly<Record<string, string | number | boolean>>;
  /** @default - Arc's own */
  readonly policies?: ArcPolicies;
  /** @default false */
  readonly streaming?: boolean;
  /**
   * Check the job and run none of it.
   * @default false
   */
  readonly lintOnly?: boolean;
  /**
   * Any other setting, by its argument name (`etl.config.storageLevel`) or its variable name (`ETL_CONF_STORAGE_LEVEL`).
   * @default - none
   */
  readonly settings?: Readonly<Record<string, JobText>>;
  /**
   * The driver's limit on open files.
   * @default 65536
   */
  readonly openFiles?: number;
}

export const ArcPropsSchema = JobPropsSchema.extend({
  jar: z.string(),
  job: z.string(),
  environment: z.string().min(1),
  tags: z.record(z.string(), Scalar).optional(),
  policies: z
    .strictObject({
      inlineSchema: z.boolean(),
      inlineSql: z.boolean(),
      notebooks: z.boolean(),
      dropUnsupported: z.boolean(),
    })
    .partial()
    .optional(),
  streaming: z.boolean().optional(),
  lintOnly: z.boolean().optional(),
  settings: z
    .record(
      z.string().regex(/^(etl\.[\w.]+|ETL_\w+)$/, 'a name such as etl.config.storageLevel or ETL_CONF_STORAGE_LEVEL'),
      JobTextSchema,
    )
    .optional(),
  openFiles: z.int().positive().optional(),
}) satisfies z.ZodType<ArcProps>;

/** Arc drops an argument that is empty or starts with `=`, and turns the rest into JSON with the backslashes taken out. */
function survivesAsArgument(value: Template): boolean {
  return !/^(=|$)|["\\\p{Cc}]/u.test(renderTemplate(value, () => 'value'));
}

function tagList(job: Job, tags: ArcProps['tags'] = {}): string | undefined {
  const pairs = Object.entries(tags).map(([name, value]) => {
    if (!/^[^\s=]+$/.test(name) || !/^[^\s=]\S*$/.test(String(value))) {
      const message = `Arc splits its tags at spaces and at the first =, so it would not read ${name}=${String(value)} whole`;
      job.fault('arc-value', `tags.${name}`, String(value), message);
    }
    return `${name}=${String(value)}`;
  });
  return pairs.length > 0 ? pairs.join(' ') : undefined;
}

/** Arguments win over variables and over the job file's own values, so they are used wherever they keep the text whole. */
function splitSettings(
  job: Job,
  settings: Record<string, Template>,
): { args: Template[]; environment: Record<string, Template> } {
  const args: Template[] = [];
  const environment: Record<string, Template> = {};
  for (const [name, value] of Object.entries(settings)) {
    if (survivesAsArgument(value)) {
      args.push([`--${name}=`, ...templateParts(value)]);
    } else if (name.includes('.')) {
      const whole = renderTemplate(value, () => '…');
      const text = findSecret(name, whole, {}).length > 0 ? '(not shown)' : whole;
      job.fault(
        'arc-value',
        `settings.${name}`,
        text,
        `Arc cannot take '${text}' as an argument: it is empty, starts with =, or holds ", \\ or a line break`,
      );
    }
    // Arc looks for its own ETL_ names only in the environment.
    if (!name.includes('.')) environment[name] = value;
  }
  return { args, environment };
}

/** The variables of Arc that a prop stands for. The prop becomes an argument, which wins. */
const PROP_OF: Readonly<Record<string, keyof ArcProps>> = {
  ETL_CONF_URI: 'job',
  ETL_CONF_ENV: 'environment',
  ETL_CONF_TAGS: 'tags',
  ETL_CONF_STREAMING: 'streaming',
  ETL_CONF_LINT_ONLY: 'lintOnly',
};

function checkOwnSettings(job: Job, props: ArcProps): void {
  for (const [name, prop] of Object.entries(PROP_OF)) {
    if (props[prop] === undefined || props.settings?.[name] === undefined) continue;
    job.fault(
      'arc-value',
      `settings.${name}`,
      name,
      `Arc would take '${prop}' in place of ${name}`,
      `Keep only '${prop}'.`,
    );
  }
}

/** An Arc job. */
export function arc(props: ArcProps): Workload {
  return jobWorkload('arc', ArcPropsSchema, props, (job) => {
    const { policies = {} } = props;
    const isNotebook = /\.ipynb$/i.test(props.job.trim());
    if (isNotebook && policies.notebooks === false)
      job.fault('arc-notebook-policy', 'job', props.job, `${props.job} is a notebook`);
    // Arc reads a file: URI on the executors, which lack the file, and a bucket with credentials of its own choosing.
    // From the driver's class path it reads alike on every platform.
    const resource = `arc-job/job.${isNotebook ? 'ipynb' : 'conf'}`;
    const { settings = {}, variables = {}, secrets = {} } = props;
    const runsEveryStage = Object.keys(settings).some((name) => /ignore_?environments/i.test(name));
    const text = readArcJob(job, props.job, isNotebook, {
      environment: runsEveryStage ? undefined : props.environment,
      variables: [settings, variables, secrets].flatMap(Object.keys),
    });
    checkOwnSettings(job, props);
    const jobJar = job.attach('arc-job.jar', { zipOf: { [resource]: { text } } }, 'job');

    const own = Object.entries({
      'etl.config.uri': `classpath://${resource}`,
      'etl.config.environment': props.environment,
      'etl.config.tags': tagList(job, props.tags),
      'etl.config.streaming': props.streaming,
      'etl.config.lintOnly': props.lintOnly,
      'etl.policy.inline.schema': policies.inlineSchema,
      'etl.policy.inline.sql': policies.inlineSql,
      'etl.policy.ipynb': policies.notebooks,
      'etl.policy.drop.unsupported': policies.dropUnsupported,
    }).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)] as const]));
    const { args, environment } = splitSettings(job, {
      ...Object.fromEntries(own),
      ...job.texts(props.settings, 'settings'),
      ...job.texts(props.variables, 'variables'),
    });
    return {
      // Spark 3.5 removed RowEncoder.apply, which nearly every extract stage calls.
      accepts: { spark: ['3.3'], scala: ['2.12'] },
      sparkConf: { 'spark.jars': jobJar },
      environment,
      openFiles: props.openFiles ?? 65_536,
      submit: { entryPoint: job.mainJar(props.jar, 'jar'), mainClass: 'ai.tripl.arc.ARC', deployMode: 'client', args },
    };
  });
}
