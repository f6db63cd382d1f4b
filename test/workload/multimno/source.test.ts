import * as path from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { multimno } from '../../../lib/workload/multimno';
import { applicationFiles, build, ids, PERIOD, pipelineJson } from '../../support/multimno-project';
import { SAMPLE, scratch } from '../../support/paths';

function wheel(files: Record<string, string>): Uint8Array {
  const metadata = 'Name: trial\nVersion: 1\nRequires-Python: >=3.10\nRequires-Dist: apache-sedona (==1.6.1)\n';
  const entries = Object.entries({ ...files, 'trial-1.dist-info/METADATA': metadata });
  return zipSync(Object.fromEntries(entries.map(([name, text]) => [name, strToU8(text)])));
}

const WHEEL = wheel(applicationFiles(['EventCleaning'], 'ours'));
const SEDONA = 'sedona-spark-shaded-3.5_2.12-1.6.1.jar';
const ending = (name: string) => expect.stringContaining(path.normalize(name));

describe('source', () => {
  test('the sample has no fault, and its package gets the name that runbooks know', () => {
    expect(
      multimno({
        baseDir: SAMPLE,
        source: 'app',
        configRoot: '.',
        pipeline: 'config/pipeline.json',
        inputData: 'data',
        studyPeriod: PERIOD,
      }),
    ).toMatchObject({
      findings: [],
      runtime: { python: { application: { kind: 'project' }, links: { multimno: 'mobility_sample' } } },
      steps: [{ period: { daysBefore: 1 } }, {}, {}],
    });
  });

  test("a wheel's paths start at baseDir", () => {
    expect(build({ source: 'dist/trial.whl', files: { 'dist/trial.whl': WHEEL } })).toMatchObject({
      findings: [],
      accepts: { python: '>=3.10', spark: ['3.5'] },
      runtime: { python: { application: { kind: 'wheel' }, links: { multimno: 'ours' } } },
    });
  });

  test('a project may keep its package under src/', () => {
    const source = scratch(applicationFiles(['NetworkCleaning'], 'src/ours'));
    expect(build({ source, configRoot: '.' })).toMatchObject({
      findings: [{ id: 'unknown-component' }],
      runtime: { python: { links: { multimno: 'ours' } } },
    });
  });

  test("an upload folder's own wheels and jars are used", () => {
    const files = {
      'upload/code/trial.whl': WHEEL,
      [`upload/env/jars/${SEDONA}`]: 'PK',
      'upload/env/jars/extra.jar': 'PK',
      'upload/env/python_dependencies/a.whl': '',
    };
    expect(build({ source: 'upload', files })).toMatchObject({
      findings: [],
      runtime: {
        jars: [{ path: ending('jars/extra.jar') }],
        python: {
          application: { path: ending('code/trial.whl') },
          sedonaJars: [{ path: ending(SEDONA) }],
          wheelFolders: [ending('env/python_dependencies')],
        },
      },
    });
  });

  test('an error page saved as a jar is refused, unless other jars are named', () => {
    const files = { 'upload/code/trial.whl': WHEEL, 'upload/env/jars/geotools-wrapper-1.6.1-28.2.jar': '<html>404' };
    expect(ids(build({ source: 'upload', files }).findings)).toEqual(['not-a-jar']);
    const coordinates = 'org.datasyslab:geotools-wrapper:1.6.0-28.2';
    const { findings, runtime } = build({ source: 'upload', files, sedonaJars: [coordinates] });
    expect([findings, runtime.python?.sedonaJars]).toEqual([[], [{ coordinates }]]);
  });

  test.each([
    [{ sedonaJars: ['org.apache.sedona:sedona-spark-shaded-3.5_2.12:1.7.0'] }, 'sedona-jar-version'],
    [{ jars: ['gone.jar'] }, 'file-unreadable'],
    [{ wheelFolders: ['general.ini'] }, 'file-unreadable'],
    [{ inputData: 'gone' }, 'file-unreadable'],
    [{ source: 'gone' }, 'file-unreadable'],
    [{ source: 'general.ini' }, 'application-unreadable'],
    [{ source: 'other.whl', files: { 'other.whl': wheel({ 'other/x.py': '' }) } }, 'no-orchestrator'],
    [{ source: 'upload', files: { 'upload/code/a.whl': WHEEL, 'upload/code/b.whl': WHEEL } }, 'no-orchestrator'],
  ])('a fault in what is to be installed is reported: %#', (project, id) => {
    expect(ids(build(project).findings)).toEqual([id]);
  });
});

describe('component ids', () => {
  const refuses = (main: string, id: string) =>
    ids(
      build({
        files: {
          'pipeline.json': pipelineJson([[id, '1.ini']]),
          'multimno/main_multimno.py': main,
          'multimno/both.py':
            "class Base:\n    pass\n\nclass Tidy(Base):\r\n    COMPONENT_ID: str = 'Cleaning'  # renamed\r\n",
        },
      }).findings,
    ).includes('unknown-component');
  const TIDY = 'from .both import Base, Tidy as T\nCONSTRUCTORS = {T.COMPONENT_ID: T, "Plain": Base}\n';

  test('are what the classes declare, not their names', () => {
    expect(['Cleaning', 'Plain', 'Tidy', 'T'].filter((id) => refuses(TIDY, id))).toEqual(['Tidy', 'T']);
  });

  test.each([
    'CONSTRUCTORS = {it.COMPONENT_ID: it for it in discover()}\n',
    `${TIDY}CONSTRUCTORS.update(plugins())\n`,
    TIDY.replace('}', ', **MORE}'),
    TIDY.replace('}', ', Base.COMPONENT_ID: Base}'),
    'from elsewhere import X\nCONSTRUCTORS = {X.COMPONENT_ID: X}\n',
  ])('are not refused where only running the code could list them: %#', (main) => {
    expect(refuses(main, 'Anything')).toBe(false);
  });
});
