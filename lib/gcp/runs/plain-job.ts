import type { DataprocJobConfig } from '@cdktf/provider-google/lib/dataproc-job';
import type { RuntimeLayer } from '../../bundle/bundle';
import { NODE_LAYOUT } from '../../bundle/node-layout';
import type { PlainSubmission } from '../../plan/plain-submission';
import { literal, literalMap } from '../common/terraform-text';

/** A submission as an ordinary Spark or PySpark job, whose exit code and output Dataproc shows as they are. */
export function plainJob(
  { entryPoint, mainClass, deployMode, pyFiles, args, sparkConf }: PlainSubmission,
  runtime: RuntimeLayer,
): Pick<DataprocJobConfig, 'sparkConfig' | 'pysparkConfig'> {
  // YARN would run a driver that failed a second time, and so double what it had appended.
  const once = deployMode === 'cluster' && { 'spark.yarn.maxAppAttempts': '1' };
  const common = {
    args: args.map(literal),
    properties: literalMap({ ...once, ...sparkConf, 'spark.submit.deployMode': deployMode }),
  };
  const main = literal(entryPoint);
  if (entryPoint.endsWith('.py')) {
    return { pysparkConfig: { ...common, mainPythonFileUri: main, pythonFileUris: pyFiles.map(literal) } };
  }
  // A job's own jars take the place of the cluster's spark.jars, so the runtime's are named again.
  const others = runtime.jars
    .map(({ file }) => literal(`file://${NODE_LAYOUT.jars}/${file}`))
    .filter((jar) => jar !== main);
  // Dataproc takes a main class or a main jar, not both.
  return {
    sparkConfig:
      mainClass === undefined
        ? { ...common, mainJarFileUri: main, jarFileUris: others }
        : { ...common, mainClass: literal(mainClass), jarFileUris: [main, ...others] },
  };
}
