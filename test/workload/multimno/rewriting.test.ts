import * as path from 'node:path';
import type { Workload } from '../../../lib/workload/workload';
import {
  build,
  DAYS,
  GENERAL,
  ids,
  onNode,
  PERIOD,
  pipelineJson,
  readWithPython,
  stepInis,
} from '../../support/multimno-project';

/** What the first component reads on a node. */
function seen(workload: Workload): Record<string, Record<string, string | null>> {
  const [reading = 'syntax'] = readWithPython([stepInis(workload, workload.steps[0]!, PERIOD)]);
  if (reading === 'syntax') throw new Error('configparser refuses the deployed files');
  return reading;
}

const cleaning = (text: string) => ({ components: [['EventCleaning', DAYS + text]] }) as const;

describe('the deployed copy', () => {
  test("has the cluster's home, logs and master, also where a component file sets its own", () => {
    const workload = build(cleaning('[Paths]\nhome_dir = C:\\data\n[Spark]\nspark.master = local[2]\n'));
    expect(seen(workload)).toMatchObject({
      'Paths.Silver': { event_data_silver: '<home>/silver/events' },
      Logging: { report_path: '<logs>' },
      Spark: { 'spark.master': '<master>' },
    });
    expect(workload.files?.['steps/general.ini']).toContainEqual({ value: 'home', escape: 'ini' });
    expect(workload.changes).toContainEqual({
      file: expect.stringMatching(/1\.ini$/),
      setting: '[Spark] spark.master',
      from: 'local[2]',
      to: '<master>',
      reason: "the work runs on the cluster's workers",
    });
  });

  test('gets the keys without which no session starts', () => {
    expect(seen(build({ files: { 'general.ini': '' } })).Spark).toEqual({
      'spark.master': '<master>',
      session_name: 'Multimno',
    });
  });

  test("loses one computer's sizes, host, event log and Python, and keeps what referred to them", () => {
    const dropped = ['driver.memory', 'executor.memory', 'driver.host', 'eventLog.enabled', 'pyspark.python'];
    const workload = build({
      general: `${dropped.map((key) => `spark.${key} = 6g\n`).join('')}spark.driver.maxResultSize = \${spark.driver.memory}\n`,
    });
    expect(seen(workload).Spark).toEqual({
      session_name: 'Test',
      'spark.master': '<master>',
      'spark.driver.maxResultSize': '6g',
    });
    expect(workload.sparkConf).toEqual({});
    expect(workload.changes?.filter(({ to }) => to === undefined)).toHaveLength(dropped.length);
  });

  test("hands spark-submit what the driver's JVM needs before it starts", () => {
    const workload = build({ general: 'spark.driver.extraJavaOptions = -Dcost=$$5 -Dhome=${Paths:home_dir}\n' });
    expect(workload.sparkConf).toEqual({ 'spark.driver.extraJavaOptions': ['-Dcost=$5 -Dhome=', { value: 'home' }] });
    expect(workload.sparkConfOrigins).toMatchObject({ 'spark.driver.extraJavaOptions': { line: 22 } });
  });

  test('two components that disagree on such a setting get a warning', () => {
    const components = ['a', 'b'].map(
      (dir, index) =>
        [['EventCleaning', 'NetworkCleaning'][index]!, `${DAYS}[Spark]\nspark.local.dir = /${dir}\n`] as const,
    );
    expect(ids(build({ components }).findings)).toEqual(['spark-setting-conflict']);
  });
});

