/* eslint-disable @typescript-eslint/no-require-imports -- each platform is loaded only for a file that uses it */
import type { AwsSection } from '../aws/platform';
import type { GcpSection } from '../gcp/platform';
import type { KubernetesSection } from '../kubernetes/platform';
import type { Platform } from '../plan/platform';

export interface Sections {
  readonly aws: AwsSection;
  readonly gcp: GcpSection;
  readonly kubernetes: KubernetesSection;
}

export type PlatformName = keyof Sections;

export const PLATFORM_NAMES: readonly PlatformName[] = ['aws', 'gcp', 'kubernetes'];

const LOADERS: { readonly [Name in PlatformName]: () => Platform<Sections[Name]> } = {
  aws: () => (require('../aws/platform') as typeof import('../aws/platform')).awsPlatform,
  gcp: () => (require('../gcp/platform') as typeof import('../gcp/platform')).gcpPlatform,
  kubernetes: () => (require('../kubernetes/platform') as typeof import('../kubernetes/platform')).kubernetesPlatform,
};

export function platformNamed<Name extends PlatformName>(name: Name): Platform<Sections[Name]> {
  return LOADERS[name]();
}
