import type { DataprocClusterClusterConfig } from '@cdktf/provider-google/lib/dataproc-cluster';
import type { DataprocWorkflowTemplatePlacementManagedClusterConfig } from '@cdktf/provider-google/lib/dataproc-workflow-template';
import type { ClusterShape, NodeGroup } from '../settings/cluster-shape';
import { digest } from '../settings/names';
import { withoutTokens } from '../common/terraform-text';

/** A cluster, said once. The provider spells it one way for a standing cluster and another for a workflow's. */
export interface ClusterSpecification {
  readonly shape: ClusterShape;
  readonly stagingBucket: string;
  readonly tempBucket: string;
  readonly zone?: string;
  readonly subnetwork: string;
  readonly networkTags?: readonly string[];
  readonly serviceAccount: string;
  readonly key?: string;
  readonly initializationAction: string;
  readonly bootstrapArguments: readonly string[];
  readonly properties: Record<string, string>;
  readonly autoscalingPolicy?: string;
}

/** Terraform's five minutes are too few for a node that installs from the package indexes. */
const INITIALIZATION_SECONDS = 1800;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- it has to fit both of the provider's types
function sharedConfig({ shape, ...cluster }: ClusterSpecification) {
  const sized = ({ machine, count }: NodeGroup): { numInstances: number; diskConfig: object } => ({
    numInstances: count,
    diskConfig: { bootDiskType: machine.diskType, bootDiskSizeGb: shape.diskSizeGiB },
  });
  const { primary, workers, secondary, image, imageVersion } = shape;
  const components = image.setUp?.components ?? [];
  // The provider plans a change of these but never sends it. Changed metadata does replace the cluster.
  const fixed = [`key=${cluster.key ?? 'google'}`, `secondary=${secondary?.preemptibility ?? 'none'}`];
  return {
    config: {
      stagingBucket: cluster.stagingBucket,
      tempBucket: cluster.tempBucket,
      // No scopes are named: the API adds to any list, and the provider then replaces the cluster at every apply.
      gceClusterConfig: {
        zone: cluster.zone,
        subnetwork: cluster.subnetwork,
        tags: cluster.networkTags && [...cluster.networkTags],
        serviceAccount: cluster.serviceAccount,
        internalIpOnly: true,
        shieldedInstanceConfig: { enableSecureBoot: true, enableVtpm: true, enableIntegrityMonitoring: true },
        metadata: {
          'multimno-bootstrap': cluster.bootstrapArguments.join('\n'),
          'multimno-fixed-at-creation': fixed.join(' '),
          'block-project-ssh-keys': 'true',
        },
      },
      masterConfig: { ...sized(primary), machineType: primary.machine.type },
      workerConfig: workers && { ...sized(workers), machineType: workers.machine.type },
      endpointConfig: { enableHttpPortAccess: true },
    },
    secondary: secondary && { ...sized(secondary), preemptibility: secondary.preemptibility },
    software: { imageVersion, optionalComponents: components.length > 0 ? [...components] : undefined },
  };
}

export function standingConfig(cluster: ClusterSpecification, idleMinutes: number): DataprocClusterClusterConfig {
  const { config, secondary, software } = sharedConfig(cluster);
  const { key, autoscalingPolicy } = cluster;
  return {
    ...config,
    preemptibleWorkerConfig: secondary,
    softwareConfig: { ...software, overrideProperties: cluster.properties },
    initializationAction: [{ script: cluster.initializationAction, timeoutSec: INITIALIZATION_SECONDS }],
    encryptionConfig: key === undefined ? undefined : { kmsKeyName: key },
    autoscalingConfig: autoscalingPolicy === undefined ? undefined : { policyUri: autoscalingPolicy },
    // The provider compares this as text with the API's answer, which is in seconds.
    lifecycleConfig: idleMinutes === 0 ? undefined : { idleDeleteTtl: `${idleMinutes * 60}s` },
  };
}

export function managedConfig(
  cluster: ClusterSpecification,
  lifeMinutes: number,
): DataprocWorkflowTemplatePlacementManagedClusterConfig {
  const { config, secondary, software } = sharedConfig(cluster);
  const { key, autoscalingPolicy } = cluster;
  return {
    ...config,
    secondaryWorkerConfig: secondary,
    softwareConfig: { ...software, properties: cluster.properties },
    initializationActions: [
      { executableFile: cluster.initializationAction, executionTimeout: `${INITIALIZATION_SECONDS}s` },
    ],
    encryptionConfig: key === undefined ? undefined : { gcePdKmsKeyName: key },
    autoscalingConfig: autoscalingPolicy === undefined ? undefined : { policy: autoscalingPolicy },
    lifecycleConfig: { autoDeleteTtl: `${lifeMinutes * 60}s` },
  };
}

/** Changes with whatever replaces a standing cluster, and not with what is updated in place. */
export function fingerprint(cluster: ClusterSpecification): string {
  const { workerConfig, preemptibleWorkerConfig, autoscalingConfig, ...fixed } = standingConfig(cluster, 0);
  return digest(withoutTokens(JSON.stringify([fixed, workerConfig?.machineType])), 16);
}