describe('settings', () => {
  test('win over both files and over our own rewrites', () => {
    const settings = {
      General: { local_timezone: 'Europe/Tallinn' },
      EventCleaning: { share: 0.5 },
      Logging: { report_path: '/var/log/mine' },
      Spark: { 'spark.eventLog.enabled': true, 'spark.executor.memory': '9g' },
    };
    const workload = build({
      ...cleaning('share = 1\n[General]\nlocal_timezone = UTC\n[Spark]\nspark.executor.memory = 2g\n'),
      settings,
    });
    const values = seen(workload);
    expect(values).toMatchObject({
      General: settings.General,
      EventCleaning: { share: '0.5' },
      Logging: settings.Logging,
    });
    expect(values.Spark).toEqual({
      session_name: 'Test',
      'spark.master': '<master>',
      'spark.eventLog.enabled': 'true',
    });
    expect(workload).toMatchObject({
      findings: [],
      timeZone: 'Europe/Tallinn',
      sparkConf: { 'spark.executor.memory': '9g' },
      sparkConfOrigins: { 'spark.executor.memory': { key: 'workload.settings.Spark.spark.executor.memory' } },
    });
  });

  test('stay literal text', () => {
    const note = ' ${Paths:home_dir} costs $5 # each\n[Spark]\n# spark.master = local\n';
    expect(seen(build({ ...cleaning('note = x\n'), settings: { EventCleaning: { note } } })).EventCleaning?.note).toBe(
      note,
    );
  });

  test.each([
    ['bounding_box', "__import__('os').getcwd()", true],
    ['bounding_box', "f'{1}'", true],
    ['bounding_box', "''' ' ''' + open('x').read() + ''' ' '''", true],
    ['bounding_box', '1..real', true],
    ['own_list', 'nuts', true],
    ['bounding_box', "{'min_lon': -3.7, 'names': ('a(b)', None), 'step': 1e-3}", false],
    ['own_text', 'open(x)', false],
  ])('never become code: %s = %s', (key, text, refused) => {
    const workload = build({
      ...cleaning("bounding_box = {}\nown_list = ['a']\nown_text = a\n"),
      settings: { EventCleaning: { [key]: text } },
    });
    expect(ids(workload.findings)).toEqual(refused ? ['setting-is-code'] : []);
    expect(stepInis(workload, workload.steps[0]!)[1].includes(text)).toBe(!refused);
  });

  test.each([[{ 'A]\n[B': { k: 'v' } }], [{ General: { 'k = v': 'v' } }], [{ General: { local_timezone: 'a\rb' } }]])(
    'that no INI file can hold are refused: %j',
    (settings) => expect(ids(build({ settings }).findings)).toEqual(['setting-text']),
  );

  test.each([
    [{ General: { local_timezon: 'UTC' } }, '[General] local_timezone'],
    [{ Genral: { local_timezone: 'UTC' } }, '[General] local_timezone'],
    [{ Paths: { event_data_bronze: 'x' } }, '[Paths.Bronze] event_data_bronze'],
  ])('with a key that no file has get a warning: %j', (settings, meant) => {
    expect(build({ settings }).findings).toMatchObject([
      { id: 'unknown-setting', remedy: expect.stringContaining(`Did you mean ${meant}?`) },
    ]);
  });

  test("of a run are reported under the run's name", () => {
    const { findings } = build().forRun!({ name: 'nightly', settings: { General: { zone: 'UTC' } } });
    expect(findings).toMatchObject([{ id: 'unknown-setting', key: 'runs.nightly.settings.General.zone' }]);
  });

  test('that make Spark local get a warning', () => {
    expect(ids(build({ settings: { Spark: { 'spark.master': 'local[*]' } } }).findings)).toEqual(['local-master']);
  });

  test("of a run are merged over the workload's, with its own pipeline and period", () => {
    const workload = build({
      components: [
        ['EventCleaning', `${DAYS}a = 0\nb = 0\n`],
        ['NetworkCleaning', `${DAYS}c = 0\n`],
      ],
      settings: { EventCleaning: { a: 1, b: 1 }, NetworkCleaning: { c: 1 } },
      files: { 'short.json': pipelineJson([['EventCleaning', '1.ini']]) },
    });
    const run = workload.forRun!({
      pipeline: 'short.json',
      settings: { EventCleaning: { b: 2 } },
      studyPeriod: 'yesterday',
    });
    expect(seen(run).EventCleaning).toMatchObject({ a: '1', b: '2' });
    expect(run).toMatchObject({
      findings: [],
      studyPeriod: 'yesterday',
      runtime: workload.runtime,
      steps: [{ key: workload.steps[0]?.key }],
    });
    expect(seen(workload.forRun!({})).EventCleaning).toMatchObject({ a: '1', b: '1' });
  });
});

