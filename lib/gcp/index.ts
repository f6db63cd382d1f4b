export type { Alerts } from './alerts';
export { DataprocCluster, type DataprocClusterProps } from './cluster';
export { DataprocDeployment, type DataprocDeploymentProps } from './deployment';
export { DataprocJob, type DataprocJobProps } from './job';
export type { Network } from './network';
export type { NodeAccess } from './node-access';
export type { AlertChannels, ClusterSettings, DataprocSettings, ProjectSettings, StorageSettings } from './settings';
export { DataprocStorage, type DataprocStorageProps } from './storage';
