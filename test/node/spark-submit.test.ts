import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { ManifestStep } from '../../lib/bundle/bundle';
import { NODE_LAYOUT } from '../../lib/bundle/node-layout';
import { Tools } from '../../lib/rehearsal/tools';
import { PYTHON, pythonStep, TestNode } from '../support/launcher';

type Submit = Extract<ManifestStep['action'], { submit: unknown }>['submit'];

function submitting(submit: Partial<Submit>, more: Partial<ManifestStep> = {}): ManifestStep {
  const action = { submit: { entryPoint: [{ file: 'job.py' }], deployMode: 'client' as const, args: [], ...submit } };
  return pythonStep('', [], { action, ...more });
}

/** A node whose spark-submit only notes its arguments. */
function listeningNode(master: string): TestNode {
  const node = new TestNode({ master });
  node.command('spark-submit', 'printf "%s\\n" "$@" >"$CONTROL/arguments"');
  for (const jar of ['a.jar', 'b.jar']) fs.writeFileSync(`${node.root}${NODE_LAYOUT.jars}/${jar}`, '');
  return node;
}

function submitted(node: TestNode): string[] {
  return fs.readFileSync(`${node.control}/arguments`, 'utf8').trimEnd().split('\n');
}

function valuesOf(option: string, words: readonly string[]): string[] {
  return words.filter((_, index) => words[index - 1] === option);
}

describe("a command's own spark-submit", () => {
  const calling = (...words: string[]) => [pythonStep('', [], { action: { command: ['spark-submit', ...words] } })];

  test("gets the run's settings over its own options, and a launch's over the run's", async () => {
    const node = listeningNode('yarn');
    const own = ['--driver-memory', '1g', '--verbose', '--executor-cores=3', 'main.py', '--driver-memory', '--jars'];
    node.deploy(calling(...own), {
      sparkConf: { 'spark.driver.memory': '6g', 'spark.a': 'run', 'spark.b': [{ value: 'master' }] },
    });

    await node.succeed('conf.spark.a=a launch=1');

    expect(submitted(node)).toEqual([
      ...['--verbose', '--executor-cores', '3', '--conf', 'spark.driver.memory=6g'],
      ...['--conf', 'spark.a=a launch=1', '--conf', 'spark.b=yarn'],
      ...['--conf', expect.stringMatching(/^spark.yarn.tags=multimno-\w+$/), 'main.py', '--driver-memory', '--jars'],
    ]);
  });

  test("keeps the runtime's jars beside those that it or the run names", async () => {
    const node = listeningNode('yarn');
    node.deploy(calling('--jars', 'own.jar', '--conf', 'spark.yarn.tags=mine', 'main.py'), {
      sparkConf: { 'spark.jars': 'run.jar,own.jar' },
    });

    await node.succeed();

    const runtime = ['a', 'b'].map((name) => `local:${encodeURI(node.root)}${NODE_LAYOUT.jars}/${name}.jar`);
    expect(valuesOf('--jars', submitted(node))).toEqual([[...runtime, 'own.jar', 'run.jar'].join()]);
    expect(valuesOf('--conf', submitted(node))).toEqual([expect.stringMatching(/^spark.yarn.tags=mine,multimno-/)]);
  });

  test('fails clearly on a node without Spark', async () => {
    const { status, output } = await new TestNode().deploy(calling('main.py')).launch();

    expect(status).toBe(1);
    expect(output).toContain('spark-submit is neither on PATH nor in SPARK_HOME');
  });
});

