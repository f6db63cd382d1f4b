import { GoogleProvider } from '@cdktf/provider-google/lib/provider';
import { StorageBucketIamMember } from '@cdktf/provider-google/lib/storage-bucket-iam-member';
import { TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { multimno } from 'multimno-cdk';
import { DataprocDeployment } from 'multimno-cdk/gcp';

export class MobilityStack extends TerraformStack {
  constructor(scope: Construct, id: string) {
    super(scope, id);
    new GoogleProvider(this, 'Google');
    const mobility = new DataprocDeployment(this, 'Mobility', {
      project: 'my-project',
      region: 'europe-west1',
      workload: multimno({
        baseDir: __dirname,
        source: '../../assets/sample/app',
        configRoot: '../../assets/sample',
        pipeline: 'config/pipeline.json',
      }),
      airGapped: true,
      bundle: { lockFile: `${__dirname}/multimno.lock.json` },
    });
    new StorageBucketIamMember(this, 'Analysts', {
      bucket: mobility.bucketName,
      role: 'roles/storage.objectViewer',
      member: 'group:analysts@example.org',
    });
  }
}
