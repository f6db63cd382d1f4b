import { arc } from '../../lib/workload/job/arc';
import { atlasChecks, type AtlasChecksProps } from '../../lib/workload/job/atlas-checks';
import { pyspark } from '../../lib/workload/job/pyspark';
import { sparkJar } from '../../lib/workload/job/spark-jar';
import { renderTemplate } from '../../lib/workload/template';
import type { SparkSubmit, Workload } from '../../lib/workload/workload';
import { scratch } from '../support/paths';

const baseDir = scratch({
  'my job.py': '',
  'a.jar': '',
  'job.conf': '\uFEFF{ stages: [] }\r\n',
  'book.ipynb': '{}',
  'checks.json': '{ "Check": { "limit": 1.0, }, } // note',
  'requirements.txt': '# pinned\nsix==1.16.0 \\\n  --hash=sha256:abc\n-r more/base.txt\n',
  'more/base.txt': 'toml ; python_version < "3.11"  # old\n-r ../requirements.txt\n',
  'editable.txt': 'six\n-e .\n',
});

const submitOf = ({ steps }: Workload) => (steps[0]!.action as { submit: SparkSubmit }).submit;
const argsOf = (workload: Workload) =>
  submitOf(workload).args.map((argument) =>
    renderTemplate(argument, (placeholder) => `<${Object.values(placeholder)[0]}>`),
  );
const idsOf = ({ findings }: Workload) => findings.map(({ id, key }) => `${id} ${key}`);

describe('pyspark', () => {
  const script = 'my job.py';

  test('text stays text, and only objects stand for what is known at launch', () => {
    const args = ['${home} $(x) {home}', ['--out=', { home: 'a\\b' }], { input: 'lake' }, { date: 'end' }, 5] as const;
    const workload = pyspark({ baseDir, script, args, inputs: { lake: 's3://lake/x' } });
    expect(argsOf(workload)).toEqual(['${home} $(x) {home}', '--out=<home>/a/b', '<input.lake>', '<end>', '5']);
    expect(submitOf(workload).entryPoint).toEqual([{ file: 'my_job.py' }]);
    expect(workload.findings).toEqual([]);
  });

  test('a requirements file is read with its includes, without hashes and comments', () => {
    const { runtime } = pyspark({ baseDir, script, requirements: 'requirements.txt' });
    expect(runtime.python!.requirements).toEqual(['six==1.16.0', 'toml ; python_version < "3.11"']);
  });

  test('all faults come at once', () => {
    const workload = pyspark({
      baseDir,
      script: 'absent.py',
      requirements: 'editable.txt',
      inputs: { lake: 's3://lake/x' },
      args: [{ input: 'lakes' }, { home: '../x' }],
    });
    expect(workload.findings).toMatchObject([
      { id: 'requirements-line', line: 2 },
      { id: 'file-unreadable', key: 'workload.script' },
      { id: 'unknown-reference', remedy: "Did you mean 'lake'?" },
      { id: 'unknown-reference', value: '../x' },
    ]);
  });

  test('a misspelt prop is a finding with the nearest name', () => {
    const { findings } = pyspark({ baseDir, script, requirments: [] } as never);
    expect(findings).toMatchObject([{ id: 'unknown-key', remedy: "Did you mean 'requirements'?" }]);
  });
});

describe('sparkJar', () => {
  test('a local jar travels with the run, and coordinates with the runtime', () => {
    expect(sparkJar({ baseDir, jar: 'a.jar' })).toMatchObject({ runtime: { jars: [] }, attachments: { 'a.jar': {} } });
    expect(sparkJar({ jar: 'org.example:app:1.0' }).runtime.jars).toEqual([
      { coordinates: 'org.example:app:1.0', withDependencies: true },
    ]);
  });
});

