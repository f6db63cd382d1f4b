import { Stack, type App } from 'aws-cdk-lib';
import type { Workload } from 'multimno-cdk';
import { EmrCluster, EmrStep, EmrStorage } from 'multimno-cdk/aws';

export function addStacks(app: App, workload: Workload): void {
  const storage = new EmrStorage(new Stack(app, 'Data'), 'Storage', { prefix: 'mobility' });
  const compute = new Stack(app, 'Compute');
  const cluster = new EmrCluster(compute, 'Cluster', { workload, storage, workerType: 'r7g.2xlarge' });
  new EmrStep(compute, 'Run', { cluster, waitForRun: true });
}
