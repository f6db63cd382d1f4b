import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { Testing } from 'cdk8s';
import { stringify } from 'yaml';
import { LoansChart } from '../../examples/kubernetes/chart';
import {
  containersOf,
  executorTemplates,
  only,
  podsOf,
  readManifests,
  restrictedViolations,
  schemaFaults,
  type Manifest,
} from '../support/kubernetes-manifests';
import { ROOT, scratch } from '../support/paths';
import { synth } from './synth';

const EXAMPLES = path.join(ROOT, 'examples', 'kubernetes');

/** With no program on PATH, and an empty cache. */
function runApp(example: string): string {
  const outdir = scratch();
  const { status, stderr } = spawnSync(process.execPath, [path.join(ROOT, 'dist', 'bin', 'kubernetes.js')], {
    cwd: scratch(),
    env: { PATH: '', HOME: scratch(), MULTIMNO_DEPLOYMENT: path.join(EXAMPLES, example), CDK8S_OUTDIR: outdir },
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return outdir;
}

/** Without the node's programs and the hashes that follow from them, which have tests of their own. */
function readable(manifests: readonly Manifest[]): string {
  const isProgram = (key: unknown) => /\.(sh|py|zip)$/.test(String(key));
  const text = JSON.stringify(manifests, (key, value) => (isProgram(key) ? '<program>' : value));
  return stringify(JSON.parse(text.replace(/\b([0-9a-f]{64}|[0-9a-f]{10})\b/g, 'HASH')), { lineWidth: 0 });
}

const folders: Record<string, string> = {};
const manifests: Record<string, Manifest[]> = {};
const everything = () => Object.values(manifests).flat();

beforeAll(() => {
  for (const example of ['trial.yaml', 'nightly.yaml']) {
    folders[example] = runApp(example);
    manifests[example] = readManifests(folders[example]);
  }
  manifests['chart.ts'] = Testing.synth(new LoansChart(Testing.app(), 'loans'));
  manifests['other props'] = synth({
    workers: 0,
    airGapped: true,
    tolerations: [{ key: 'spark', effect: 'NoSchedule' }],
    tags: { octal: '001', boolean: 'no' },
  });
});

test.each(['trial.yaml', 'nightly.yaml'])('%s gives the recorded manifests', (example) => {
  expect(readable(manifests[example]!)).toMatchSnapshot();
});

test('a second synth, elsewhere, gives the same bytes', () => {
  const contents = (folder: string) => fs.readdirSync(folder).map((file) => fs.readFileSync(path.join(folder, file)));
  expect(contents(runApp('nightly.yaml'))).toEqual(contents(folders['nightly.yaml']!));
});

test('what holds data is in a file of its own, which is applied first', () => {
  const folder = folders['trial.yaml']!;
  expect(fs.readdirSync(folder)).toEqual(['0000-storage.k8s.yaml', '0001-runs.k8s.yaml']);
  const runs = fs.readFileSync(path.join(folder, '0001-runs.k8s.yaml'), 'utf8');
  expect(runs).toMatch(/^kind: Job$/m);
  expect(runs).not.toMatch(/^kind: (Namespace|StatefulSet)$/m);
});

describe('strict validation against the Kubernetes schemas', () => {
  test("every object passes, the executors' templates too", () => {
    const templates = executorTemplates(everything()).map((pod) => ({
      ...pod,
      metadata: { ...pod.metadata, name: 'x' },
    }));
    expect(schemaFaults([...everything(), ...templates], '1.37')).toEqual([]);
  });

  test('a misspelt field would not', () => {
    const job = structuredClone(only(manifests['trial.yaml']!, 'Job'));
    job.spec.template.spec.containers[0].volumeMount = [];
    expect(schemaFaults([job], '1.37').join()).toContain('volumeMount');
  });

  test('every mount has its volume, which the schemas cannot tell', () => {
    for (const { spec } of podsOf(everything())) {
      const mounted = containersOf(spec).flatMap(({ volumeMounts = [] }) => volumeMounts.map(({ name }) => name));
      const claimed = spec.containers[0]!.name === 'seaweedfs' ? ['data'] : [];
      expect(new Set(mounted)).toEqual(new Set([...spec.volumes!.map(({ name }) => name), ...claimed]));
    }
  });
});

describe('the restricted Pod Security Standard', () => {
  test('every pod meets it', () => {
    expect(podsOf(everything()).map(restrictedViolations)).toEqual(Array(11).fill([]));
  });

  test('a plain pod would not', () => {
    const spec = { containers: [{ name: 'plain' }], volumes: [{ name: 'host', hostPath: { path: '/' } }] };
    const broken = ['volume types', 'privilege', 'non-root', 'seccomp', 'capabilities'];
    expect(restrictedViolations({ metadata: {}, spec })).toEqual(broken);
  });
});
