import { KmsCryptoKeyIamMember } from '@cdktf/provider-google/lib/kms-crypto-key-iam-member';
import { SecretManagerSecretIamMember } from '@cdktf/provider-google/lib/secret-manager-secret-iam-member';
import type { ServiceAccount } from '@cdktf/provider-google/lib/service-account';
import { StorageBucketIamMember } from '@cdktf/provider-google/lib/storage-bucket-iam-member';
import { Fn, type TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import type { Workload } from '../../workload/workload';
import { Account } from './accounts';
import { LocalCommand } from '../common/local-command';
import { digest, SECRET_PATH } from '../settings/names';
import { childOnce, dependable, enableApis, type Placement } from '../common/project';
import type { ClusterSettings } from '../settings/schema';
import type { DataprocStorage } from '../storage';
import { holdsToken, literal } from '../common/terraform-text';

export interface NodeAccessProps extends Pick<ClusterSettings, 'serviceAccount' | 'inputKeys'> {
  readonly placement: Placement;
  readonly storage: DataprocStorage;
  /** Of all runs. */
  readonly workloads: readonly Workload[];
  readonly dependsOn: TerraformResource[];
}

/** roles/dataproc.worker, less what is for serverless Spark and less its rights on every bucket of the project. */
const NODE_PERMISSIONS = Object.entries({
  'dataproc.agents': ['create', 'delete', 'get', 'list', 'update'],
  'dataproc.tasks': ['lease', 'listInvalidatedLeases', 'reportStatus'],
  'dataprocrm.nodes': ['get', 'heartbeat', 'list', 'mintOAuthToken'],
  'dataprocrm.operations': ['get'],
  'logging.logEntries': ['create', 'route'],
  'monitoring.metricDescriptors': ['create', 'get', 'list'],
  'monitoring.monitoredResourceDescriptors': ['get', 'list'],
  'monitoring.timeSeries': ['create'],
}).flatMap(([resource, verbs]) => verbs.map((verb) => `${resource}.${verb}`));

const PROPAGATION_SECONDS = 120;

/** `folder` is empty, or starts with a slash and does not end in one. */
function splitUrl(url: string): { readonly bucket: string; readonly folder: string } {
  const [, bucket, folder = ''] = /^gs:\/\/([^/]+)(\/.*)?$/s.exec(url) ?? [];
  if (bucket !== undefined) return { bucket, folder: JSON.stringify(folder.replace(/\/+$/, '')).slice(1, -1) };
  if (!holdsToken(url)) return { bucket: url, folder: '' };
  return { bucket: Fn.element(Fn.split('/', url), 2) as string, folder: Fn.replace(url, '/^gs://[^/]+|/+$/', '') };
}

/** The nodes' account, and each thing that it may reach. */
export class NodeAccess extends Construct {
  /** Absent where an existing account was named. */
  readonly account?: ServiceAccount;
  readonly email: string;
  /** Completes once the grants have had time to take effect. */
  readonly ready: TerraformResource;
  private readonly grants: TerraformResource[] = [];
  private readonly member: string;
  private readonly buckets: TerraformResource[];

  constructor(scope: Construct, id: string, props: NodeAccessProps) {
    super(scope, id);
    const { placement, storage, workloads, dependsOn } = props;
    if (props.serviceAccount === undefined) {
      const { resource, grant } = new Account(this, 'Account', {
        placement,
        purpose: 'nodes',
        title: 'Dataproc nodes',
        permissions: NODE_PERMISSIONS,
        dependsOn,
      });
      this.account = resource;
      this.email = resource.email;
      this.grants.push(grant);
    } else {
      this.email = props.serviceAccount;
    }
    this.member = `serviceAccount:${this.email}`;
    this.buckets = dependable(this, storage.ready);

    const { bundle, staging, temp } = storage.bucketNames;
    this.grantFolder('Home', storage.home, 'objectUser');
    this.grantFolder('Bundle', `gs://${bundle}`, 'objectViewer');
    this.grantFolder('Staging', `gs://${staging}`, 'objectAdmin');
    this.grantFolder('Temp', `gs://${temp}`, 'objectAdmin');
    for (const url of new Set(workloads.flatMap(({ inputs = {} }) => Object.values(inputs)))) {
      this.grantFolder(`Input-${this.idOf(url)}`, url, 'objectViewer');
    }
    for (const key of new Set(props.inputKeys)) {
      const role = 'roles/cloudkms.cryptoKeyDecrypter';
      this.grants.push(
        new KmsCryptoKeyIamMember(this, `InputKey-${this.idOf(key)}`, { cryptoKeyId: key, role, member: this.member }),
      );
    }
    for (const reference of workloads.flatMap(({ secrets = {} }) => Object.values(secrets))) {
      if ('gcpSecret' in reference) this.grantSecret(placement, reference.gcpSecret);
    }

    // depends_on alone is not enough: a cluster made straight after its grants is often refused its buckets.
    this.ready = new LocalCommand(this, 'Propagation', {
      command: ['node', '-e', `setTimeout(() => {}, ${PROPAGATION_SECONDS * 1000})`],
      triggers: this.grants.map((grant) => grant.getStringAttribute('id')),
      // Where Terraform runs without Node.js, going on at once is better than not at all.
      mayFail: true,
    });
  }

  /** Follows the value and not its place in a list: a binding that moves is made and removed at once, and may be lost. */
  private idOf(value: string): string {
    return holdsToken(value) ? String(this.node.children.length) : digest(value, 8);
  }

  private grantFolder(id: string, url: string, role: string): void {
    const { bucket, folder } = splitUrl(url);
    const common = { bucket, member: this.member, dependsOn: this.buckets };
    const name = literal(`projects/_/buckets/${bucket}/objects${folder}`);
    // Spark asks whether the folder is a file before it looks inside.
    const expression = `resource.name == "${name}" || resource.name.startsWith("${name}/")`;
    const condition = folder === '' ? undefined : { title: id, expression };
    this.grants.push(new StorageBucketIamMember(this, id, { ...common, role: `roles/storage.${role}`, condition }));
    // Google grants listing for a whole bucket or not at all. It shows names, and no content.
    const listing = `List-${holdsToken(bucket) ? id : digest(bucket, 8)}`;
    if (this.node.tryFindChild(listing) !== undefined) return;
    this.grants.push(
      new StorageBucketIamMember(this, listing, { ...common, role: 'roles/storage.legacyBucketReader' }),
    );
  }

  private grantSecret(placement: Placement, reference: string): void {
    const [, project = placement.project, secretId = reference] = SECRET_PATH.exec(reference) ?? [];
    childOnce(this, `Secret-${digest(`${holdsToken(project) ? '' : project}/${secretId}`, 8)}`, (id) => {
      const grant = new SecretManagerSecretIamMember(this, id, {
        project,
        secretId,
        role: 'roles/secretmanager.secretAccessor',
        member: this.member,
        dependsOn: enableApis(this, placement, ['secretmanager']),
      });
      this.grants.push(grant);
      return grant;
    });
  }
}
