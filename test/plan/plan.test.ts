import fc from 'fast-check';
import type { DeploymentOptions } from '../../lib/plan/options';
import { planDeployment } from '../../lib/plan/plan';
import { parseMebibytes, sparkSizing } from '../../lib/plan/sizing';
import { checkSupport, pythonSatisfies } from '../../lib/plan/version-checks';
import type { Step, Workload } from '../../lib/workload/workload';
import { machine, PROFILE } from '../support/profile';

const step = (args: string[] = [], more: Partial<Step> = {}): Step => ({
  name: 'job',
  key: 'job',
  writes: 'unaccounted',
  action: { submit: { entryPoint: 'job.py', deployMode: 'client', args } },
  ...more,
});
const DATED = [step([], { period: { unit: 'day', daysBefore: 1, daysAfter: 1 } })];

function plan(workload: Partial<Workload>, options: Partial<DeploymentOptions> = {}) {
  const base: Workload = {
    name: 'job',
    accepts: {},
    runtime: { jars: [] },
    steps: [step()],
    sparkConf: {},
    findings: [],
  };
  return planDeployment({ workload: { ...base, ...workload }, ...options }, PROFILE);
}

test('by default there is one run, on deploy, and nothing to report', () => {
  expect(plan({})).toMatchObject({ runs: [{ name: 'main', onDeploy: true }], findings: [] });
});

test.each<[string, Partial<Workload>, Partial<DeploymentOptions>?]>(
  [
    ['spark-version', { accepts: { spark: ['3.3'] } }],
    ['spark-version', { runtime: { jars: [{ coordinates: 'org.apache.sedona:sedona-spark-shaded-3.4_2.12:1.6.1' }] } }],
    ['scala-version', { runtime: { jars: [{ path: '/jars/library_2.13-1.0.jar' }] } }],
    ['python-version', { accepts: { python: '>=3.12' } }],
    ['java-version', { accepts: { minimumJava: 17 } }],
    ['node-too-small', { accepts: { minimumNode: { cores: 8, memoryGiB: 16 } } }],
    ['memory-unavailable', { sparkConf: { 'spark.executor.memory': '24g' } }],
    ['memory-unavailable', {}, { sparkConf: { 'spark.driver.memory': '17g' } }],
    ['memory-unreadable', { sparkConf: { 'spark.driver.memory': '1.5g' } }],
    ['memory-unreadable', { sparkConf: { 'spark.executor.memory': '6' } }],
    ['count-unreadable', { sparkConf: { 'spark.executor.cores': 'four' } }],
    ['managed-setting', {}, { sparkConf: { 'spark.submit.deployMode': 'cluster' } }],
    [
      'setting-overridden',
      { sparkConfInCode: { 'spark.a': { file: 'g.ini', line: 3 } } },
      { sparkConf: { 'spark.a': 1 } },
    ],
    ['location-not-granted', { steps: [step(['--in=s3://lake/events2'])], inputs: { events: 's3://lake/events' } }],
    ['scala-version', { attachments: { 'app.jar': { path: '/jars/app_2.13-1.0.jar' } } }],
    ['sedona-version', { accepts: { sedona: '1.4.1' } }],
    [
      'sedona-version',
      { accepts: { sedona: '1.6.1' }, runtime: { jars: [], python: { requirements: ['apache-sedona==1.7.1'] } } },
    ],
    ['study-period', { studyPeriod: '2023-02-30' }, { runs: { night: { studyPeriod: 'yesterday' } } }],
    ['cores-unavailable', { sparkConf: { 'spark.executor.cores': '9' } }],
    ['managed-setting', { sparkConf: { 'spark.master': 'local[*]' } }],
    ['setting-needs-internet', { sparkConf: { 'spark.jars.packages': 'a:b:1' } }, { airGapped: true }],
    ['input-location', { inputs: { events: 'gs://lake/events' } }],
    ['input-location', { inputs: { events: 's3://lake/*' } }],
    ['secret-platform', { secrets: { KEY: { gcpSecret: 'projects/p/secrets/s' } } }],
    ['possible-secret', { steps: [step(['--api-token', 'abc'])] }],
    ['run-name', {}, { runs: { 'Night run': {} } }],
    ['run-name', {}, { runs: {} }],
    ['token-in-run', { secrets: { KEY: { awsSecret: '${Token[TOKEN.12]}' } } }],
    ['run-override', {}, { runs: { night: { pipeline: 'p.json' } } }],
    ['study-period', { studyPeriod: { start: '03/04/2023', end: '2023-04-05' } }],
    ['run-time-zone', {}, { runs: { night: { timeZone: 'Madrid' } } }],
    ['schedule', {}, { runs: { night: { schedule: 'daily' } } }],
    ['schedule-fixed-period', { steps: DATED }, { runs: { night: { schedule: '0 2 * * *' } } }],
    ['schedule-too-early', { steps: DATED }, { runs: { month: { schedule: '0 2 1 * *', studyPeriod: 'last month' } } }],
  ].map(([id, workload, options = {}]) => [id, workload, options] as never),
)('finds %s in %j %j', (id, workload, options) => {
  expect(plan(workload, options).findings.map((finding) => finding.id)).toEqual([id]);
});

