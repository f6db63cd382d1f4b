import type { z } from 'zod';
import type { Workload } from './workload';

export interface WorkloadKind {
  /** The kind's props, which are its keys in the deployment file. */
  readonly schema: z.ZodObject;
  readonly build: (props: never) => Workload;
}

/* eslint-disable @typescript-eslint/no-require-imports */

/** By `kind`. Each is loaded only when it is used, since building a schema costs `check` milliseconds. */
export const WORKLOAD_KINDS: Readonly<Record<string, () => WorkloadKind>> = {
  multimno: () => ({
    schema: (require('./multimno/props') as typeof import('./multimno/props')).MultimnoPropsSchema,
    build: (require('./multimno') as typeof import('./multimno')).multimno,
  }),
  pyspark: () => {
    const { PySparkPropsSchema, pyspark } = require('./job/pyspark') as typeof import('./job/pyspark');
    return { schema: PySparkPropsSchema, build: pyspark };
  },
  sparkJar: () => {
    const { SparkJarPropsSchema, sparkJar } = require('./job/spark-jar') as typeof import('./job/spark-jar');
    return { schema: SparkJarPropsSchema, build: sparkJar };
  },
  atlasChecks: () => {
    const { AtlasChecksPropsSchema, atlasChecks } =
      require('./job/atlas-checks') as typeof import('./job/atlas-checks');
    return { schema: AtlasChecksPropsSchema, build: atlasChecks };
  },
  arc: () => {
    const { ArcPropsSchema, arc } = require('./job/arc') as typeof import('./job/arc');
    return { schema: ArcPropsSchema, build: arc };
  },
};
