import { applicationsOf, faultsOf, type Sighting } from '../../../lib/rehearsal/target/observations';
import { fitToThisComputer } from '../../../lib/rehearsal/target/yarn';

const python = '/opt/venv/multimno/bin/python3';

function faults(executor: Partial<Sighting>, others: Partial<Sighting>[] = [], hasWorkers = true): string[] {
  const sightings = [
    { kind: 'submit', node: 'primary', heap: '2g' },
    { kind: 'executor', driverHost: 'primary', driverMemory: '2048m', ...executor },
    ...others,
  ].map((sighting, at) => ({ node: 'worker-1', at, ...sighting }) as Sighting);
  return faultsOf(applicationsOf(sightings, String), { hasWorkers, python }).map(({ id }) => id);
}

test('a sound application has no fault, however its sizes are spelt', () => {
  expect(faults({}, [{ kind: 'python', program: python }])).toEqual([]);
});

test('a driver that calls itself localhost is a fault, although one computer hides it', () => {
  expect(faults({ driverHost: 'localhost' })).toEqual(['driver-host-local']);
});

test("Python workers outside the workload's environment are a fault", () => {
  expect(faults({}, [{ kind: 'python', program: '/usr/bin/python3' }])).toEqual(['wrong-python']);
});

test('on a single node, work in the driver idles nothing', () => {
  expect(faults({ driverHost: 'localhost' }, [{ kind: 'tasks' }], false)).toEqual([]);
});

test("in cluster mode, the driver is the worker's JVM and not spark-submit's", () => {
  expect(faults({ driverMemory: '4g' }, [{ kind: 'cluster-driver', heap: '4096m' }])).toEqual([]);
});

test('only sizes that this computer cannot give are scaled', () => {
  const sizes = { 'spark.driver.memory': '8g', 'spark.executor.memory': '1g', 'spark.executor.cores': '4' };
  expect(fitToThisComputer(sizes, { cores: 2, memoryMiB: 8192 })).toMatchObject({
    settings: { 'spark.driver.memory': '2048m', 'spark.executor.memory': '1g', 'spark.executor.cores': '2' },
    scaled: ['spark.driver.memory from 8g to 2048m', 'spark.executor.cores from 4 to 2'],
  });
});
