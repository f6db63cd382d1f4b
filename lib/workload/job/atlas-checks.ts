import { z } from 'zod';
import { parseJson } from '../../files/json-file';
import { nearest } from '../../findings/nearest';
import { renderTemplate, templateParts, type Template } from '../template';
import type { Workload } from '../workload';
import { jobWorkload, type Job } from './job';
import { JobPropsSchema, JobTextSchema, type JobProps, type JobText } from './props';

export type AtlasOutputFormat = 'flags' | 'metrics' | 'geojson' | 'tippecanoe';

export interface AtlasChecksProps extends JobProps {
  /** The shaded Atlas Checks jar: a path, or Maven coordinates. */
  readonly jar: string;
  /** Plain text is a folder under the home folder, unless it is a URL. */
  readonly input: JobText;
  /** Read like `input`. It gets `flag/`, `metric/` and so on, and each run replaces them. */
  readonly output: JobText;
  /** ISO 3166 three-letter codes. */
  readonly countries: readonly string[];
  /**
   * One task for each shard of a sharded atlas, rather than one for each country.
   * @default false
   */
  readonly sharded?: boolean;
  /**
   * Local JSON files, in Atlas Checks' own order of precedence. They are staged, since it cannot read them from a bucket.
   * @default - the jar's own configuration
   */
  readonly configFiles?: readonly string[];
  /** @default ['flags', 'metrics'] */
  readonly outputFormats?: readonly AtlasOutputFormat[];
  /**
   * Load the jar's own libraries ahead of Spark's. Atlas Checks cannot start on the old Guava that Spark 3 brings.
   * @default true
   */
  readonly isolateClassPath?: boolean;
  /**
   * Any other flag, by its name without the dash: `checkFilter`, `compressOutput`, `sharding`.
   * @default - none
   */
  readonly options?: Readonly<Record<string, JobText>>;
}

export const AtlasChecksPropsSchema = JobPropsSchema.extend({
  jar: z.string(),
  input: JobTextSchema,
  output: JobTextSchema,
  countries: z.array(z.string().regex(/^[A-Z]{3}$/, 'a three-letter code such as EST')).min(1),
  sharded: z.boolean().optional(),
  configFiles: z.array(z.string()).optional(),
  outputFormats: z
    .array(z.enum(['flags', 'metrics', 'geojson', 'tippecanoe']))
    .min(1)
    .optional(),
  isolateClassPath: z.boolean().optional(),
  options: z.record(z.string(), JobTextSchema).optional(),
}) satisfies z.ZodType<AtlasChecksProps>;

const PACKAGE = 'org.openstreetmap.atlas.checks.distributed';
const SHARED_OPTIONS = [
  'configJson',
  'checkFilter',
  'compressOutput',
  'externalDataInput',
  'sparkOptions',
  'additionalSparkOptions',
  'sparkContextProvider',
];
const PLAIN_OPTIONS = ['pbfBoundingBox', 'savePbfAtlas'];
const SHARDED_OPTIONS = ['sharding', 'shardBufferDistance', 'maxPoolMinutes'];
const REFUSED_OPTIONS: Readonly<Record<string, string>> = {
  maproulette: 'holds an API key, which would show in the template and in the log',
  multiAtlas: 'has no effect: Atlas Checks takes its value as the name of a system property',
  cluster: "would take the job off the deployment's cluster",
};
const RESULT_FOLDERS: Readonly<Record<AtlasOutputFormat, string>> = {
  flags: 'flag',
  metrics: 'metric',
  geojson: 'geojson',
  tippecanoe: 'tippecanoe',
};

