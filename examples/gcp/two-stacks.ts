import { GoogleProvider } from '@cdktf/provider-google/lib/provider';
import { TerraformStack, type App } from 'cdktf';
import { pyspark } from 'multimno-cdk';
import { DataprocCluster, DataprocJob, DataprocStorage } from 'multimno-cdk/gcp';

export function addLoans(app: App): void {
  const data = new TerraformStack(app, 'data');
  new GoogleProvider(data, 'Google');
  const storage = new DataprocStorage(data, 'Storage', {
    project: 'my-project',
    region: 'europe-west1',
    name: 'loans',
  });

  const compute = new TerraformStack(app, 'compute');
  new GoogleProvider(compute, 'Google');
  const cluster = new DataprocCluster(compute, 'Cluster', {
    storage,
    name: 'loans',
    workers: 0,
    workload: pyspark({
      baseDir: __dirname,
      script: '../jobs/filter_parquet.py',
      args: [{ home: 'loans.parquet' }, { home: 'open-loans' }, 'repaying'],
    }),
    bundle: { lockFile: `${__dirname}/multimno.lock.json` },
  });
  new DataprocJob(compute, 'Filter', { cluster });
}
