export type { Alerts } from './alerts';
export { DataprocCluster, type DataprocClusterProps } from './cluster';
export type { ClusterSpecification } from './cluster-config';
export { DataprocDeployment, type DataprocDeploymentProps } from './deployment';
export type { DeployedRun } from './descriptor';
export { DataprocJob, type DataprocJobProps } from './job';
export type { Network } from './network';
export type { NodeAccess } from './node-access';
export type { Placement } from './project';
export type {
  AlertChannels,
  ClusterSettings,
  DataprocSettings,
  ProjectSettings,
  RunSettings,
  StorageSettings,
} from './settings';
export { DataprocStorage, type DataprocStorageProps } from './storage';
export type { Uploads } from './uploads';
