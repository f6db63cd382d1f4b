import * as path from 'node:path';
import { CLOUDS } from '../../lib/rehearsal/target/clouds';
import { Tools } from '../../lib/rehearsal/tools';
import { describeIf } from '../support/conditions';
import { fixed, LIBRARY, PYTHON, pythonStep, rowStep, TestNode } from '../support/launcher';
import { canGoOffline, Offline } from '../support/offline';
import { ROOT, scratch } from '../support/paths';

const FIXTURES = path.join(ROOT, 'test', 'fixtures', 'launcher');
const S3 = 'http://127.0.0.1:5000';
const GCS = 'http://127.0.0.1:4443';
const tools = new Tools();

function hasGcloud(): boolean {
  try {
    return tools.gcloud().command.length > 0;
  } catch {
    return false;
  }
}

describeIf(canGoOffline, 'network namespaces are not available')('with no network but a local server', () => {
  let offline: Offline;
  let env: NodeJS.ProcessEnv;

  async function request(method: string, url: string, body = ''): Promise<string> {
    const code = `import sys, urllib.request as u
method, url, body = sys.argv[1:]
print(u.urlopen(u.Request(url, body.encode() or None, {"Content-Type": "application/json", "x-amz-acl": "public-read-write"}, method=method)).read().decode())`;
    const { stdout, stderr } = await offline.run([PYTHON, '-c', code, method, url, body]);
    expect(stderr).toBe('');
    return stdout;
  }

  async function expectToWork(location: string, more: NodeJS.ProcessEnv = {}): Promise<void> {
    const command = [PYTHON, '-X', 'utf8', path.join(FIXTURES, 'use_store.py'), LIBRARY, location, S3];
    const { stdout, stderr } = await offline.run(command, { env: { ...env, ...more } });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      nothing: {},
      absent: null,
      listed: { 'table/.empty': 5, 'table/at=00%3A00 ü+1/part-0': 4, 'table/at=00%3A00 ü+1/part-[0]*': 4 },
      read: 'rows',
      left: ['table/.empty', 'table/at=00%3A00 ü+1/part-0', 'tables/other'],
    });
  }

  beforeAll(async () => {
    offline = await Offline.start();
    const server = tools.s3Server(5000);
    await offline.serve(server.command, 5000, { env: server.env });
    await request('PUT', `${S3}/bucket`);
    const clients = new TestNode();
    clients.command(
      'aws',
      `exec ${tools
        .awsCli()
        .command.map((word) => `'${word}'`)
        .join(' ')} "$@"`,
    );
    env = { ...CLOUDS.emr.environment(S3, 'us-east-1'), PATH: `${clients.bin}:${process.env.PATH}` };
  }, 600_000);

  afterAll(() => offline.stop());

  test('a folder keeps objects as a bucket does', () => expectToWork(scratch()));

  test('s3a:// works through the built-in client', () => expectToWork('s3a://bucket/built in'));

  test('s3:// works through the aws command', () => expectToWork('s3://bucket/a/command'), 300_000);

  describeIf(hasGcloud(), 'gcloud is not installed')('and gcloud', () => {
    test('gs:// works through gcloud storage', async () => {
      await offline.serve(tools.gcsServer(4443).command, 4443);
      await request('POST', `${GCS}/storage/v1/b`, '{"name": "bucket"}');
      const { PATH, ...settings } = CLOUDS.dataproc.environment(GCS, '');
      await expectToWork('gs://bucket/a/command', { ...settings, CLOUDSDK_CONFIG: scratch() });
    }, 600_000);
  });

  test("the built-in client signs as AWS's own library does", async () => {
    const command = [tools.awsCli().command[0]!, path.join(FIXTURES, 'compare_signatures.py'), LIBRARY];

    const { stdout } = await offline.run(command, { env: { AWS_SESSION_TOKEN: 'a/session+token=' } });

    const pairs = JSON.parse(stdout) as [string, string][];
    expect(pairs).toHaveLength(3);
    for (const [ours, theirs] of pairs) expect(ours).toBe(theirs);
  });

  test('a half-written step in a bucket is found, discarded and resumed', async () => {
    const code = `import os, sys
sys.path.insert(0, sys.argv[1])
from multimno_node.stores.s3_http import S3HttpStore
S3HttpStore(sys.argv[2], "${S3}", None).write("Days/part-" + sys.argv[3], b"row")
sys.exit(sys.argv[3] == "first")`;
    const { action } = pythonStep(code, [LIBRARY, [{ value: 'home' }], [{ value: 'runId' }]]);
    const node = new TestNode({ home: 's3a://bucket/home', endpoint: S3 });
    node.deploy([{ ...rowStep('Days'), action }], { period: fixed('2023-01-08') });
    const launch = async (...args: string[]) =>
      (await offline.run(['bash', node.launcher, `layer=${node.layer}`, ...args])).status;

    expect(await launch('id=first')).toBe(1);
    expect(await launch('id=second', 'resume=latest')).toBe(75);
    expect(await launch('id=third', 'resume=latest', 'half-written=discard')).toBe(0);

    const keys = await request('GET', `${S3}/bucket?prefix=home/`);
    expect(keys.match(/Days\/part-\w+/g)).toEqual(['Days/part-third']);
    expect(keys).toContain('home/runs/third/record.json');
    expect(keys).not.toContain('state/locks');
  });

  test('a bucket that does not exist is named at once', async () => {
    const node = new TestNode({ home: 's3a://absent', endpoint: S3 }).deploy([]);

    const { status, stdout } = await offline.run(['bash', node.launcher, `layer=${node.layer}`]);

    expect(status).toBe(1);
    expect(stdout).toMatch(/create the bucket 'absent'\n[^]* failed \(exit 1\)\n$/);
  });
});

