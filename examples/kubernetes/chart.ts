import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import { pyspark } from 'multimno-cdk';
import { KubernetesDeployment } from 'multimno-cdk/kubernetes';

export class LoansChart extends Chart {
  readonly deployment: KubernetesDeployment;

  constructor(scope: Construct, id: string) {
    super(scope, id, { namespace: 'statistics' });
    this.deployment = new KubernetesDeployment(this, 'Loans', {
      name: 'loans',
      workload: pyspark({
        baseDir: __dirname,
        script: '../jobs/filter_parquet.py',
        args: [{ home: 'loans.parquet' }, { home: 'open-loans' }, 'repaying'],
      }),
      store: { endpoint: 'http://minio.storage:9000', bucket: 'loans', secretName: 'minio-keys' },
      bundle: { lockFile: `${__dirname}/multimno.lock.json` },
    });
  }
}
