import * as fs from 'node:fs';
import * as path from 'node:path';
import * as iconv from 'iconv-lite';
import { multimno } from '../../../lib/workload/multimno';
import type { Workload } from '../../../lib/workload/workload';
import { build, DAYS, GENERAL, ids, onNode, PERIOD, pipelineJson, projectFolder } from '../../support/multimno-project';
import { scratch } from '../../support/paths';

const CLEANING = `[EventCleaning]\n${DAYS}`;
const naming = (file: string) => ({ 'pipeline.json': pipelineJson([['EventCleaning', file]]) });
const deployed = ({ files, steps, sparkConf }: Workload) => ({
  files,
  sparkConf,
  steps: steps.map(({ origin, ...step }) => step),
});

describe('the pipeline file', () => {
  test.each([
    ['[]', 'the file must be an object'],
    ['{"general_config_path": "general.ini", "spark_submit_args": [], "pipeline": []}', 'at least one component'],
    [pipelineJson([['EventCleaning', '1.ini']]).replace('[]', '"--verbose"'), 'spark_submit_args must be a list'],
    [pipelineJson([['EventCleaning', '1.ini']], [4]), 'entry 1 of spark_submit_args must be text'],
    [pipelineJson([['EventCleaning', '']]), 'component_config_path must be text'],
  ])('a wrong shape is refused: %#', (text, message) => {
    expect(build({ files: { 'pipeline.json': text } }).findings).toMatchObject([
      { id: 'pipeline-shape', message: expect.stringContaining(message) },
    ]);
  });

  test('a mistyped key is named at its line', () => {
    const text = pipelineJson([['EventCleaning', '1.ini']]).replace('component_id', 'componentId');
    expect(build({ files: { 'pipeline.json': text } }).findings).toMatchObject([
      { line: 6, remedy: "Rename 'componentId' to 'component_id'." },
    ]);
  });

  test('all faults are reported at once, each missing file with the one of that name elsewhere', () => {
    const text = pipelineJson(
      [
        ['EventCleanng', '1.ini'],
        ['EventCleaning', 'old/clean.ini'],
      ],
      ['--name=a b'],
      'gone.ini',
    );
    expect(build({ files: { 'pipeline.json': text, 'daily/clean.ini': CLEANING } }).findings).toMatchObject([
      { id: 'config-missing', line: 2, value: 'gone.ini' },
      { id: 'config-missing', line: 13, value: 'old/clean.ini', remedy: 'Did you mean daily/clean.ini?' },
      { id: 'unknown-component', line: 8, remedy: 'Did you mean EventCleaning?' },
      { id: 'submit-argument', line: 4 },
    ]);
  });

  test('a path in the wrong letter case is refused with the right one', () => {
    expect(build({ files: { ...naming('daily/Clean.ini'), 'Daily/clean.ini': CLEANING } }).findings).toMatchObject([
      { id: 'config-letter-case', remedy: 'Write Daily/clean.ini.' },
    ]);
  });

  test('a link may not lead out of configRoot', () => {
    const baseDir = projectFolder({ files: naming('linked/private.ini') });
    fs.symlinkSync(scratch({ 'private.ini': `${CLEANING}word = private\n` }), path.join(baseDir, 'linked'));
    const workload = multimno({ baseDir, source: '.', pipeline: 'pipeline.json' });
    expect(ids(workload.findings)).toEqual(['config-link']);
    expect(JSON.stringify(deployed(workload))).not.toContain('word =');
  });

  test('too many entries, or too much text in all, are refused', () => {
    const entries = (length: number) => pipelineJson(Array.from({ length }, () => ['EventCleaning', '1.ini']));
    expect(ids(build({ files: { 'pipeline.json': entries(1001) } }).findings)).toEqual(['pipeline-too-long']);
    const large = `${CLEANING}words = ${'x'.repeat(1_000_000)}\n`;
    expect(ids(build({ files: { 'pipeline.json': entries(1000), '1.ini': large } }).findings)).toEqual([
      'pipeline-too-long',
    ]);
  });

  test('props of the wrong shape are findings, not exceptions', () => {
    expect(ids(multimno({ source: 4, pipelin: 'x' } as never).findings).sort()).toEqual([
      'missing-key',
      'unknown-key',
      'wrong-value',
    ]);
    expect(ids(multimno(undefined as never).findings)).toEqual(['missing-key']);
  });
});