describe('a command that fails', () => {
  const read = (node: TestNode) => {
    const code = `import sys; sys.path.insert(0, sys.argv[1])
from multimno_node.stores.aws_cli import AwsCliStore
store = AwsCliStore("s3://bucket", None)
store.pauses = (0, 0)
print(store.read("key"))`;
    return node.spawn([PYTHON, '-c', code, LIBRARY]).ended();
  };

  test('twice is tried a third time', async () => {
    const node = new TestNode();
    node.command(
      'aws',
      'echo >>tries; (( $(wc -l <tries) > 2 )) || { echo SlowDown >&2; exit 1; }; printf rows >"${!#}"',
    );

    expect((await read(node)).output).toMatch(
      /^(multimno: could not read s3:\/\/bucket\/key, trying again: SlowDown\n){2}b'rows'\n$/,
    );
  });

  test.each([
    ['null', 'None\n'],
    ['[["key", 4]]', 'could not read s3://bucket/key: An error occurred (403)'],
  ])('with 403 means a missing object only if the listing agrees: %s', async (listing, said) => {
    const node = new TestNode();
    node.command(
      'aws',
      `[[ $* == *list-objects-v2* ]] && echo '${listing}' && exit; echo 'An error occurred (403)' >&2; exit 1`,
    );

    expect((await read(node)).output).toContain(said);
  });
});

test("gcloud is told to upload in one piece, since parts would lie outside the node's folder", async () => {
  const code = `import sys; sys.path.insert(0, sys.argv[1])
from multimno_node.stores.gcloud import GcloudStore
store = GcloudStore("gs://bucket/home")
store.pauses = ()
store.write("key", b"rows")
print("written")`;
  const node = new TestNode();
  node.command('gcloud', '[[ $CLOUDSDK_STORAGE_PARALLEL_COMPOSITE_UPLOAD_ENABLED == false ]]');

  expect((await node.spawn([PYTHON, '-c', code, LIBRARY]).ended()).output).toBe('written\n');
});
