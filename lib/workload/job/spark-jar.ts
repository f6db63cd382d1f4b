import { z } from 'zod';
import { userPath } from '../../files/text-file';
import type { Workload } from '../workload';
import { jobWorkload } from './job';
import { checkMainClass } from './main-class';
import { JobPropsSchema, JobTextSchema, type JobProps, type JobText } from './props';

export interface SparkJarProps extends JobProps {
  /** A path, or Maven coordinates as `group:artifact:version`, which bring their dependencies. */
  readonly jar: string;
  /** @default - the Main-Class of the jar's manifest */
  readonly mainClass?: string;
  /** @default - none */
  readonly args?: readonly JobText[];
  /**
   * `cluster` runs the driver on a worker, where YARN starts it.
   * @default 'client'
   */
  readonly deployMode?: 'client' | 'cluster';
}

export const SparkJarPropsSchema = JobPropsSchema.extend({
  jar: z.string(),
  mainClass: z
    .string()
    .regex(/^[\p{L}_$][\p{L}\p{N}_$.]*$/u, 'a class name such as org.example.Main')
    .optional(),
  args: z.array(JobTextSchema).optional(),
  deployMode: z.enum(['client', 'cluster']).optional(),
}) satisfies z.ZodType<SparkJarProps>;

/** A Java or Scala Spark application. */
export function sparkJar(props: SparkJarProps): Workload {
  return jobWorkload('sparkJar', SparkJarPropsSchema, props, (job) => {
    const isAlone = (props.jars ?? []).length === 0;
    checkMainClass(job, userPath(job.baseDir, props.jar), props.mainClass, isAlone);
    return {
      submit: {
        entryPoint: job.mainJar(props.jar, 'jar'),
        mainClass: props.mainClass,
        deployMode: props.deployMode ?? 'client',
        args: job.args(props.args),
      },
    };
  });
}