describe('cluster mode', () => {
  const AWKWARD = 'a "b" $c `d` \\ {"e":{{f}}} <CPS>';

  function asYarnPassesIt(value: string): string {
    const expanded = value.replaceAll('{{', '$').replaceAll('}}', '').replaceAll('<CPS>', ':');
    return execFileSync('bash', ['-c', `export VALUE="${expanded}"; printf %s "$VALUE"`]).toString();
  }

  test('gives way to client mode where YARN would change an argument', async () => {
    const node = listeningNode('yarn').deploy([submitting({ deployMode: 'cluster', args: ['{"a":{"b":1}}'] })]);

    await node.succeed();

    expect(valuesOf('--deploy-mode', submitted(node))).toEqual(['client']);
  });

  test("on YARN sends the run's variables, files and attachments to the driver", async () => {
    const node = listeningNode('yarn');
    const attachments = { 'job.py': node.artifact('job'), 'tables/zones.bin': node.artifact('zones') };
    const step = submitting({ deployMode: 'cluster', args: [[{ file: 'a.conf' }]] });
    node.deploy([step], {
      attachments,
      environment: { STAGE: AWKWARD },
      files: { 'a.conf': [{ file: 'tables/zones.bin' }] },
    });

    await node.succeed();

    const words = submitted(node);
    const [archive, folder] = valuesOf('--archives', words)[0]!.split('#');
    const zipped = execFileSync(PYTHON, ['-m', 'zipfile', '-l', fileURLToPath(archive!)]).toString();
    expect(valuesOf('--deploy-mode', words)).toEqual(['cluster']);
    expect(valuesOf('--conf', words)).toContain('spark.yarn.maxAppAttempts=1');
    const variable = /^spark.yarn.appMasterEnv.STAGE=(.*)$/m.exec(words.join('\n'))![1]!;
    expect(asYarnPassesIt(variable)).toBe(AWKWARD);
    expect(fs.readFileSync(new URL(valuesOf('--files', words)[0]!), 'utf8')).toBe('/proc/self/cwd/tables/zones.bin');
    expect([folder, zipped]).toEqual(['tables', expect.stringContaining('zones.bin')]);
    expect(words.slice(-2)).toEqual([`${node.workdir}/job.py`, '/proc/self/cwd/a.conf']);
  });

  test.each([
    ['k8s://https://kubernetes.default.svc', {}, 'cluster mode needs YARN'],
    ['yarn', { CONTROL: { awsSecret: 'already set' } }, 'YARN would show its secrets'],
  ])('gives way to client mode on %s with the secrets %j', async (master, secrets, reason) => {
    const node = listeningNode(master);
    node.deploy([submitting({ deployMode: 'cluster', entryPoint: { jar: 'a.jar' }, mainClass: 'a.Main' })], {
      secrets,
    });

    const { output } = await node.succeed();

    expect(output).toContain(`runs in client mode, because ${reason}`);
    expect(submitted(node)).toEqual([
      ...['--deploy-mode', 'client', '--class', 'a.Main', '--conf', `spark.master=${master}`],
      ...['--conf', expect.stringContaining('tags'), `${node.root}${NODE_LAYOUT.jars}/a.jar`],
    ]);
  });
});

test('real Spark gets the settings before its driver starts, and its Parquet without rows counts as empty', async () => {
  const job = `import sys
from pyspark.sql import SparkSession
from helper import ROWS
spark = SparkSession.builder.getOrCreate()
print("heap", round(spark._jvm.Runtime.getRuntime().maxMemory() / 2**20, -2))
columns = ["id", "array(map('k', cast(id as decimal(9, 2)))) as nested", *(f"now() as t{n}" for n in range(20))]
for name, rows in ROWS.items():
    spark.range(rows).selectExpr(*columns).write.parquet(f"{sys.argv[1]}/{name}")`;
  const node = new TestNode();
  const home = { value: 'home' } as const;
  const results = { none: [home, '/none'], one: [home, '/one'] };
  node.deploy([submitting({ args: [[home]], pyFiles: [[{ file: 'lib/helper.py' }]] }, { results })], {
    files: { 'job.py': job, 'lib/helper.py': 'ROWS = {"none": 0, "one": 1}' },
    sparkConf: {
      'spark.driver.memory': '700m',
      'spark.driver.extraJavaOptions': '-XX:TieredStopAtLevel=1',
      'spark.ui.enabled': 'false',
    },
  });
  const environment = { PATH: process.env.PATH, SPARK_HOME: new Tools().sparkHome(), SPARK_LOCAL_IP: '127.0.0.1' };

  const { output, record } = await node.spawn(['bash', node.launcher, `layer=${node.layer}`], environment).ended();

  expect(output).toContain('heap 700');
  expect(fs.readdirSync(node.inHome('none'))).toContainEqual(expect.stringMatching(/^part-.*parquet$/));
  expect(record.results).toMatchObject([
    { name: 'none', empty: true },
    { name: 'one', empty: false },
  ]);
}, 300_000);
