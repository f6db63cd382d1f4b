import { App, Stack } from 'aws-cdk-lib';
import { multimno } from 'multimno-cdk';
import { EmrDeployment } from 'multimno-cdk/aws';

new EmrDeployment(new Stack(new App(), 'Statistics'), 'Mobility', {
  workload: multimno({ source: '../multimno', pipeline: 'pipe_configs/pipelines/pipeline.json' }),
  airGapped: true,
});
