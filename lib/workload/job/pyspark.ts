import * as path from 'node:path';
import { z } from 'zod';
import { listFolder } from '../../files/folder-files';
import { checkRequirement } from '../python/requirements';
import { WheelPath } from '../schemas';
import { checkPath } from '../../files/text-file';
import type { Template } from '../template';
import type { Workload } from '../workload';
import { jobWorkload, type Job } from './job';
import { JobPropsSchema, JobTextSchema, type JobProps, type JobText } from './props';
import { readRequirements } from './requirements-file';

export interface PySparkProps extends JobProps {
  readonly script: string;
  /**
   * What the script imports: `.py` files, package folders or zips.
   * @default - none
   */
  readonly modules?: readonly string[];
  /**
   * PEP 508 requirements, or the path of a requirements file. `apache-sedona` brings its jars.
   * @default - none
   */
  readonly requirements?: string | readonly string[];
  /**
   * Local wheels to install, with their dependencies.
   * @default - none
   */
  readonly wheels?: readonly string[];
  /** @default - none */
  readonly args?: readonly JobText[];
  /**
   * `cluster` runs the driver on a worker, where YARN starts it.
   * @default 'client'
   */
  readonly deployMode?: 'client' | 'cluster';
}

export const PySparkPropsSchema = JobPropsSchema.extend({
  script: z.string().regex(/\.py$/, 'the path of a .py file'),
  modules: z.array(z.string()).optional(),
  requirements: z.union([z.string(), z.array(z.string())]).optional(),
  wheels: z.array(WheelPath).optional(),
  args: z.array(JobTextSchema).optional(),
  deployMode: z.enum(['client', 'cluster']).optional(),
}) satisfies z.ZodType<PySparkProps>;

/** Loose modules go in one zip, where they keep the names that they are imported by; artifacts are named by content. */
function attachModules(job: Job, modules: readonly string[]): Template[] {
  const zips: Template[] = [];
  const loose: Record<string, string> = {};
  modules.forEach((typed, index) => {
    const key = `modules.${index}`;
    const module = job.path(typed, 'either', key);
    const name = path.basename(module);
    if (/\.(zip|egg)$/.test(name)) return void zips.push(job.attachCode(module, key));
    if (Object.hasOwn(loose, name)) job.fault('name-clash', key, name, `there is already a module ${name}`);
    if (checkPath(module, 'folder', {}).length === 0) job.findings.push(...listFolder(module).findings);
    loose[name] = module;
  });
  return Object.keys(loose).length === 0 ? zips : [job.attach('modules.zip', { zipOf: loose }, 'modules'), ...zips];
}

function requirementsOf(job: Job, { requirements = [], wheels = [] }: PySparkProps): readonly string[] {
  if (typeof requirements === 'string') return readRequirements(job, requirements, wheels.length > 0);
  requirements.forEach((typed, index) =>
    job.findings.push(...checkRequirement(typed, { key: `workload.requirements.${index}` }, wheels.length > 0)),
  );
  return requirements;
}

/** A PySpark script. The script and its modules travel with the run, so changing them needs no new cluster. */
export function pyspark(props: PySparkProps): Workload {
  return jobWorkload('pyspark', PySparkPropsSchema, props, (job) => {
    const { wheels = [] } = props;
    return {
      python: {
        requirements: requirementsOf(job, props),
        wheels: wheels.map((wheel, index) => job.path(wheel, 'file', `wheels.${index}`)),
      },
      submit: {
        entryPoint: job.attachCode(job.path(props.script, 'file', 'script'), 'script'),
        pyFiles: attachModules(job, props.modules ?? []),
        deployMode: props.deployMode ?? 'client',
        args: job.args(props.args),
      },
    };
  });
}
