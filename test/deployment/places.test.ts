import * as path from 'node:path';
import { deploymentFile, findingsIn, JOB } from '../support/deployment-file';
import { ROOT, scratch } from '../support/paths';

const placesIn = (file: string) => findingsIn(file).map(({ id, line }) => `${id} ${line}`);

test("a job's secret is found at its own line", () => {
  const lines = ['workload:', '  kind: pyspark', '  script: job.py', '  args:', '    - --password', '    - hunter2'];
  const file = deploymentFile([...lines, '  variables:', '    DB_PASSWORD: hunter2'].join('\n'));
  expect(placesIn(file)).toEqual(['secret-in-setting 6', 'secret-in-setting 8']);
});

test("one of Arc's variables, which is passed in two ways, is found once", () => {
  const text =
    'workload:\n  kind: arc\n  jar: ai.tripl:arc_2.12:4.2.0\n  job: a.conf\n  environment: test\n  variables: { PASSWORD: a }';
  const folder = scratch({ 'multimno.yaml': text, 'a.conf': 'stages: []' });
  expect(placesIn(path.join(folder, 'multimno.yaml'))).toEqual(['secret-in-setting 6']);
});

test("a Spark setting that Multimno's own file would override is found, and one that it lacks is not", () => {
  const configRoot = path.join(ROOT, 'assets', 'sample');
  const source = path.join(configRoot, 'app');
  const workload = {
    kind: 'multimno',
    source,
    configRoot,
    pipeline: 'config/pipeline.json',
    studyPeriod: '2023-01-08',
  };
  const text = `workload: ${JSON.stringify(workload)}\nsparkConf:\n  spark.sql.shuffle.partitions: 9\n  spark.executor.memory: 2g`;
  expect(placesIn(deploymentFile(text))).toEqual(['setting-overridden 3']);
});

test.each([
  [`${JOB}sparkConf:\n  executor.memory: 3g`, 'wrong-value 3'],
  [`${JOB}acknowledge:\n  - node-to-small`, 'acknowledge-unknown 3'],
  ['workload: { kind: pyspark, script: job.py, args: [{ date: end }] }', 'date-without-period 1'],
])('%j gets %s', (text, place) => {
  expect(placesIn(deploymentFile(text))).toEqual([place]);
});
