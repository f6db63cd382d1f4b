import { App, Testing } from 'cdktf';
import { DataprocCluster, DataprocDeployment, DataprocJob, DataprocStorage } from '../../lib/gcp';
import { scratch } from '../support/paths';
import { commandWorkload, deploy, googleStack, PLACE, Terraform, type SomeProps } from '../support/terraform';

const KEY = 'projects/my-project/locations/europe-west1/keyRings/ring/cryptoKeys/key';
const SCALING = { spotWorkers: 1, autoscaling: { maxWorkers: 10 } };

function propertiesOf(props: SomeProps): Record<string, string> {
  return deploy(props).clusterConfig.software_config.override_properties;
}

describe.each([false, true])('with clusterPerRun %s', (clusterPerRun) => {
  function configOf(props: SomeProps = {}): any {
    const terraform = deploy({ ...props, clusterPerRun });
    if (!clusterPerRun) return terraform.clusterConfig;
    return terraform.one('dataproc_workflow_template').placement.managed_cluster.config;
  }

  test('nodes are shielded, have no public address, and show their pages through the gateway', () => {
    expect(configOf()).toMatchObject({
      gce_cluster_config: {
        internal_ip_only: true,
        shielded_instance_config: { enable_secure_boot: true, enable_vtpm: true, enable_integrity_monitoring: true },
      },
      endpoint_config: { enable_http_port_access: true },
      staging_bucket: 'my-project-mobility-staging',
      temp_bucket: 'my-project-mobility-temp',
    });
  });

  test('no scopes are named, which would replace the cluster at every apply, and no network beside the subnetwork', () => {
    expect(Object.keys(configOf().gce_cluster_config).sort().join(' ')).toBe(
      'internal_ip_only metadata service_account shielded_instance_config subnetwork',
    );
  });

  test('the image is always named, and 2.3 gets Pig', () => {
    expect(configOf().software_config.image_version).toBe('2.2-debian12');
    expect(configOf().software_config.optional_components).toBeUndefined();
    expect(configOf({ imageVersion: '2.3' }).software_config.optional_components).toEqual(['PIG']);
  });

  test("the initialization action is named by its content, has time enough, and uses the image's Python", () => {
    const config = configOf();
    const [action] = config.initialization_action ?? config.initialization_actions;
    expect(action.script ?? action.executable_file).toMatch(/^gs:\/\/[a-z-]+-bundle\/artifacts\/[0-9a-f]{64}\.sh$/);
    expect(action.timeout_sec ?? action.execution_timeout).toBe(clusterPerRun ? '1800s' : 1800);
    expect(config.gce_cluster_config.metadata['multimno-bootstrap'].split('\n')).toEqual([
      expect.stringMatching(/^runtime=[0-9a-f]{64}\.zip$/),
      'artifacts=gs://my-project-mobility-bundle/artifacts',
      'home=gs://my-project-mobility-data',
      'python=/opt/conda/default/bin/python',
      'master=yarn',
    ]);
  });

  test('each group of nodes boots from a disk that its machines accept', () => {
    const config = configOf({ workerType: 'n4-standard-8', spotWorkers: 3, diskSizeGiB: 500, highAvailability: true });
    const disk = (type: string) => ({ boot_disk_type: type, boot_disk_size_gb: 500 });
    expect(config.master_config).toMatchObject({ num_instances: 3, disk_config: disk('pd-balanced') });
    expect(config.worker_config).toMatchObject({ num_instances: 2, disk_config: disk('hyperdisk-balanced') });
    expect(config.preemptible_worker_config ?? config.secondary_worker_config).toEqual({
      num_instances: 3,
      preemptibility: 'SPOT',
      disk_config: disk('hyperdisk-balanced'),
    });
  });

  test('every resource names its project and region, which would otherwise be global', () => {
    const terraform = deploy({ ...SCALING, clusterPerRun });
    const types = ['cluster', 'job', 'workflow_template', 'autoscaling_policy'];
    const places = types
      .flatMap((type) => terraform.all(`dataproc_${type}`))
      .map((it) => [it.project, it.region ?? it.location]);
    expect(places).toEqual(Array(clusterPerRun ? 2 : 4).fill(['my-project', 'europe-west1']));
  });
});

test('a single node has no workers, and says so in the way that Dataproc needs', () => {
  const config = deploy({ workers: 0 }).clusterConfig;
  expect(config.worker_config).toBeUndefined();
  expect(config.software_config.override_properties['dataproc:dataproc.allow.zero.workers']).toBe('true');
  expect(propertiesOf({})).not.toHaveProperty(['dataproc:dataproc.allow.zero.workers']);
});