describe('atlasChecks', () => {
  const props: AtlasChecksProps = {
    baseDir,
    jar: 'a.jar',
    input: 's3://maps/atlas/',
    output: 'checks/',
    countries: ['EST', 'LVA'],
  };

  test('both jobs leave their results in the same place', () => {
    expect(argsOf(atlasChecks(props))).toEqual([
      '-input=s3://maps/atlas',
      '-output=<home>/checks/status',
      '-countries=EST,LVA',
      '-outputFormats=flags,metrics',
    ]);
    const sharded = atlasChecks({ ...props, sharded: true });
    expect(argsOf(sharded)).toContain('-output=<home>/checks');
    expect(submitOf(sharded).mainClass).toMatch(/\.ShardedIntegrityChecksSparkJob$/);
  });

  test('configuration is staged as strict JSON in which 1.0 is still a double', () => {
    const workload = atlasChecks({ ...props, configFiles: ['checks.json'] });
    expect(workload.files).toEqual({ 'atlas-configuration-1.json': '{"Check":{"limit":1.0}}' });
    expect(argsOf(workload)).toContain('-configFiles=file://<atlas-configuration-1.json>');
  });

  test("the jar's classes come first, unless that is turned off", () => {
    expect(atlasChecks({ ...props, isolateClassPath: false }).sparkConf).toEqual({});
    expect(atlasChecks(props).sparkConf).toEqual({
      'spark.driver.userClassPathFirst': 'true',
      'spark.executor.userClassPathFirst': 'true',
    });
  });

  test.each<[Partial<AtlasChecksProps>, string]>([
    [{ output: '' }, 'atlas-location workload.output'],
    [{ input: 'checks/atlas' }, 'atlas-location workload.output'],
    [{ configFiles: ['s3://maps/checks.json'] }, 'atlas-option workload.configFiles.0'],
    [{ options: { sharding: 'slippy@10' } }, 'atlas-option workload.options.sharding'],
    [{ options: { maproulette: 'host:443:project:key' } }, 'atlas-option workload.options.maproulette'],
    [{ countries: ['EE'] }, 'wrong-value workload.countries.0'],
  ])('%j is refused', (change, finding) => {
    expect(idsOf(atlasChecks({ ...props, ...change }))).toEqual([finding]);
  });
});

describe('arc', () => {
  const props = { baseDir, jar: 'a.jar', job: 'job.conf', environment: 'test' };

  test("each prop reaches Arc under the name in Arc's own table", () => {
    const workload = arc({
      ...props,
      tags: { team: 'a', cost: 7 },
      streaming: true,
      lintOnly: true,
      policies: { inlineSchema: false, inlineSql: false, notebooks: true, dropUnsupported: false },
      settings: { 'etl.config.storageLevel': 'DISK_ONLY' },
    });
    expect(argsOf(workload)).toEqual([
      '--etl.config.uri=classpath://arc-job/job.conf',
      '--etl.config.environment=test',
      '--etl.config.tags=team=a cost=7',
      '--etl.config.streaming=true',
      '--etl.config.lintOnly=true',
      '--etl.policy.inline.schema=false',
      '--etl.policy.inline.sql=false',
      '--etl.policy.ipynb=true',
      '--etl.policy.drop.unsupported=false',
      '--etl.config.storageLevel=DISK_ONLY',
    ]);
    expect(workload.attachments!['arc-job.jar']).toEqual({
      zipOf: { 'arc-job/job.conf': { text: '{ stages: [] }\n' } },
    });
  });

  test('a variable that an argument would damage goes by the environment alone', () => {
    const workload = arc({ ...props, variables: { PLAIN: 'a b', QUOTED: '"a"\\b', EMPTY: '' } });
    expect(argsOf(workload).slice(2)).toEqual(['--PLAIN=a b']);
    expect(workload.environment).toEqual({ PLAIN: 'a b', QUOTED: '"a"\\b', EMPTY: '' });
  });

  test('a notebook keeps the ending that Arc knows it by', () => {
    expect(argsOf(arc({ ...props, job: 'book.ipynb' }))[0]).toMatch(/\.ipynb$/);
  });

  test.each([
    [{ tags: { team: 'two words' } }, 'arc-value workload.tags.team'],
    [{ settings: { 'etl.config.job.name': 'a"b' } }, 'arc-value workload.settings.etl.config.job.name'],
    [{ job: 'book.ipynb', policies: { notebooks: false } }, 'arc-notebook-policy workload.job'],
  ])('%j is refused', (change, finding) => {
    expect(idsOf(arc({ ...props, ...change }))).toEqual([finding]);
  });
});