test.each<Partial<Workload>>([
  { sparkConf: { 'spark.hadoop.fs.s3a.secret.key': 'hunter2' } },
  { sparkConf: { 'spark.my.url': 'jdbc:postgresql://db/x?user=a&password=hunter2' } },
  { steps: [step(['--password', 'hunter2'])] },
  { steps: [step(['--source=https://user:hunter2@example.org'])] },
])('a secret in %j is an error that does not repeat it', (workload) => {
  const { findings } = plan(workload);
  expect(findings).toMatchObject([{ id: 'secret-in-setting' }]);
  expect(JSON.stringify(findings)).not.toContain('hunter2');
});

test('a location within an input, or outside any bucket, passes', () => {
  const steps = [step(['s3://lake/events/day=1', 's3://lake/events', 'https://example.org/a'])];
  expect(plan({ steps, inputs: { events: 's3://lake/events/' } }).findings).toEqual([]);
});

test("Sedona's jar for Spark 3.0 also serves Spark 3.3, for which Sedona 1.8 has none", () => {
  const on33 = (runtime: Workload['runtime']) =>
    planDeployment({ workload: plan({ runtime }).options.workload }, { ...PROFILE, spark: '3.3' }).findings;
  expect(on33({ jars: [{ coordinates: 'org.apache.sedona:sedona-spark-shaded-3.0_2.12:1.6.1' }] })).toEqual([]);
  expect(on33({ jars: [], python: { requirements: ['apache-sedona==1.8.0'] } })).toMatchObject([
    { id: 'sedona-version' },
  ]);
});

test('settings that only speak of secrets pass', () => {
  const sparkConf = {
    'spark.hadoop.fs.s3a.aws.credentials.provider': 'org.example.Provider',
    'spark.kubernetes.executor.secretKeyRef.DB_PASSWORD': 'db:password',
  };
  expect(plan({ sparkConf }).findings).toEqual([]);
});

test('a cluster that is refused is told which ones fit', () => {
  expect(plan({ accepts: { spark: ['3.3'] } }).findings[0]!.remedy).toContain('EMR 6.8 to 6.11, Dataproc 2.1');
});

test('a warning can be acknowledged, and an error only if its rule says so', () => {
  const finding = { message: '', remedy: '', severity: 'error' } as const;
  const findings = [
    { ...finding, id: 'soft', severity: 'warning' as const },
    { ...finding, id: 'erases', acknowledgeable: true },
    { ...finding, id: 'hard' },
  ];
  const left = plan({ findings }, { acknowledge: ['soft', 'erases', 'hard'] }).findings;
  expect(left.map(({ id }) => id)).toEqual(['hard', 'acknowledge-error']);
});

test('support is judged against the day that is given', () => {
  expect(checkSupport(PROFILE, '2027-08-31')).toEqual([]);
  expect(checkSupport(PROFILE, '2027-09-01')).toMatchObject([{ id: 'release-unsupported' }]);
});

test.each([
  ['>= 3.9', true],
  ['>=3.9,<3.11', false],
  ['<3.11.5', true],
  ['~=3.9', true],
  ['~=3.9.1', false],
  ['==3.11.*', true],
  ['!=3.11.*', false],
  ['>=3,<4', true],
])('Python 3.11 against %s is %s', (specifier, fits) => {
  expect(pythonSatisfies('3.11', specifier)).toBe(fits);
});

test('sizes are read as Spark reads them', () => {
  expect(['6g', '6GB', '512', '2048k', '1048576b', '1t', '6 g'].map(parseMebibytes)).toEqual([
    6144,
    6144,
    512,
    2,
    1,
    1048576,
    undefined,
  ]);
});

test("executors fill most of any worker, and leave room for YARN's application master", () => {
  fc.assert(
    fc.property(fc.constantFrom(2, 4, 8, 16, 30, 48, 96), fc.constantFrom(2, 4, 8), (cores, gibibytesPerCore) => {
      const worker = machine(cores, cores * gibibytesPerCore);
      const sizes = sparkSizing({ ...PROFILE, worker });
      const executors = Math.floor(cores / Number(sizes['spark.executor.cores']));
      const used =
        executors *
        (parseMebibytes(sizes['spark.executor.memory']!)! + parseMebibytes(sizes['spark.executor.memoryOverhead']!)!);
      expect(used).toBeLessThanOrEqual(worker.schedulableMiB - 1024);
      expect(used).toBeGreaterThan((worker.schedulableMiB - 1024) * 0.95);
    }),
    { seed: 1 },
  );
});