test.each(['n1-standard-4', 'n2-standard-8', 'c3-highmem-22'])("executors fit YARN's share of %s", (workerType) => {
  const properties = propertiesOf({ workerType });
  const number = (key: string) => parseInt(properties[key]!);
  const perWorker = Math.floor(Number(workerType.split('-')[2]) / number('spark:spark.executor.cores'));
  const taken = perWorker * (number('spark:spark.executor.memory') + number('spark:spark.executor.memoryOverhead'));
  const spare = number('yarn:yarn.nodemanager.resource.memory-mb') - taken;
  expect(spare).toBeGreaterThanOrEqual(1024);
  expect(spare).toBeLessThan(2048);
});

test('event logs go to a folder of the bucket that exists before the cluster does', () => {
  const terraform = deploy({ prefix: 'study' });
  const properties = terraform.clusterConfig.software_config.override_properties;
  const marker = terraform.one('storage_bucket_object', ({ name }) => name.endsWith('.keep'));
  expect(`${properties['spark:spark.eventLog.dir']}/.keep`).toBe(`gs://${marker.bucket}/${marker.name}`);
  expect(properties['spark:spark.history.fs.logDirectory']).toBe(properties['spark:spark.eventLog.dir']);
  expect(marker.content).not.toBe('');
  expect(terraform.ancestors(terraform.one('dataproc_cluster'))).toContain(marker.address);
});

test("Spark's encryption reaches YARN's shuffle service too", () => {
  expect(propertiesOf({ sparkEncryption: true })).toMatchObject({
    'spark:spark.authenticate': 'true',
    'yarn:spark.authenticate': 'true',
    'yarn:spark.network.crypto.enabled': 'true',
  });
  expect(propertiesOf({})).not.toHaveProperty(['yarn:spark.authenticate']);
});

test('idle deletion is written in seconds, and is off where a schedule needs the cluster', () => {
  const ttl = (props: SomeProps) => deploy(props).clusterConfig.lifecycle_config?.idle_delete_ttl;
  expect(ttl({})).toBe('3600s');
  expect(ttl({ idleTimeoutMinutes: 30 })).toBe('1800s');
  expect(ttl({ idleTimeoutMinutes: 0 })).toBeUndefined();
  expect(ttl({ runs: { nightly: { schedule: '0 2 * * *' } } })).toBeUndefined();
});

test.each<SomeProps>([{ key: KEY }, { spotWorkers: 2 }, { autoscaling: { maxWorkers: 4 } }])(
  'adding or removing %j, which the provider would not send, changes the metadata and so replaces the cluster',
  (props) => {
    const metadata = (some: SomeProps) => deploy(some).clusterConfig.gce_cluster_config.metadata;
    expect(metadata(props)).not.toEqual(metadata({}));
  },
);

describe('autoscaling', () => {
  test('adds only secondary workers, up to the total given', () => {
    expect(deploy({ ...SCALING, workers: 3 }).one('dataproc_autoscaling_policy')).toMatchObject({
      worker_config: { min_instances: 3, max_instances: 3 },
      secondary_worker_config: { min_instances: 1, max_instances: 7 },
    });
  });

  test('uses Spot VMs only if asked', () => {
    const kind = (props: SomeProps) => deploy(props).clusterConfig.preemptible_worker_config.preemptibility;
    expect(kind({ autoscaling: { maxWorkers: 5 } })).toBe('NON_PREEMPTIBLE');
    expect(kind({ autoscaling: { maxWorkers: 5 }, spotWorkers: 0 })).toBe('NON_PREEMPTIBLE');
    expect(kind(SCALING)).toBe('SPOT');
  });

  test('does not show as drift, while a fixed size can still be changed', () => {
    expect(deploy(SCALING).one('dataproc_cluster').lifecycle.ignore_changes).toEqual([
      'cluster_config[0].worker_config[0].num_instances',
      'cluster_config[0].preemptible_worker_config[0].num_instances',
    ]);
    expect(deploy({ spotWorkers: 1 }).one('dataproc_cluster').lifecycle).toBeUndefined();
  });

  test('gets a new policy, not a renamed one, under a new name', () => {
    const address = (name: string) => deploy({ ...SCALING, name }).one('dataproc_autoscaling_policy').address;
    expect(address('one')).not.toBe(address('two'));
  });

  test('rules out the node labels that otherwise keep drivers off Spot VMs', () => {
    expect(propertiesOf({ spotWorkers: 2 })['dataproc:am.primary_only']).toBe('true');
    expect(propertiesOf(SCALING)).not.toHaveProperty(['dataproc:am.primary_only']);
    expect(propertiesOf(SCALING)['yarn:yarn.resourcemanager.am.max-attempts']).toBe('10');
  });
});