describe('data paths', () => {
  const inputs = { event_data_bronze: 's3://lake/events/' };
  const withEvents = (location: string) => ({
    files: { 'general.ini': GENERAL.replace('${Paths:home_dir}/bronze/events', location) },
  });

  test('an input is read where it is', () => {
    const workload = build({ ...withEvents('/mnt/events'), inputs });
    expect(seen(workload)['Paths.Bronze']).toEqual({ event_data_bronze: '<input.event_data_bronze>' });
    expect(workload).toMatchObject({ inputs, findings: [] });
  });

  test('an input that no file has is refused, in every run', () => {
    const workload = build({ inputs: { event_data_bronce: 's3://lake/events/' } });
    const refusal = [{ id: 'unknown-input', remedy: "Did you mean 'event_data_bronze'?" }];
    expect(workload.findings).toMatchObject(refusal);
    expect(workload.forRun!({ pipeline: 'pipeline.json' }).findings).toMatchObject(refusal);
  });

  test.each(['SyntheticEvents', 'DataFiltering'])('%s may not write to an input', (id) => {
    expect(ids(build({ components: [[id, DAYS]], inputs }).findings)).toEqual(['writes-to-input']);
  });

  test.each([
    ['/mnt/events', 'local-data-path'],
    ['events', 'local-data-path'],
    ['file:///mnt/events', 'local-data-path'],
    ['D:\\events', 'local-data-path'],
    ['s3://lake/events', 'path-outside-home'],
  ])('%s is reported as %s', (location, id) => {
    expect(build(withEvents(location)).findings).toMatchObject([{ id, line: 11 }]);
  });
});

describe('spark_submit_args', () => {
  test('that are Spark settings join those of the run, where the plan checks them', () => {
    const workload = build({
      args: ['--driver-memory=6G', '--executor-memory', '900g', '--conf', 'spark.a=b=c', '--master=yarn', '--verbose'],
    });
    expect(workload.findings).toEqual([]);
    expect(workload.sparkConf).toEqual({
      'spark.driver.memory': '6G',
      'spark.executor.memory': '900g',
      'spark.a': 'b=c',
    });
    expect(workload.sparkConfOrigins?.['spark.executor.memory']).toMatchObject({ line: 5 });
    const argumentsIn = (file: Parameters<typeof onNode>[0]) => JSON.parse(onNode(file)).spark_submit_args;
    expect(argumentsIn(workload.steps[0]?.files?.['steps/01-EventCleaning.json'])).toEqual(['--verbose']);
    expect(argumentsIn(workload.files?.['pipeline.json'])).toContain('--conf=spark.driver.memory=6G');
  });

  test("a jar on this computer is staged beside Sedona's, not in their place", () => {
    const workload = build({
      args: ['--jars=lib\\own one.jar,/opt/jars/geotools-wrapper-1.6.1-28.2.jar'],
      files: { 'lib/own one.jar': 'PK' },
    });
    expect(workload).toMatchObject({
      findings: [],
      runtime: { jars: [{ path: expect.stringContaining(path.join('lib', 'own one.jar')) }] },
    });
    expect(workload.sparkConf).toEqual({});
  });

  test.each([
    [['--name=a[1]'], 'submit-argument', 'refuses'],
    [['--master=local[*]'], 'submit-master', 'local[*]'],
    [['--conf spark.a=b'], 'submit-argument', 'a space'],
    [['--name=año'], 'submit-argument', 'adds quotes'],
    [['--driver-memroy=6g'], 'submit-argument', 'no option'],
    [['--driver-memory', '--verbose'], 'submit-argument', 'has no value'],
    [['6g'], 'submit-argument', 'the program to run'],
    [['--properties-file=x.conf'], 'submit-argument', "the cluster's settings"],
    [['--master=spark://host:7077'], 'submit-master', 'spark://host:7077'],
    [['--deploy-mode', 'cluster'], 'submit-master', 'cluster'],
    [['--jars=gone.jar'], 'submit-file', 'gone.jar'],
    [['--py-files=helpers.zip'], 'submit-file', 'helpers.zip'],
    [['--packages=org.apache.sedona:sedona-spark-3.5_2.12:1.5.1'], 'sedona-jar-version', '1.6.1'],
  ])('%j is refused', (args, id, message) => {
    expect(build({ args }).findings).toMatchObject([{ id, line: 4, message: expect.stringContaining(message) }]);
  });

  test('a refused argument does not give away its secret', () => {
    const { findings, changes } = build({
      args: ['--conf', 'spark.db.password=hunter2!', '--conf=spark.api.secret=swordfish'],
    });
    expect(ids(findings)).toEqual(['submit-argument']);
    expect(JSON.stringify([findings, changes])).not.toMatch(/hunter2|swordfish/);
  });
});
