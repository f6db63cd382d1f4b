import { StorageBucket, type StorageBucketConfig } from '@cdktf/provider-google/lib/storage-bucket';
import { StorageBucketObject } from '@cdktf/provider-google/lib/storage-bucket-object';
import type { TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { z } from 'zod';
import { HOME_LAYOUT } from '../bundle/node-layout';
import { DeploymentOptionsSchema, type DeploymentOptions } from '../plan/options';
import { homeIn } from '../plan/plan';
import { requireValidProps } from '../plan/platform';
import { checkLabels, checkSettings } from './settings/checks';
import { EncryptionKey } from './access/key';
import { bucketName } from './settings/names';
import { attachFindings, enableApis, placementOf, type Placement } from './common/project';
import {
  ProjectSettingsSchema,
  StorageSettingsSchema,
  type ProjectSettings,
  type StorageSettings,
} from './settings/schema';

export interface DataprocStorageProps
  extends ProjectSettings, StorageSettings, Pick<DeploymentOptions, 'prefix' | 'tags'> {}

export const StoragePropsSchema = z.strictObject({
  ...ProjectSettingsSchema.shape,
  ...StorageSettingsSchema.shape,
  ...DeploymentOptionsSchema.pick({ prefix: true, tags: true }).shape,
});

/** As long as Dataproc keeps what is in a temp bucket of its own making. */
const TEMP_DAYS = 90;
const BOOKKEEPING_DAYS = 7;

/** The bucket that holds the data, and three that hold nothing worth keeping: the bundle's, and Dataproc's two. */
export class DataprocStorage extends Construct {
  /** Absent where an existing bucket was named. */
  readonly bucket?: StorageBucket;
  /** The name of the data's bucket, new or existing. What refers to it waits for the bucket. */
  readonly bucketName: string;
  /** Holds what nodes execute. They can only read it. */
  readonly bundleBucket: StorageBucket;
  readonly stagingBucket: StorageBucket;
  readonly tempBucket: StorageBucket;
  /** Plain text wherever the props were, so that it can be used in another stack and in messages. */
  readonly bucketNames: Readonly<Record<'data' | 'bundle' | 'staging' | 'temp', string>>;
  /** `gs://bucket/prefix`, with no slash at the end. */
  readonly home: string;
  /** The home folder within the bucket, with no slash at the end. */
  readonly prefix?: string;
  /** The customer-managed key's `projects/…/cryptoKeys/…`, if there is one. */
  readonly key?: string;
  readonly placement: Placement;
  /** What must exist before the buckets and the key are used. */
  readonly ready: readonly TerraformResource[];

  constructor(scope: Construct, id: string, props: DataprocStorageProps) {
    super(scope, id);
    requireValidProps(StoragePropsSchema, props, this.node.path);
    attachFindings(this, [...checkSettings(props), ...checkLabels(props.tags)]);

    this.placement = placementOf(this, props);
    const { project, region, name, labels } = this.placement;
    this.bucketNames = {
      data: props.bucket ?? bucketName(project, name, 'data'),
      bundle: bucketName(project, name, 'bundle'),
      staging: bucketName(project, name, 'staging'),
      temp: bucketName(project, name, 'temp'),
    };
    this.prefix = props.prefix?.replace(/\/$/, '');
    this.home = homeIn(`gs://${this.bucketNames.data}`, this.prefix);

    const hasKey = props.key !== undefined || props.createKey === true;
    const key = hasKey ? new EncryptionKey(this, 'Key', this.placement, props.key) : undefined;
    this.key = key?.id;
    const closed = {
      project,
      location: region,
      labels,
      uniformBucketLevelAccess: true,
      publicAccessPrevention: 'enforced',
      encryption: key && { defaultKmsKeyName: key.id },
      // While the data's bucket refuses to go, this also keeps `destroy` from reaching the key and its grants.
      dependsOn: [...enableApis(this, this.placement, ['storage']), ...(key?.ready ?? [])],
    };
    if (props.bucket === undefined) {
      this.bucket = new StorageBucket(this, 'Bucket', {
        ...closed,
        name: this.bucketNames.data,
        forceDestroy: false,
        versioning: { enabled: true },
        lifecycleRule: this.expiryOfOldVersions(props.keepOldVersionsDays),
      });
    }
    this.bucketName = this.bucket?.name ?? this.bucketNames.data;
    // Soft delete would bill for a week of every short-lived file.
    const disposable = { ...closed, forceDestroy: true, softDeletePolicy: { retentionDurationSeconds: 0 } };
    this.bundleBucket = new StorageBucket(this, 'Bundle', { ...disposable, name: this.bucketNames.bundle });
    this.stagingBucket = new StorageBucket(this, 'Staging', { ...disposable, name: this.bucketNames.staging });
    this.tempBucket = new StorageBucket(this, 'Temp', {
      ...disposable,
      name: this.bucketNames.temp,
      lifecycleRule: [{ action: { type: 'Delete' }, condition: { age: TEMP_DAYS } }],
    });

    const sparkEvents = new StorageBucketObject(this, 'SparkEvents', {
      bucket: this.bucketNames.data,
      name: this.objectName(`${HOME_LAYOUT.sparkEvents}/.keep`),
      content: 'Spark does not start unless the folder for its event logs exists.\n',
      dependsOn: this.bucket && [this.bucket],
    });
    this.ready = [sparkEvents, this.bundleBucket, this.stagingBucket, this.tempBucket];
  }

  /** The name in the data's bucket of a file in the home folder. */
  objectName(key: string): string {
    return this.prefix === undefined ? key : `${this.prefix}/${key}`;
  }

  private expiryOfOldVersions(days: number | undefined): StorageBucketConfig['lifecycleRule'] {
    // A run rewrites its lock and its record many times an hour.
    const matchesPrefix = [HOME_LAYOUT.locks, HOME_LAYOUT.runs].map((folder) => this.objectName(`${folder}/`));
    return [
      { daysSinceNoncurrentTime: BOOKKEEPING_DAYS, matchesPrefix },
      ...(days === undefined ? [] : [{ daysSinceNoncurrentTime: days }]),
    ].map((condition) => ({ action: { type: 'Delete' }, condition: { ...condition, withState: 'ARCHIVED' } }));
  }
}
