import type { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { allow, localArn } from '../common/helpers';

/** Holds the deployment's label on each of its clusters. */
export const CLUSTER_TAG = 'multimno-cdk:deployment';

export const ANY_CLUSTER = localArn('elasticmapreduce', 'cluster/*');

export const BY_CLUSTER_TAG = "A cluster's id changes when it is replaced, so the deployment's tag picks it out.";

export function onClustersOf(label: string, actions: string[]): PolicyStatement {
  return allow(
    actions.map((action) => `elasticmapreduce:${action}`),
    [ANY_CLUSTER],
    { StringEquals: { [`elasticmapreduce:ResourceTag/${CLUSTER_TAG}`]: label } },
  );
}
