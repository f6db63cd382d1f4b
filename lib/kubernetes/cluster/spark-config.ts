import * as fs from 'node:fs';
import { Yaml } from 'cdk8s';
import type { ConfigMap } from 'kubernetes-types/core/v1';
import { nodeScript } from '../../bundle/installer';
import { sparkDefaults } from '../../plan/spark-defaults';
import { sparkImage } from '../settings/image';
import { nameByContent } from '../settings/names';
import type { PodContext } from './pod-context';
import { CONFIG_FILES, configFile, MAIN_CONTAINER, UI_PORT } from './pod-layout';
import { hasExecutorPods, workerCount } from '../settings/sizes';
import { executorPod } from './spark-pods';
import { storeAddress } from '../settings/store';

/** The schemas admit no character in these values that XML or a properties file would read in another way. */
function hadoopSettings({ store }: PodContext): Record<string, string> {
  const { endpoint, region } = storeAddress(store);
  return {
    'fs.s3a.endpoint': endpoint,
    'fs.s3a.endpoint.region': region,
    'fs.s3a.path.style.access': 'true',
    'fs.s3a.connection.ssl.enabled': String(endpoint.startsWith('https:')),
    // The default chain would go on to ask the node for its own identity.
    'fs.s3a.aws.credentials.provider': 'com.amazonaws.auth.EnvironmentVariableCredentialsProvider',
    'fs.s3.impl': 'org.apache.hadoop.fs.s3a.S3AFileSystem',
  };
}

function executorSettings({ namespace, settings }: PodContext): Record<string, string | number | boolean> {
  const workers = workerCount(settings);
  return {
    'spark.kubernetes.namespace': namespace,
    'spark.kubernetes.container.image': sparkImage(settings),
    'spark.kubernetes.executor.podTemplateFile': configFile('executorPod'),
    'spark.kubernetes.executor.podTemplateContainerName': MAIN_CONTAINER,
    // Each of these four would need rights beyond pods.
    'spark.kubernetes.executor.disableConfigMap': true,
    'spark.kubernetes.driver.service.deleteOnTermination': false,
    'spark.kubernetes.driver.ownPersistentVolumeClaim': false,
    'spark.kubernetes.driver.reusePersistentVolumeClaim': false,
    'spark.executor.instances': workers,
    ...(settings.autoscaling !== undefined && {
      'spark.dynamicAllocation.enabled': true,
      'spark.dynamicAllocation.shuffleTracking.enabled': true,
      'spark.dynamicAllocation.minExecutors': workers,
      'spark.dynamicAllocation.maxExecutors': settings.autoscaling.maxWorkers,
    }),
  };
}

function sparkDefaultsFile(context: PodContext): string {
  const settings = [
    ...Object.entries(sparkDefaults(context.bundle.plan, context.bundle.runtime)),
    ...Object.entries(hadoopSettings(context)).map(([key, value]) => [`spark.hadoop.${key}`, value]),
    ...Object.entries(hasExecutorPods(context.settings) ? executorSettings(context) : {}),
    ['spark.ui.port', UI_PORT],
    // The UI has no login.
    ['spark.ui.killEnabled', false],
    ['spark.jars.ivy', '/tmp/.ivy2'],
  ];
  return settings.map(([key, value]) => `${key} ${value}\n`).join('');
}

/** For applications that make a Hadoop configuration of their own, and so never see `spark.hadoop.*`. */
function coreSiteFile(context: PodContext): string {
  const properties = Object.entries(hadoopSettings(context)).map(
    ([key, value]) => `  <property><name>${key}</name><value>${value}</value></property>\n`,
  );
  return `<?xml version="1.0"?>\n<configuration>\n${properties.join('')}</configuration>\n`;
}

function podScript(name: string): string {
  return nodeScript(`kubernetes/${name}`).toString();
}

/** All that a pod needs before it can read the store. It never changes, so a deploy leaves a run under way alone. */
export function sparkConfigMap(context: PodContext): { name: string; content: ConfigMap } {
  const { installer } = context.bundle.runtime;
  const data = {
    [CONFIG_FILES.bootstrap]: nodeScript('bootstrap.sh').toString(),
    [CONFIG_FILES.waitForBundle]: podScript(CONFIG_FILES.waitForBundle),
    ...(context.store.caConfigMap !== undefined && {
      [CONFIG_FILES.trustAuthority]: podScript(CONFIG_FILES.trustAuthority),
    }),
    [CONFIG_FILES.sparkDefaults]: sparkDefaultsFile(context),
    [CONFIG_FILES.coreSite]: coreSiteFile(context),
  };
  // The executors' template names the ConfigMap that holds it.
  const withTemplate = (name: string): Record<string, string> =>
    hasExecutorPods(context.settings)
      ? { ...data, [CONFIG_FILES.executorPod]: Yaml.stringify(JSON.parse(JSON.stringify(executorPod(context, name)))) }
      : data;
  const name = nameByContent(context.name, [installer.name, withTemplate('')]);
  const binaryData = { [CONFIG_FILES.installer]: fs.readFileSync(installer.materialize(), 'base64') };
  return { name, content: { immutable: true, data: withTemplate(name), binaryData } };
}
