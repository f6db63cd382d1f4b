import type { StagedBundle } from '../../plan/staged-bundle';
import type { ClusterSettings, Store } from '../settings/types';

/** What the Spark pods of one deployment are made from. */
export interface PodContext {
  readonly name: string;
  readonly namespace: string;
  readonly store: Store;
  readonly settings: ClusterSettings;
  readonly bundle: StagedBundle;
}
