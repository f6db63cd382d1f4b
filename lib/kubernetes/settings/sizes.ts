import type { ClusterSettings, PodSize } from './types';

export function podSize({ cores = 4, memoryGiB = 16 }: PodSize = {}): Required<PodSize> {
  return { cores, memoryGiB };
}

export function workerCount({ workers, autoscaling }: ClusterSettings): number {
  return workers ?? Math.min(2, autoscaling?.maxWorkers ?? 2);
}

export function hasExecutorPods(settings: ClusterSettings): boolean {
  return workerCount(settings) > 0 || settings.autoscaling !== undefined;
}
