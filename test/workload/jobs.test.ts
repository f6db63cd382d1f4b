import { zipSync } from 'fflate';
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
  'app.jar': zipSync({
    'META-INF/MANIFEST.MF': Buffer.from('Manifest-Version: 1.0\r\n'),
    'org/example/Main.class': Buffer.from(''),
  }),
  'runnable.jar': zipSync({ 'META-INF/MANIFEST.MF': Buffer.from('Main-Class: org.example.Main\r\n') }),
  'empty.conf': '',
  'stages.conf': [
    'OWN = 1 # ${COMMENTED}',
    'stages: [{ environments: [production, "test"], sql: "${QUOTED}", n: ${OWN}, m: ${?MAYBE}',
    '  inputURI: ${SOURCE}"/a", password: ${PASSWORD} }]',
  ].join('\n'),
  'query.ipynb': String.raw`{ "source": "SELECT\n a.id", }`,
  'broken.ipynb': '{ "cells": [',
  'list.json': '[]',
  'escapes.json': String.raw`{ "separator": "a\tb.txt" }`,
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
      { id: 'requirement', line: 2 },
      { id: 'file-unreadable', key: 'workload.script' },
      { id: 'unknown-reference', remedy: "Did you mean 'lake'?" },
      { id: 'unknown-reference', value: '../x' },
    ]);
  });

  test('a misspelt prop is a finding with the nearest name, and hides no other', () => {
    const { findings } = pyspark({ baseDir, script: 'absent.py', requirments: [] } as never);
    expect(findings).toMatchObject([
      { id: 'unknown-key', remedy: "Did you mean 'requirements'?" },
      { id: 'file-unreadable' },
    ]);
  });

  test('listed requirements and wheels are checked without a build', () => {
    expect(idsOf(pyspark({ baseDir, script, requirements: ['six', 'numpy=1.26'] }))).toEqual([
      'requirement workload.requirements.1',
    ]);
    expect(idsOf(pyspark({ baseDir, script, wheels: ['a.jar'] }))).toEqual(['wrong-value workload.wheels.0']);
  });

  test('files that include each other many times over are read once each', () => {
    const files = Array.from({ length: 30 }, (_, n) => [`${n}.txt`, `p${n}\n${`-r ${(n + 1) % 30}.txt\n`.repeat(3)}`]);
    const { runtime } = pyspark({ baseDir: scratch(Object.fromEntries(files)), script, requirements: '0.txt' });
    expect(runtime.python!.requirements).toHaveLength(30);
  });

  test('a faulty name is shown, and not the value that it was given', () => {
    const { findings } = pyspark({ baseDir, script, sparkConf: { 'fs.s3a.secret.key': 'hunter2' } });
    expect(findings).toMatchObject([{ id: 'wrong-value', value: 'fs.s3a.secret.key' }]);
    expect(JSON.stringify(findings)).not.toContain('hunter2');
  });

  test('two files of one name are refused', () => {
    expect(idsOf(pyspark({ baseDir, script, files: ['a.jar', 'more/../a.jar'] }))).toEqual([
      'name-clash workload.files.1',
    ]);
  });
});

describe('sparkJar', () => {
  test.each<[string, string | undefined, string[]]>([
    ['app.jar', 'org.example.Main', []],
    ['runnable.jar', undefined, []],
    ['app.jar', undefined, ["Set 'mainClass'."]],
    ['app.jar', 'Main', ['Did you mean org.example.Main?']],
    ['app.jar', 'org.exampel.Main', ['Did you mean org.example.Main?']],
  ])('%s with the main class %s gets the advice %j', (jar, mainClass, remedies) => {
    expect(sparkJar({ baseDir, jar, mainClass }).findings.map(({ remedy }) => remedy)).toEqual(remedies);
  });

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

  test('an escape in the configuration is never taken for a path', () => {
    const [staged] = Object.values(atlasChecks({ ...props, configFiles: ['escapes.json'] }).files!);
    expect(JSON.parse(staged as string)).toEqual({ separator: 'a\tb.txt' });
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
    [{ output: { input: 'maps' }, inputs: { maps: 's3://maps/x' } }, 'atlas-location workload.output'],
    [{ configFiles: ['list.json'] }, 'atlas-configuration workload.configFiles.0'],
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

  test("a notebook is staged as strict JSON with its cells' text unchanged", () => {
    expect(arc({ ...props, job: 'query.ipynb' }).attachments!['arc-job.jar']).toEqual({
      zipOf: { 'arc-job/job.ipynb': { text: JSON.stringify({ source: 'SELECT\n a.id' }) } },
    });
  });

  test('an unset variable and an environment that no stage lists are found at their lines', () => {
    const job = { ...props, job: 'stages.conf', secrets: { PASSWORD: { awsSecret: 'name' } } };
    expect(arc({ ...job, variables: { SOURCE: 'a' } }).findings).toEqual([]);
    expect(arc({ ...job, variables: { SORCE: 'a' }, environment: 'prod' }).findings).toMatchObject([
      { id: 'arc-variable', line: 3, value: 'SOURCE', remedy: 'Did you mean SORCE?' },
      { id: 'arc-environment', line: 2, message: expect.stringContaining('production, test') },
    ]);
  });

  test.each([
    [{ job: 'empty.conf' }, 'arc-job-file undefined'],
    [{ job: 'broken.ipynb' }, 'json-syntax undefined'],
    [{ settings: { ETL_CONF_ENV: 'other' } }, 'arc-value workload.settings.ETL_CONF_ENV'],
    [{ tags: { team: 'two words' } }, 'arc-value workload.tags.team'],
    [{ settings: { 'etl.config.job.name': 'a"b' } }, 'arc-value workload.settings.etl.config.job.name'],
    [{ job: 'book.ipynb', policies: { notebooks: false } }, 'arc-notebook-policy workload.job'],
  ])('%j is refused', (change, finding) => {
    expect(idsOf(arc({ ...props, ...change }))).toEqual([finding]);
  });
});