describe('the network', () => {
  test("reaches Google's APIs privately, and lets in nothing but its own nodes", () => {
    const terraform = deploy({ airGapped: true });
    const subnetwork = terraform.one('compute_subnetwork');
    const firewall = terraform.one('compute_firewall');
    expect(subnetwork.private_ip_google_access).toBe(true);
    expect(terraform.one('compute_network').delete_default_routes_on_create).toBe(false);
    expect(firewall.source_ranges).toEqual([subnetwork.ip_cidr_range]);
    expect(firewall.allow).toEqual([{ protocol: 'tcp' }, { protocol: 'udp' }, { protocol: 'icmp' }]);
    expect(terraform.ancestors(terraform.one('dataproc_cluster'))).toContain(firewall.address);
  });

  test('has NAT before the nodes start, unless it is air-gapped', () => {
    const open = deploy();
    expect(open.ancestors(open.one('dataproc_cluster'))).toContain(open.one('compute_router_nat').address);
    expect(Object.keys(deploy({ airGapped: true }).json.resource).join()).not.toMatch(/router/);
  });

  test("can be the user's own, and is then left alone", () => {
    const terraform = deploy({ subnetwork: 'spark', networkTags: ['dataproc'] });
    expect(Object.keys(terraform.json.resource).join()).not.toMatch(/google_compute/);
    expect(terraform.clusterConfig.gce_cluster_config).toMatchObject({ subnetwork: 'spark', tags: ['dataproc'] });
  });

  test("of a Shared VPC is opened to Google's agents in the host project", () => {
    const subnetwork = 'projects/host-project/regions/europe-west1/subnetworks/spark';
    const grant = { project: 'host-project', subnetwork: 'spark', role: 'roles/compute.networkUser' };
    expect(deploy({ subnetwork }).all('compute_subnetwork_iam_member')).toMatchObject([
      { ...grant, member: expect.stringContaining('@dataproc-accounts.') },
      { ...grant, member: expect.stringContaining('@cloudservices.') },
    ]);
    expect(deploy({ subnetwork, grantServiceAgents: false }).all('compute_subnetwork_iam_member')).toEqual([]);
  });
});

describe('as constructs', () => {
  const workload = commandWorkload();

  test('two deployments in one stack share no name', () => {
    const stack = googleStack();
    for (const id of ['One', 'Two']) new DataprocDeployment(stack, id, { ...PLACE, workload, createKey: true });
    const terraform = Terraform.of(stack);
    const types = [
      'storage_bucket',
      'dataproc_cluster',
      'dataproc_workflow_template',
      'compute_network',
      'kms_key_ring',
    ];
    for (const type of [...types, 'service_account', 'project_iam_custom_role']) {
      const names = terraform.all(type).map((it) => it.name ?? it.account_id ?? it.role_id);
      expect(new Set(names).size).toBe(type === 'storage_bucket' ? 8 : 2);
    }
  });

  test('storage can stand in another stack, which is then deployed first', () => {
    const app = new App({ outdir: scratch() });
    const [data, compute] = [googleStack(app, 'data'), googleStack(app, 'compute')];
    const storage = new DataprocStorage(data, 'Storage', { ...PLACE, createKey: true });
    new DataprocJob(compute, 'Job', { cluster: new DataprocCluster(compute, 'Cluster', { storage, workload }) });
    expect(compute.dependencies).toEqual([data]);
    expect(Testing.synth(compute, true)).not.toMatch(/terraform_remote_state|google_storage_bucket\./);
  });

  test('all faults are reported together, each once', () => {
    const faulty = () => deploy({ region: 'Europe', workers: 1, tags: { Team: 'a' }, schedulerRegion: 'x' });
    let message = '';
    try {
      faulty();
    } catch (error) {
      message = (error as Error).message;
    }
    expect([...message.matchAll(/(\S+): error \[/g)].map(([, key]) => key).sort()).toEqual([
      'region',
      'schedulerRegion',
      'tags.Team',
      'workers',
    ]);
  });

  test('a misspelt prop is refused with the one that was meant', () => {
    expect(() => deploy({ workerTyp: 'n2-standard-4' } as SomeProps)).toThrow(/Did you mean 'workerType'/);
    expect(() => deploy({ workload: undefined })).toThrow(/'workload' is required/);
  });

  test('a warning is attached, unless it is acknowledged', () => {
    const warnings = (acknowledge: string[]) => {
      const stack = googleStack();
      new DataprocDeployment(stack, 'Spark', {
        ...PLACE,
        workload,
        workers: 0,
        workerType: 'n2-standard-4',
        acknowledge,
      });
      return stack.node.findAll().flatMap(({ node }) => node.metadata.filter(({ type }) => type === '@cdktf/warn'));
    };
    expect(warnings([])).toMatchObject([{ data: expect.stringContaining('[gcp-unused-setting]') }]);
    expect(warnings(['gcp-unused-setting'])).toEqual([]);
  });
});
