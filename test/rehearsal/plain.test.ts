import * as fs from 'node:fs';
import * as path from 'node:path';
import { rehearse } from '../../lib/rehearsal/plain';
import { thisComputer } from '../../lib/rehearsal/profile';
import { onPath } from '../../lib/rehearsal/programs';
import { describeFailure, describeRehearsal } from '../../lib/rehearsal/report';
import { describeIf } from '../support/conditions';
import { canGoOffline } from '../support/offline';
import { scratch } from '../support/paths';
import { shellWorkload, SPARK_TIMEOUT } from '../support/rehearsal';

const INTERFACES = 'tail -n +3 /proc/net/dev | cut -d: -f1 | xargs echo interfaces';

jest.setTimeout(SPARK_TIMEOUT);

describeIf(canGoOffline && onPath('java') !== undefined, 'needs Java and network namespaces')(
  'a plain rehearsal',
  () => {
    test('has loopback alone when air-gapped', async () => {
      const { lastLines, notes } = await rehearse(
        { workload: shellWorkload([INTERFACES]), airGapped: true },
        { out: scratch() },
      );
      expect(lastLines).toContain('interfaces lo');
      expect(notes).toEqual([]);
    });

    test('says so where the air gap cannot be enforced', async () => {
      const before = process.env.PATH;
      const programs = scratch();
      fs.symlinkSync('/bin/false', path.join(programs, 'unshare'));
      process.env.PATH = `${programs}:${before}`;
      try {
        const rehearsal = await rehearse({ workload: shellWorkload(['true']), airGapped: true }, { out: scratch() });
        expect(rehearsal).toMatchObject({ exitCode: 0, notes: [expect.stringContaining('air gap was not enforced')] });
      } finally {
        process.env.PATH = before;
      }
    });

    test("ends with the pipeline's code and the end of its output, and resumes at the step that failed", async () => {
      const out = scratch();
      const first = 'echo once >> "$1/first"';
      const failed = await rehearse(
        { workload: shellWorkload([first, 'echo too poor; exit 2']), prefix: 'study' },
        { out },
      );
      expect(failed).toMatchObject({ exitCode: 2, record: { state: 'quality-stop' } });
      expect(describeFailure(failed)).toContain('  | too poor\n');
      expect(describeRehearsal(failed, String)).toContain('--resume');

      const mended = { workload: shellWorkload([first, 'true']), prefix: 'study' };
      const resumed = await rehearse(mended, { out, launch: { resume: 'latest' } });
      expect(resumed).toMatchObject({ exitCode: 0, record: { resumedFrom: failed.record?.id } });
      expect(fs.readFileSync(path.join(out, 'study', 'first'), 'utf8')).toBe('once\n');
    });

    test('gives the job plain names for a bucket and an input whose folders have spaces and signs', async () => {
      const folder = scratch({ 'día [1]/events.csv': 'one' });
      const inputs = { events: 's3://lake/events/' };
      const workload = shellWorkload(['cp "$2/events.csv" "$1"; echo "places $1 $2"'], { inputs }, [
        [{ value: 'input.events' }],
      ]);
      const out = path.join(folder, 'año #1');
      const { lastLines } = await rehearse({ workload }, { out, inputs: { events: path.join(folder, 'día [1]') } });

      expect(lastLines).toContainEqual(expect.stringMatching(/^places [\w/.-]+ [\w/.-]+$/));
      expect(fs.readFileSync(path.join(out, 'events.csv'), 'utf8')).toBe('one');
    });

    test('scales down a driver that is meant for a larger machine', async () => {
      const deployment = { workload: shellWorkload(['true']), sparkConf: { 'spark.driver.memory': '4t' } };
      expect(await rehearse(deployment, { out: scratch() })).toMatchObject({
        exitCode: 0,
        notes: [expect.stringContaining('spark.driver.memory was scaled down')],
      });
    });

    test('takes the Spark that the workload accepts', () => {
      expect(thisComputer(shellWorkload([])).profile.spark).toBe('3.5');
      expect(thisComputer(shellWorkload([], { accepts: { spark: ['3.3'] } })).profile.spark).toBe('3.3');
    });

    const workload = shellWorkload(['true'], { inputs: { events: 's3://lake/events/' } });
    test.each([
      ['an input with no folder', {}, {}, /reads s3:\/\/lake\/events\/\n.*--input events=DIR/],
      ['an unknown input', {}, { inputs: { event: '.' } }, /--input event: .*\n.*one of events/],
      ['an input that is no folder', {}, { inputs: { events: __filename } }, /is not a folder/],
      ['a file as the bucket', {}, { inputs: { events: '.' }, out: __filename }, /cannot stand for the bucket/],
      ['an unknown run', {}, { run: 'daily' }, /no run 'daily'\n.*--run: main/],
      ['no choice among runs', { runs: { a: {}, b: {} } }, {}, /has 2 runs\n.*--run: a, b/],
    ])('refuses %s', async (_, deployment, options, message) => {
      await expect(rehearse({ workload, ...deployment }, { out: scratch(), ...options })).rejects.toThrow(message);
    });

    test('names the Java that it lacks', () => {
      expect(() => thisComputer(shellWorkload([], { accepts: { minimumJava: 99 } }))).toThrow(
        /needs Java 99.*\n.*JAVA_HOME/,
      );
    });
  },
);
