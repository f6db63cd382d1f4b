import type { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { DeploymentPlan } from '../../plan/plan';
import { allow, localArn, s3Arn } from '../common/helpers';
import type { EmrStorage } from '../storage';

/** What the nodes may reach, by service. The same statements go into their role and into the endpoints' policies. */
export interface NodeAccess {
  readonly s3: readonly PolicyStatement[];
  readonly kms: readonly PolicyStatement[];
  readonly secretsmanager: readonly PolicyStatement[];
}

function listing(bucket: string, folder: string): PolicyStatement {
  const inFolder = { StringLike: { 's3:prefix': [folder, `${folder}/*`, `${folder}_$folder$`] } };
  return allow(['s3:ListBucket'], [s3Arn(bucket)], folder === '' ? undefined : inFolder);
}

/** EMRFS marks a folder with an object beside it, and looks for that object first. */
function objectsIn(bucket: string, folder: string): string[] {
  const keys = folder === '' ? ['*'] : [folder, `${folder}/*`, `${folder}_$folder$`];
  return keys.map((key) => s3Arn(`${bucket}/${key}`));
}

/** Old versions cannot be deleted, so nothing that a run does to the data is final. */
function homeAccess({ bucket: { bucketName }, prefix = '' }: EmrStorage): PolicyStatement[] {
  return [
    allow(
      ['s3:GetObject', 's3:PutObject', 's3:DeleteObject', 's3:AbortMultipartUpload', 's3:ListMultipartUploadParts'],
      objectsIn(bucketName, prefix),
    ),
    listing(bucketName, prefix),
    allow(['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], [s3Arn(bucketName)]),
  ];
}

function inputAccess(url: string): PolicyStatement[] {
  const [, bucket, folder = ''] = /^s3a?:\/\/([^/]+)\/?(.*?)\/*$/.exec(url) ?? [];
  if (bucket === undefined) return [];
  return [allow(['s3:GetObject'], objectsIn(bucket, folder)), listing(bucket, folder)];
}

/** Secrets Manager ends an ARN with six random characters, which a name or a partial ARN lacks. */
function secretArns(secret: string): string[] {
  if (secret.startsWith('arn:')) return [secret, `${secret}-??????`];
  return [localArn('secretsmanager', `secret:${secret}-??????`)];
}

export function diskKeyAccess({ keyArn }: IKey): PolicyStatement[] {
  const use = ['Encrypt', 'Decrypt', 'ReEncryptFrom', 'ReEncryptTo', 'DescribeKey'];
  return [
    allow(
      [...use, 'GenerateDataKey', 'GenerateDataKeyWithoutPlaintext'].map((action) => `kms:${action}`),
      [keyArn],
    ),
    allow(['kms:CreateGrant', 'kms:ListGrants', 'kms:RevokeGrant'], [keyArn], {
      Bool: { 'kms:GrantIsForAWSResource': 'true' },
    }),
  ];
}

/** The use of keys, but only by `services` acting for the caller. */
export function keyUseThrough(services: string[], actions: string[], keyArns: string[]): PolicyStatement {
  const hosts = services.map((service) => `${service}.*.amazonaws.com`);
  return allow(actions, keyArns, { StringLike: { 'kms:ViaService': hosts } });
}

export function nodeAccess({ runs }: DeploymentPlan, storage: EmrStorage, inputKeys: readonly IKey[]): NodeAccess {
  const inputs = new Set(runs.flatMap(({ workload }) => Object.values(workload.inputs ?? {})));
  const secrets = new Set(
    runs
      .flatMap(({ source }) => Object.values(source.secrets))
      .flatMap((reference) => ('awsSecret' in reference ? secretArns(reference.awsSecret) : [])),
  );
  const bucketKey = storage.bucket.encryptionKey ?? storage.key;
  const readKeys = inputKeys.map(({ keyArn }) => keyArn);
  return {
    s3: [...homeAccess(storage), ...[...inputs].flatMap(inputAccess)],
    kms: [
      ...diskKeyAccess(storage.key),
      ...(bucketKey === storage.key
        ? []
        : [keyUseThrough(['s3'], ['kms:Decrypt', 'kms:GenerateDataKey'], [bucketKey.keyArn])]),
      ...(readKeys.length > 0 ? [keyUseThrough(['s3', 'secretsmanager'], ['kms:Decrypt'], readKeys)] : []),
    ],
    secretsmanager: secrets.size > 0 ? [allow(['secretsmanager:GetSecretValue'], [...secrets])] : [],
  };
}
