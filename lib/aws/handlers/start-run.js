// A CloudFormation custom resource that starts a run and returns at once.
const { CloudFormationClient, DescribeStacksCommand } = require('@aws-sdk/client-cloudformation');
const { AddJobFlowStepsCommand, DescribeClusterCommand, EMRClient } = require('@aws-sdk/client-emr');
const { SFNClient, StartExecutionCommand } = require('@aws-sdk/client-sfn');

/** A rollback arrives as an update to the earlier properties, and must not run the earlier pipeline again. */
async function isWanted({ RequestType, StackId }) {
  if (RequestType === 'Delete') return false;
  const { Stacks } = await new CloudFormationClient().send(new DescribeStacksCommand({ StackName: StackId }));
  return !Stacks[0].StackStatus.includes('ROLLBACK');
}

async function addStep({ JobFlowId, Name, ActionOnFailure, HadoopJarStep }) {
  const emr = new EMRClient();
  const { Status } = (await emr.send(new DescribeClusterCommand({ ClusterId: JobFlowId }))).Cluster;
  if (Status.State.startsWith('TERMINAT')) {
    throw new Error(
      `Cluster ${JobFlowId} has ended (${Status.StateChangeReason?.Message || Status.State}). ` +
        'Raise clusterRevision by one and deploy again to get a new one, or set clusterPerRun. The data is kept.',
    );
  }
  const Steps = [{ Name, ActionOnFailure, HadoopJarStep }];
  return (await emr.send(new AddJobFlowStepsCommand({ JobFlowId, Steps }))).StepIds[0];
}

/** Named after the request, so that a request that is delivered twice starts one execution. */
async function startExecution({ StateMachineArn: stateMachineArn, ExecutionPrefix = 'deploy' }, requestId) {
  const command = new StartExecutionCommand({ stateMachineArn, name: `${ExecutionPrefix}-${requestId}`, input: '{}' });
  return (await new SFNClient().send(command)).executionArn;
}

async function start(event) {
  const properties = event.ResourceProperties;
  if (!(await isWanted(event))) return 'Nothing was started.';
  const started = properties.StateMachineArn
    ? await startExecution(properties, event.RequestId)
    : await addStep(properties);
  return `Started ${started}`;
}

exports.handler = async (event) => {
  const { StackId, RequestId, LogicalResourceId, PhysicalResourceId = LogicalResourceId } = event;
  const outcome = await start(event).then(
    (Reason) => ({ Status: 'SUCCESS', Reason }),
    (error) => ({ Status: 'FAILED', Reason: error.message.slice(0, 1000) }),
  );
  console.log(outcome.Reason);
  const body = JSON.stringify({ ...outcome, StackId, RequestId, LogicalResourceId, PhysicalResourceId });
  // Throwing would make Lambda call the handler again, and start the run twice.
  for (let attempt = 1; attempt <= 5; attempt += 1) {
    // The URL is signed for an empty content type.
    const request = fetch(event.ResponseURL, { method: 'PUT', headers: { 'content-type': '' }, body });
    if (await request.then(({ ok }) => ok).catch(() => false)) return;
    await new Promise((resolve) => setTimeout(resolve, 500 * attempt));
  }
  console.error('CloudFormation could not be answered.');
};
