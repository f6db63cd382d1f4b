import type { AwsSection } from './schema';

export function stackNames(name: string, section: AwsSection = {}): { storage: string; compute: string } {
  return { storage: `${name}-storage`, compute: section.stackName ?? `${name}-compute` };
}
