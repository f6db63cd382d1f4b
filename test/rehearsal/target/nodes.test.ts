import * as fs from 'node:fs';
import * as path from 'node:path';
import { NODE_LAYOUT } from '../../../lib/bundle/node-layout';
import { IS_ROOT, Network } from '../../../lib/rehearsal/network';
import { CLOUDS } from '../../../lib/rehearsal/target/clouds';
import { gatherSoftware, NodeFactory } from '../../../lib/rehearsal/target/cluster';
import { ObjectStore, objectsOf } from '../../../lib/rehearsal/target/object-store';
import type { Sandbox, User } from '../../../lib/rehearsal/target/sandbox';
import { siteOf, type Stack } from '../../../lib/rehearsal/target/stack';
import { Tools } from '../../../lib/rehearsal/tools';
import { wheel } from '../../support/packages';
import { scratch } from '../../support/paths';
import { describeWithSandboxes, shellWorkload, SPARK_TIMEOUT, synthesized } from '../../support/rehearsal';

const cloud = CLOUDS.emr;
const tools = new Tools();

async function stackWith(release: string): Promise<Stack> {
  const wheels = objectsOf(scratch(wheel(release)), '').flatMap((object) => ('file' in object ? object.file : []));
  const workload = shellWorkload(['true'], { runtime: { python: { requirements: [], wheels }, jars: [] } });
  return cloud.read(await synthesized('emr', { workload, airGapped: true }));
}

async function said(node: Sandbox, user: User, script: string): Promise<string> {
  const running = node.run({ command: ['bash', '-c', script], user });
  await running.ended;
  return running.lines.join('\n');
}

jest.setTimeout(SPARK_TIMEOUT);

describeWithSandboxes()("an EMR cluster's nodes", () => {
  const folder = scratch();
  let network: Network;
  let store: ObjectStore;
  let first: Stack;

  function factoryFor({ runs, region }: Stack): NodeFactory {
    const { cluster } = runs[0]!;
    const surroundings = { cloud, region, scratch: fs.mkdtempSync(`${folder}/`), network, store, tools };
    return new NodeFactory(cluster, gatherSoftware(cloud, cluster, tools), surroundings);
  }

  beforeAll(async () => {
    network = (await Network.isolated(tools.python.executable))!;
    const server = (port: number) => tools.s3Server(port);
    store = await ObjectStore.start({ scheme: 's3', server, network, python: tools.python, scratch: folder });
    first = await stackWith('alpha-1.0');
    await store.put(first.objects, first.buckets);
  });

  afterAll(async () => {
    await store.stop();
    await network.close();
  });

  test('start with no Spark, no gsutil and no network, and let hadoop into /opt only through sudo', async () => {
    const node = factoryFor(first).boot('primary');
    const script = `id -un; command -v spark-submit gsutil; ls -d /usr/lib/spark 2>&-; tail -n +3 /proc/net/dev | wc -l
      mkdir /opt/rehearsed 2>&- || echo refused; sudo mkdir /opt/rehearsed && echo made; sudo false || echo failed`;

    expect(await said(node, 'hadoop', script)).toBe('hadoop\n1\nrefused\nmade\nfailed');
    expect(await said(node, 'yarn', 'sudo true')).toContain('may not use sudo');
    expect(fs.existsSync('/opt/rehearsed')).toBe(false);
  });

  test("leave this computer's files and processes alone, even as root", async () => {
    const node = factoryFor(first).boot('primary');
    const attempts = [
      `touch ${tools.sparkHome()}/rehearsed`,
      'touch /usr/sbin/rehearsed',
      `ls ${__dirname}`,
      `ls /proc/${process.pid}/cmdline`,
    ];
    expect(await said(node, 'root', attempts.map((it) => `${it} 2>&- || echo no`).join(';'))).toBe('no\nno\nno\nno');
  });

  (IS_ROOT ? test : test.skip)("keep one user's private files from another, where there are real users", async () => {
    const node = factoryFor(first).boot('primary');
    await said(node, 'hadoop', 'umask 077; echo x > /tmp/private');
    expect(await said(node, 'yarn', 'cat /tmp/private')).toContain('Permission denied');
  });

  test("that are added after a later deploy get their own cluster's runtime", async () => {
    const later = await stackWith('alpha-2.0');
    await store.put(later.objects, later.buckets);
    expect(siteOf(later.runs[0]!.cluster).artifacts).toBe(siteOf(first.runs[0]!.cluster).artifacts);

    for (const [stack, version] of [
      [first, '1.0'],
      [later, '2.0'],
    ] as const) {
      const factory = factoryFor(stack);
      const node = factory.boot('worker-1');
      const lines: string[] = [];
      expect(await factory.provision(node, { onLine: (line) => lines.push(line) })).toBeUndefined();
      expect(lines.at(-1)).toMatch(/^multimno: node ready/);
      expect(await said(node, 'yarn', `${NODE_LAYOUT.python} -c 'import alpha; print(alpha.VERSION)'`)).toBe(version);
    }
  });

  test("change the bucket's folder only as they changed the bucket", async () => {
    const out = scratch({ 'kept é+1.txt': 'kept', 'table/day=1/old': 'old' });
    const uploaded = objectsOf(out, 's3://mirrored');
    const deployed = [{ url: 's3://mirrored/bundle/script', text: 'ours' }];
    await store.put([...uploaded, ...deployed]);
    const before = await store.list('mirrored');
    fs.writeFileSync(path.join(out, 'saved meanwhile'), '');
    fs.writeFileSync(path.join(out, 'kept é+1.txt'), 'edited meanwhile');
    await store.put([{ url: 's3://mirrored/a/../../outside', text: '' }]);
    await said(
      factoryFor(first).boot('primary'),
      'hadoop',
      'aws s3 mv s3://mirrored/table/day=1/old s3://mirrored/table/day=2/new',
    );
    await store.copyChanges('mirrored', before, out);

    const names = ['kept é+1.txt', 'saved meanwhile', 'table', 'table/day=2', 'table/day=2/new'];
    expect(fs.readdirSync(out, { recursive: true }).sort()).toEqual(names);
    expect(fs.readFileSync(path.join(out, 'table/day=2/new'), 'utf8')).toBe('old');
    expect(fs.readFileSync(path.join(out, 'kept é+1.txt'), 'utf8')).toBe('edited meanwhile');
  });
});