describe('the files on a node', () => {
  test("each step runs the orchestrator on one component, and the whole lies at the user's own paths", () => {
    const { steps, files } = build({
      components: [
        ['EventCleaning', DAYS],
        ['NetworkCleaning', DAYS],
      ],
    });
    const step = steps[1]!;
    expect('command' in step.action && step.action.command.map((word) => onNode(word))).toEqual([
      '<python>',
      '<workdir>/multimno/orchestrator_multimno.py',
      'steps/02-NetworkCleaning.json',
    ]);
    expect(JSON.parse(onNode(step.files?.['steps/02-NetworkCleaning.json'])).pipeline).toEqual([
      { component_id: 'NetworkCleaning', component_config_path: 'steps/02-NetworkCleaning.ini' },
    ]);
    expect(onNode(files?.['pipeline.json']).trim()).toBe(
      pipelineJson([
        ['EventCleaning', '1.ini'],
        ['NetworkCleaning', '2.ini'],
      ]),
    );
    expect(onNode(files?.['2.ini'])).toContain('data_period_end = 2023-01-09\n');
  });

  test("files outside configRoot or under a name of the node's own are moved, and no path of this computer is deployed", () => {
    const [first, second] = [1, 2].map((day) => scratch({ 'clean.ini': `${CLEANING}variant = ${day}\n` }));
    const paths = [
      path.join(first!, 'clean.ini'),
      `../${path.basename(second!)}/clean.ini`,
      'code/launch.sh',
      '/opt/workdir/1.ini',
    ];
    const workload = build({
      files: {
        'pipeline.json': pipelineJson(paths.map((file) => ['EventCleaning', file])),
        'code/launch.sh': CLEANING,
      },
    });
    const named = JSON.parse(onNode(workload.files?.['pipeline.json'])).pipeline.map(
      (entry: any) => entry.component_config_path,
    );
    expect(named).toEqual(['elsewhere/clean.ini', 'elsewhere/2/clean.ini', 'elsewhere/launch.sh', '1.ini']);
    expect(onNode(workload.files?.['elsewhere/2/clean.ini'])).toContain('variant = 2');
    expect(JSON.stringify(deployed(workload))).not.toContain('multimno-test-');
  });

  test('one INI file can serve two components, each with its own dates', () => {
    const components = [
      ['SemanticCleaning', ''],
      ['DailyPermanenceScore', ''],
    ] as const;
    const { files, steps } = build({
      components,
      files: {
        'pipeline.json': pipelineJson(components.map(([id]) => [id, 'both.ini'])),
        'both.ini': components.map(([id]) => `[${id}]\n${DAYS}`).join(''),
      },
    });
    expect(onNode(files?.['both.ini']).match(/2023-\d\d-\d\d/g)).toEqual([
      '2023-01-07',
      '2023-01-10',
      '2023-01-08',
      '2023-01-09',
    ]);
    expect(steps.map(({ period }) => period?.daysBefore)).toEqual([1, 0]);
  });
});

describe('files as people save them', () => {
  const originals = {
    'pipeline.json': pipelineJson([['EventCleaning', 'año 1/clean.ini']]),
    'general.ini': `${GENERAL}spark.app.owner = Müller €\n`,
    'año 1/clean.ini': `${CLEANING}zones = [\n  'Cádiz',\n\n  'León']\n`,
  };
  const saved = (change: (text: string, name: string) => string | Buffer) =>
    build({ files: Object.fromEntries(Object.entries(originals).map(([name, text]) => [name, change(text, name)])) });

  test.each<[string, (text: string, name: string) => string | Buffer]>([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['UTF-16', (text) => iconv.encode(text, 'utf-16')],
    ['Windows-1252', (text) => iconv.encode(text, 'windows-1252')],
    ['CRLF and spaces at the ends of lines', (text) => text.replaceAll('\n', ' \r\n')],
    [
      'backslashes',
      (text, name) => text.replaceAll('/', name.endsWith('.json') ? '\\\\' : '\\').replace('Europe\\', 'Europe/'),
    ],
    ['accents as macOS writes them in a path', (text, name) => (name.endsWith('.json') ? text.normalize('NFD') : text)],
    [
      'comments and trailing commas',
      (text, name) =>
        name.endsWith('.json') ? `// ours\n${text.replace('}\n  ]', '},\n  ],')}` : `; ours\n${text}# end`,
    ],
  ])('%s gives the same deployment', (_, change) => {
    const workload = saved(change);
    expect(workload.findings).toEqual([]);
    expect(deployed(workload)).toEqual(deployed(saved((text) => text)));
    expect(onNode(workload.files?.['año 1/clean.ini'], PERIOD)).toContain("'Cádiz',\n\n    'León']");
  });
});
