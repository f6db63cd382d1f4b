import * as path from 'node:path';
import { Testing } from 'cdk8s';
import { KubernetesDeployment, type KubernetesDeploymentProps, type Store } from '../../lib/kubernetes';
import { sparkJar, type SparkJarProps } from '../../lib/workload/job/spark-jar';
import type { Workload } from '../../lib/workload/workload';
import { only, type Manifest } from '../support/kubernetes-manifests';
import { scratch } from '../support/paths';

export const STORE: Store = { endpoint: 'http://minio.storage:9000', bucket: 'mobility', secretName: 'minio-keys' };
const folder = scratch({ 'job.jar': 'PK\x03\x04' });

export function job(props: Partial<SparkJarProps> = {}): Workload {
  return sparkJar({ baseDir: folder, jar: 'job.jar', mainClass: 'Job', ...props });
}

/** Of a deployment that has nothing to resolve. */
export function propsWith(props: Partial<KubernetesDeploymentProps> = {}): KubernetesDeploymentProps {
  const bundle = { lockFile: path.join(folder, 'lock.json'), cacheDir: path.join(folder, 'cache') };
  return { name: 'study', workload: job(), store: STORE, s3aJars: [], bundle, ...props };
}

export function synth(props: Partial<KubernetesDeploymentProps> = {}): Manifest[] {
  const chart = Testing.chart();
  new KubernetesDeployment(chart, 'Study', propsWith(props));
  return Testing.synth(chart);
}

export function sparkDefaultsOf(manifests: readonly Manifest[]): Record<string, string> {
  const lines: string[] = only(manifests, 'ConfigMap').data['spark-defaults.conf'].trim().split('\n');
  return Object.fromEntries(lines.map((line) => line.split(' ')));
}
