import { Key, type IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import { Duration, RemovalPolicy } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import { HOME_LAYOUT } from '../bundle/node-layout';
import type { DeploymentOptions } from '../plan/options';
import { homeIn } from '../plan/plan';
import { requireValidProps } from '../plan/platform';
import { checkTags } from './settings/checks';
import { applyTags, report } from './common/helpers';
import { explain } from './common/explain';
import { StoragePropsSchema } from './settings/props-schemas';

export interface EmrStorageProps extends Pick<DeploymentOptions, 'prefix' | 'tags'> {
  /** @default - a versioned, encrypted, TLS-only bucket that outlives the stack */
  readonly bucket?: IBucket;
  /**
   * Encrypts the nodes' disks and the bucket that is made. With a bucket of your own, give that bucket's key.
   * @default - the bucket's key, else a rotating key that outlives the stack
   */
  readonly key?: IKey;
}

/** Rewritten every few minutes while a run is going. Nothing else ever expires. */
const BOOKKEEPING = [HOME_LAYOUT.locks, HOME_LAYOUT.runs, HOME_LAYOUT.clusterLogs];

/** Turns EventBridge on without the function that the CDK would add for it. */
class HomeBucket extends Bucket {
  private sendsEvents = false;
  private hasNotifications = false;

  override enableEventBridgeNotification(): void {
    this.sendsEvents = true;
    (this.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    if (this.hasNotifications) super.enableEventBridgeNotification();
  }

  /** The CDK's function replaces the bucket's whole notification setting, so once it is there it must know of ours. */
  override addEventNotification(...notification: Parameters<Bucket['addEventNotification']>): void {
    this.hasNotifications = true;
    super.addEventNotification(...notification);
    if (this.sendsEvents) super.enableEventBridgeNotification();
  }
}

/** The bucket that holds the home folder, and its key. Removing the construct or its stack deletes neither. */
export class EmrStorage extends Construct {
  readonly bucket: IBucket;
  readonly key: IKey;
  /** The home folder's place in the bucket, with no slash at its end; undefined for the whole bucket. */
  readonly prefix?: string;
  /** `s3://bucket/prefix` */
  readonly home: string;

  constructor(scope: Construct, id: string, props: EmrStorageProps = {}) {
    super(scope, id);
    requireValidProps(StoragePropsSchema, props, this.node.path);
    report(this, checkTags(props.tags));
    applyTags(this, props.tags);

    this.prefix = props.prefix?.replace(/\/$/, '');
    this.key = props.key ?? props.bucket?.encryptionKey ?? this.makeKey();
    this.bucket = props.bucket ?? this.makeBucket();
    this.home = homeIn(`s3://${this.bucket.bucketName}`, this.prefix);
  }

  /** The key in the bucket of `path`, which is relative to the home folder. */
  objectKey(path: string): string {
    return this.prefix === undefined ? path : `${this.prefix}/${path}`;
  }

  private makeKey(): Key {
    return new Key(this, 'Key', {
      description: `Data and disks of ${this.node.path}`,
      enableKeyRotation: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
  }

  private makeBucket(): Bucket {
    const bucket = new HomeBucket(this, 'Bucket', {
      encryption: BucketEncryption.KMS,
      encryptionKey: this.key,
      bucketKeyEnabled: true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      versioned: true,
      removalPolicy: RemovalPolicy.RETAIN,
      lifecycleRules: [
        { id: 'unfinished-uploads', abortIncompleteMultipartUploadAfter: Duration.days(7) },
        ...BOOKKEEPING.map((folder) => ({
          id: `old-versions-of-${folder.replace('/', '-')}`,
          prefix: this.objectKey(`${folder}/`),
          noncurrentVersionExpiration: Duration.days(30),
          expiredObjectDeleteMarker: true,
        })),
      ],
    });
    // Without it, the bucket that is left behind would take plain HTTP.
    bucket.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN);
    const accessLogs = "Access logs belong in the account's own audit bucket or trail; pass a bucket that has them.";
    explain(bucket, { 'AwsSolutions-S1': accessLogs, CKV_AWS_18: accessLogs });
    return bucket;
  }
}
