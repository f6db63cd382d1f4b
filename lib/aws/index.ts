export { EmrCluster } from './cluster';
export type { EmrClusterProps } from './cluster/props';
export { EmrDeployment, type EmrDeploymentProps } from './deployment';
export type { EmrClusterSettings, EmrRunSettings, MachineDescription } from './settings/schema';
export { EmrStep, type EmrStepProps } from './step';
export { EmrStorage, type EmrStorageProps } from './storage';
