// Ends the cluster of an execution that was stopped, or that failed before it could end the cluster itself.
const { EMRClient, paginateListClusters, TerminateJobFlowsCommand } = require('@aws-sdk/client-emr');

exports.handler = async ({ step, execution }) => {
  const client = new EMRClient({ maxAttempts: 8 });
  const ClusterStates = ['STARTING', 'BOOTSTRAPPING', 'RUNNING', 'WAITING'];
  const JobFlowIds = [];
  for await (const { Clusters } of paginateListClusters({ client }, { ClusterStates })) {
    JobFlowIds.push(...Clusters.filter(({ Name }) => Name === `${step} ${execution}`).map(({ Id }) => Id));
  }
  if (JobFlowIds.length > 0) await client.send(new TerminateJobFlowsCommand({ JobFlowIds }));
  console.log(`Ended ${JobFlowIds.join(', ') || 'no cluster'} for execution ${execution}`);
};