function location(job: Job, text: JobText, key: string): Template {
  if (typeof text !== 'string') return job.text(text, key);
  const folder = text.replace(/[\\/]+$/, '');
  return job.text(/^\w+:\/\//.test(folder) ? folder : { home: folder }, key);
}

function checkLocations(job: Job, input: Template, output: Template): void {
  const [from, to] = [input, output].map((template) =>
    `${renderTemplate(template, (placeholder) => `<${Object.values(placeholder)[0]}>`)}/`.replace(/\/+$/, '/'),
  ) as [string, string];
  if (to.startsWith('<input.')) {
    job.fault('atlas-location', 'output', to, 'inputs are read-only, and Atlas Checks would delete what is there');
  } else if (
    /^(<home>|\w+:\/\/[^/]*)\/$/.test(to) ||
    /^<home>\/(runs|state|bundle|logs)\//.test(to) ||
    from.startsWith(to)
  ) {
    job.fault('atlas-location', 'output', to, `Atlas Checks would delete what else is in ${to}`);
  }
}

/** Atlas Checks only warns of a flag that it does not know, and runs on without it. */
function checkOptions(job: Job, { options = {}, sharded }: AtlasChecksProps): void {
  const known = [...SHARED_OPTIONS, ...(sharded === true ? SHARDED_OPTIONS : PLAIN_OPTIONS)];
  for (const name of Object.keys(options).filter((option) => !known.includes(option))) {
    const reason = Object.hasOwn(REFUSED_OPTIONS, name) ? REFUSED_OPTIONS[name] : undefined;
    const meant = nearest(name, known);
    const remedy =
      meant === undefined || reason !== undefined
        ? `Remove it. The options are ${known.join(', ')}.`
        : `Did you mean '${meant}'?`;
    const message = `-${name} ${reason ?? `is no option of the ${sharded === true ? 'sharded' : 'plain'} job`}`;
    job.fault('atlas-option', `options.${name}`, name, message, remedy);
  }
}

function stageConfiguration(job: Job, configFiles: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    configFiles.flatMap((typed, index) => {
      const key = `configFiles.${index}`;
      if (/^\w{2,}:\/\//.test(typed)) {
        job.fault(
          'atlas-option',
          key,
          typed,
          `${typed} is not a local file`,
          'Download it and give its path; it is then staged.',
        );
        return [];
      }
      const read = job.readText(typed, key);
      if (read === undefined) return [];
      const { value, strictText, findings } = parseJson(read.text, read.file, { exactEscapes: true });
      job.findings.push(...findings);
      if (value !== undefined && !strictText().startsWith('{')) {
        job.fault('atlas-configuration', key, typed, `${typed} holds no JSON object`);
      }
      return [[`atlas-configuration-${index + 1}.json`, strictText()]];
    }),
  );
}

/** OpenStreetMap's Atlas Checks. */
export function atlasChecks(props: AtlasChecksProps): Workload {
  return jobWorkload('atlasChecks', AtlasChecksPropsSchema, props, (job) => {
    const { sharded = false, outputFormats = ['flags', 'metrics'] } = props;
    const input = location(job, props.input, 'input');
    const output = location(job, props.output, 'output');
    checkLocations(job, input, output);
    checkOptions(job, props);
    const files = stageConfiguration(job, props.configFiles ?? []);
    const configUris = Object.keys(files).flatMap((file, index) => [index === 0 ? 'file://' : ',file://', { file }]);
    const flags: Record<string, Template> = {
      input,
      // The plain job writes its results beside -output and only its marker in it; the sharded job writes both in it.
      output: sharded ? output : [...templateParts(output), '/status'],
      countries: props.countries.join(','),
      outputFormats: outputFormats.join(','),
      ...(configUris.length > 0 && { configFiles: configUris }),
      ...job.texts(props.options, 'options'),
    };
    const isolation = { 'spark.driver.userClassPathFirst': 'true', 'spark.executor.userClassPathFirst': 'true' };
    return {
      accepts: { scala: ['2.12'], minimumJava: 11 },
      files,
      sparkConf: props.isolateClassPath === false ? {} : isolation,
      // A country with no data is only logged, and the job succeeds; the run record then shows the results as empty.
      results: Object.fromEntries(
        outputFormats.map((format) => [format, [...templateParts(output), `/${RESULT_FOLDERS[format]}`]]),
      ),
      submit: {
        entryPoint: job.mainJar(props.jar, 'jar'),
        mainClass: `${PACKAGE}.${sharded ? 'ShardedIntegrityChecksSparkJob' : 'IntegrityCheckSparkJob'}`,
        // The configuration files are on the launcher's disk, so the driver must run there.
        deployMode: 'client',
        args: Object.entries(flags).map(([name, value]) => [`-${name}=`, ...templateParts(value)]),
      },
    };
  });
}
