import type { CfnCluster } from 'aws-cdk-lib/aws-emr';
import type { ClusterShape } from '../settings/cluster-shape';

type Fleet = CfnCluster.InstanceFleetConfigProperty;

function fleet(name: string, types: readonly string[], sizeInGb: number): Fleet {
  const ebsBlockDeviceConfigs = [{ volumeSpecification: { volumeType: 'gp3', sizeInGb }, volumesPerInstance: 1 }];
  return {
    name,
    instanceTypeConfigs: types.map((instanceType) => ({
      instanceType,
      weightedCapacity: 1,
      ebsConfiguration: { ebsBlockDeviceConfigs },
    })),
  };
}

/** Spot is kept to task nodes, whose loss costs only the tasks that ran on them. */
export function fleets(shape: ClusterShape): Partial<CfnCluster.JobFlowInstancesConfigProperty> {
  const { primaryType, workerTypes, workers, spotWorkers, diskSizeGiB } = shape;
  const spot: Fleet = {
    ...fleet('Spot workers', workerTypes, diskSizeGiB),
    targetSpotCapacity: spotWorkers,
    launchSpecifications: {
      spotSpecification: {
        allocationStrategy: 'price-capacity-optimized',
        timeoutAction: 'SWITCH_TO_ON_DEMAND',
        timeoutDurationMinutes: 10,
      },
    },
  };
  return {
    masterInstanceFleet: { ...fleet('Primary', [primaryType], diskSizeGiB), targetOnDemandCapacity: 1 },
    ...(workers > 0 && {
      coreInstanceFleet: { ...fleet('Workers', workerTypes, diskSizeGiB), targetOnDemandCapacity: workers },
    }),
    ...(spotWorkers > 0 && { taskInstanceFleets: [spot] }),
  };
}

export function managedScaling(shape: ClusterShape): CfnCluster.ManagedScalingPolicyProperty | undefined {
  const { workers, spotWorkers, maxWorkers } = shape;
  if (maxWorkers === undefined) return undefined;
  const onDemand = spotWorkers > 0 ? workers : maxWorkers;
  return {
    computeLimits: {
      unitType: 'InstanceFleetUnits',
      minimumCapacityUnits: workers,
      maximumCapacityUnits: maxWorkers,
      maximumOnDemandCapacityUnits: onDemand,
      maximumCoreCapacityUnits: onDemand,
    },
  };
}
