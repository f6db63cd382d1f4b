const { App, Stack } = require('aws-cdk-lib');
const { Template } = require('aws-cdk-lib/assertions');
const { multimno } = require('multimno-cdk');
const { EmrDeployment } = require('multimno-cdk/aws');

test('the mobility stack is as we last reviewed it', () => {
  const stack = new Stack(new App(), 'Statistics');
  new EmrDeployment(stack, 'Mobility', {
    workload: multimno({
      source: 'multimno-sample/app',
      configRoot: 'multimno-sample',
      pipeline: 'config/pipeline.json',
    }),
    airGapped: true,
    bundle: { frozen: true },
  });
  expect(Template.fromStack(stack).toJSON()).toMatchSnapshot();
});
