import * as fs from 'node:fs';
import { sedonaJars } from '../../lib/bundle/jars/sedona';
import { computerWith, HERE, jar, namesByRole, Project, saved, wheel } from '../support/packages';

const AVRO = 'org.apache.spark:spark-avro_2.12:3.5.1';

describe('from Maven', () => {
  const project = new Project({});
  const bare = new Project(computerWith('none'));
  const runtime = { jars: [{ coordinates: AVRO, withDependencies: true }] };
  beforeAll(() => void project.stage(runtime));

  test('come with their dependencies, less what Spark supplies, and are then named without Maven', () => {
    const { jars, lock } = bare.stage(runtime, { lockFile: project.lockFile });
    expect(jars).toEqual([
      { file: 'spark-avro_2.12-3.5.1.jar', coordinates: AVRO },
      { file: 'xz-1.9.jar', coordinates: 'org.tukaani:xz:1.9' },
    ]);
    expect(Object.values(lock.jars).map(({ licenses }) => licenses)).toEqual([
      [expect.stringContaining('Apache')],
      ['Public Domain'],
    ]);
  });

  test('are refused if their hash is not the locked one', () => {
    const lock = JSON.parse(fs.readFileSync(project.lockFile, 'utf8'));
    lock.jars[AVRO].sha256 = '0'.repeat(64);
    const staged = project.stage(runtime, { lockFile: saved({ 'lock.json': JSON.stringify(lock) }) });
    expect(() => project.build(staged)).toThrow(
      new RegExp(`^${AVRO} from Maven has the SHA-256 \\w{64}, but .* has 0{64}`),
    );
  });

  test('need mvn, and say so', () => {
    expect(() => bare.stage(runtime)).toThrow(`staging ${AVRO} needs Maven, and mvn is not on PATH`);
  });

  test.each(['a:b', 'a:b:[1,2)', 'a:b:LATEST', 'a:b:1</version>', '..:b:1'])('cannot be named %s', (coordinates) => {
    expect(() => bare.stage({ jars: [{ coordinates }] })).toThrow('does not name one jar');
  });
});

describe('local jars', () => {
  const project = new Project(computerWith('none'));

  test('need no tool, and get a name that spark.jars can hold', () => {
    const staged = project.stage({ jars: [{ path: saved(jar('my job, final.jar')) }] });
    expect(staged.jars).toEqual([{ file: 'my_job__final.jar' }]);
    expect(Object.keys(project.build(staged))).toContain('own jars');
  });

  test('must not be a saved error page', () => {
    const path = saved({ 'sedona.jar': '<html>404</html>' });
    expect(() => project.stage({ jars: [{ path }] })).toThrow(`${path} is not a jar`);
  });

  test('must differ in name if they differ in content', () => {
    const jars = ['one', 'two'].map((content) => ({ path: saved(jar('job.jar', content)) }));
    expect(() => project.stage({ jars })).toThrow('two different jars are named job.jar');
  });
});

describe("Sedona's jars", () => {
  const coordinates = (version: string, spark: string) =>
    sedonaJars(version, { ...HERE, spark }, undefined, []).map((it) => ('coordinates' in it ? it.coordinates : ''));

  test.each([
    ['1.6.1', '3.5', 'sedona-spark-shaded-3.5_2.12:1.6.1', ['org.datasyslab:geotools-wrapper:1.6.0-28.2']],
    ['1.6.1', '3.3', 'sedona-spark-shaded-3.0_2.12:1.6.1', ['org.datasyslab:geotools-wrapper:1.6.0-28.2']],
    ['1.7.2', '3.3', 'sedona-spark-shaded-3.3_2.12:1.7.2', ['org.datasyslab:geotools-wrapper:1.7.1-28.5']],
    ['1.9.0', '3.5', 'sedona-spark-shaded-3.5_2.12:1.9.0', []],
  ])('follow version %s on Spark %s', (version, spark, shaded, wrapper) => {
    expect(coordinates(version, spark)).toEqual([`org.apache.sedona:${shaded}`, ...wrapper]);
  });

  test('must have the version of the Python package', () => {
    const named = [{ path: '/jars/sedona-spark-shaded-3.5_2.12-1.6.0.jar' }];
    expect(() => sedonaJars('1.6.1', HERE, named, [])).toThrow('1.6.0.jar does not go with apache-sedona 1.6.1');
  });

  test('are staged only if the environment holds apache-sedona', () => {
    const project = new Project();
    const python = { requirements: [], sedonaJars: [{ path: saved(jar('sedona-spark-shaded-3.5_2.12-1.6.1.jar')) }] };
    expect(namesByRole(project.stage({ python, jars: [] }))).not.toHaveProperty('jars');
    const wheels = [saved(wheel('apache_sedona-1.6.1'))];
    expect(namesByRole(project.stage({ python: { ...python, wheels }, jars: [] }))).toHaveProperty('jars');
  });
});
