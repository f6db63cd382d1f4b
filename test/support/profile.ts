import type { ClusterProfile, Machine } from '../../lib/plan/cluster-profile';

export const machine = (cores: number, gibibytes: number): Machine => ({
  type: `${cores}x${gibibytes}`,
  cores,
  memoryMiB: gibibytes * 1024,
  schedulableMiB: gibibytes * 768,
});

export const PROFILE: ClusterProfile = {
  label: 'Cluster 1',
  releaseKey: 'release',
  spark: '3.5',
  scala: '2.12',
  python: '3.11',
  java: 11,
  architecture: 'x86_64',
  primary: machine(4, 16),
  worker: machine(8, 32),
  scheduler: 'yarn',
  schemes: ['s3'],
  secretKind: 'awsSecret',
  supportedUntil: '2027-08-31',
};
