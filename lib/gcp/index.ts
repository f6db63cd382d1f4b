export type { Alerts } from './alerts/alerts';
export { DataprocCluster, type DataprocClusterProps } from './cluster';
export type { ClusterSpecification } from './cluster/config';
export { DataprocDeployment, type DataprocDeploymentProps } from './deployment';
export type { DeployedRun } from './runs/descriptor';
export { DataprocJob, type DataprocJobProps } from './job';
export type { Network } from './network/network';
export type { NodeAccess } from './access/node-access';
export type { Placement } from './common/project';
export type {
  AlertChannels,
  ClusterSettings,
  DataprocSettings,
  ProjectSettings,
  RunSettings,
  StorageSettings,
} from './settings/schema';
export { DataprocStorage, type DataprocStorageProps } from './storage';
export type { Uploads } from './cluster/uploads';
