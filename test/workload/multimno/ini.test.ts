import * as fs from 'node:fs';
import * as path from 'node:path';
import fc from 'fast-check';
import { isError } from '../../../lib/findings/findings';
import { Configuration } from '../../../lib/workload/multimno/config/configuration';
import { IniFile } from '../../../lib/workload/multimno/config/ini-file';
import { iniLiteral, parseIni, SHIELD } from '../../../lib/workload/multimno/config/ini-syntax';
import type { RunOverrides } from '../../../lib/workload/workload';
import { describeWithRealMultimno, REAL_MULTIMNO } from '../../support/conditions';
import { build, DAYS, GENERAL, ids, onNode, readWithPython, type PythonReading } from '../../support/multimno-project';

function open(texts: readonly string[]): [IniFile, IniFile] | undefined {
  const parsed = texts.map((text) => parseIni(text, 'file.ini'));
  if (parsed.some(({ findings }) => findings.length > 0)) return undefined;
  return parsed.map(({ sections }) => new IniFile('file.ini', sections)) as [IniFile, IniFile];
}

function readOurselves(texts: readonly string[]): PythonReading {
  const [general, own] = open(texts) ?? [];
  if (general === undefined || own === undefined) return 'syntax';
  const config = Configuration.of(general).with(own);
  const values = (section: string) => config.keys(section).map((key) => [key, config.text(section, key) ?? null]);
  const reading = Object.fromEntries(
    config.sections().map((section) => [section, Object.fromEntries(values(section))]),
  );
  expect(config.faults().length > 0).toBe(refusesAValue(reading));
  return reading;
}

function refusesAValue(reading: PythonReading): boolean {
  return reading !== 'syntax' && Object.values(reading).some((values) => Object.values(values).includes(null));
}

function expectAgreement(cases: readonly (readonly string[])[]): PythonReading[] {
  const printed = cases.map((texts) => open(texts)?.map((file) => onNode(file.print())) ?? texts);
  const readings = readWithPython([...cases, ...printed]);
  cases.forEach((texts, index) => {
    const ours = readOurselves(texts);
    expect({ texts, read: ours, reread: readings[cases.length + index] }).toEqual({
      texts,
      read: readings[index],
      reread: readings[index],
    });
  });
  return readings.slice(0, cases.length);
}

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((it) => it.join(''));
const ODD = [
  '#',
  ';',
  ' ',
  '\t',
  '\u00a0',
  '\u2028',
  '\u0085',
  '\u001f',
  '\ufeff',
  '=',
  ':',
  '[',
  ']',
  '%',
  '\\',
  '"',
  'é',
  '😀',
  'x',
];

describe("against Python's configparser", () => {
  const value = fc.oneof(
    { weight: 5, arbitrary: joined([...ODD, '$$', '\n  ', '\n\n\t', '\n # note\n '], 5) },
    { weight: 3, arbitrary: joined(['${a}', '${b}', '${S:a}', '${T:b}', '${DEFAULT:a}', '/', '$$'], 2) },
    { weight: 1, arbitrary: joined(['$', '{', '}', 'a', ':', 'S', '${', '\n '], 5) },
  );
  const keys = fc
    .shuffledSubarray(['a', 'b', 'A', 'c d'])
    .chain((names) =>
      fc.tuple(
        ...names.map((name) =>
          fc.tuple(fc.constantFrom('=', ' = ', ':', ' :\t'), value).map((rest) => name + rest.join('')),
        ),
      ),
    );
  const section = (name: string) =>
    fc
      .tuple(fc.constantFrom('', '', ' # note', ' more'), keys)
      .map(([after, lines]) => [`[${name}]${after}`, ...lines]);
  const sound = fc
    .shuffledSubarray(['S', 'T', 'DEFAULT'], { minLength: 1 })
    .chain((names) => fc.tuple(...names.map(section)));
  const stray = fc.oneof(
    joined([...ODD, 'a'], 4),
    fc.constantFrom('[S]', '[DEFAULT]', 'a = again', '  b = indented', '[]', '= x', ''),
  );
  const file = fc.tuple(sound, fc.array(fc.tuple(fc.nat(12), stray), { maxLength: 1 })).map(([sections, strays]) => {
    const lines = sections.flat();
    for (const [at, line] of strays) lines.splice(at, 0, line);
    return lines.join('\n');
  });

  test('two files give the same values and the same refusals, and so does our copy of them', () => {
    const readings = expectAgreement(fc.sample(fc.tuple(file, file), { seed: 5, numRuns: 2000 }));
    const refused = readings.filter((reading) => reading === 'syntax').length;
    const unresolved = readings.filter(refusesAValue).length;
    expect(Math.min(refused, unresolved, readings.length - refused - unresolved)).toBeGreaterThan(100);
  });

  test('references may nest exactly as deep', () => {
    const chain = (length: number, last: string) =>
      `[S]\n${Array.from({ length }, (_, index) => `k${index} = \${k${index + 1}}\n`).join('')}k${length} = ${last}\n`;
    const readings = expectAgreement(
      [9, 10, 11].flatMap((length) => ['x', '$$'].map((last) => [chain(length, last), ''])),
    );
    expect(readings.map(refusesAValue)).toEqual([false, false, false, true, true, true]);
  });

  test('any literal text is read back exactly', () => {
    const texts = fc.sample(
      joined([...ODD.filter((it) => it > '\u001f' || it === '\t'), '$', '${a}', '\n', '\n[S]'], 8),
      { seed: 7, numRuns: 1500 },
    );
    const files = texts.map((text) => {
      const file = new IniFile('file.ini', new Map());
      file.pin('S', 'key', iniLiteral(text), {});
      file.pin(SHIELD.section, SHIELD.key, '', {});
      return [onNode(file.print())];
    });
    expect(readWithPython(files).map((reading) => reading !== 'syntax' && reading.S)).toEqual(
      texts.map((key) => ({ key })),
    );
  });
});

describeWithRealMultimno()("Multimno's own INI files", () => {
  test('all 42 are read and copied as configparser reads them', () => {
    const folder = path.join(REAL_MULTIMNO, 'pipe_configs', 'configurations');
    const read = (name: string) => fs.readFileSync(path.join(folder, name), 'utf8');
    const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ini'));
    const readings = expectAgreement(names.map((name) => [read('general_config.ini'), read(name)]));
    expect(readings.filter((reading) => reading !== 'syntax' && !refusesAValue(reading))).toHaveLength(42);
  });
});

describe('faults in an INI file', () => {
  const inComponent = (text: string) => build({ components: [['EventCleaning', DAYS + text]] }).findings;

  test.each([
    ['a line with no delimiter', 'just words\n', 'ini-syntax', 4, "'just words'"],
    ['a key twice', 'k = 1\nk = 2\n', 'ini-duplicate', 5, 'already set on line 4'],
    ['a section twice', '[EventCleaning]\n', 'ini-duplicate', 4, '[EventCleaning]'],
    ['a lone dollar sign', 'price = 5$\n', 'ini-reference', 4, 'starts no'],
    ['a loop', 'a = ${b}\nb = ${a}\nc = ${a}\n', 'ini-reference', 4, 'a → b → a'],
    ['a switch that is no boolean', 'clear_destination_directory = Flase\n', 'ini-value', 4, "'Flase'"],
    ['a log level that does not exist', '[Logging]\nlevel = INFO.\n', 'ini-value', 5, "'INFO.'"],
    ['a key in capitals', 'CLEAR_DESTINATION_DIRECTORY = True\n', 'ini-key-case', 4, 'letter case'],
    ['an unknown time zone', '[General]\nlocal_timezone = Europe/Madird\n', 'ini-time-zone', 5, 'Europe/Madird'],
  ])('%s is reported once, at its line', (_, text, id, line, message) => {
    expect(inComponent(text)).toMatchObject([
      { id, line, file: expect.stringMatching(/1\.ini$/), message: expect.stringContaining(message) },
    ]);
  });

  test('a reference to no key suggests the nearest, where the fault starts and not in all that derive from it', () => {
    const general = `${GENERAL}[More]\nbase = \${Paths:home_dri}\nfirst = \${base}/1\nsecond = \${base}/2\n`;
    const { findings } = build({
      components: [
        ['EventCleaning', DAYS],
        ['NetworkCleaning', DAYS],
      ],
      files: { 'general.ini': general },
    });
    expect(findings).toMatchObject([
      { id: 'ini-reference', line: 23, value: '${Paths:home_dri}', remedy: 'Did you mean ${Paths:home_dir}?' },
    ]);
  });

  test('the general file may refer to a key that each component file sets', () => {
    expect(build({ general: 'spark.app.tag = ${EventCleaning:data_period_start}\n' }).findings).toEqual([]);
  });

  test('a component file without its section is refused', () => {
    expect(build({ files: { '1.ini': '[EventCleanng]\n' } }).findings.filter(isError)).toMatchObject([
      { id: 'ini-missing-section', remedy: expect.stringContaining('Rename [EventCleanng] to [EventCleaning]') },
    ]);
  });

  test('references that multiply a value, or form a very long chain, are refused', () => {
    const levels = Array.from({ length: 9 }, (_, level) => `k${level + 1} = ${`\${k${level}}`.repeat(50)}\n`);
    expect(inComponent(`k0 = x\n${levels.join('')}`)).toMatchObject([
      { message: expect.stringContaining('more than 10000 characters') },
    ]);
    const chain = Array.from({ length: 4000 }, (_, index) => `k${index} = \${k${index + 1}}\n`);
    const findings = inComponent(`${chain.join('')}k4000 = x\n`);
    expect(findings[0]?.message).toContain('nested more than 10 deep');
    expect(findings.length).toBeLessThanOrEqual(20);
  });

  test('quotes round a value are named as the cause', () => {
    expect(inComponent('clear_destination_directory = "True"\n')).toMatchObject([
      { remedy: expect.stringContaining('Remove the quotes') },
    ]);
  });

  test('a log level in small letters is put in capitals', () => {
    expect(build({ components: [['EventCleaning', `${DAYS}[Logging]\nlevel = debug\n`]] }).files?.['1.ini']).toContain(
      'level = DEBUG',
    );
  });

  test('a file with more keys than the limit is refused', () => {
    expect(ids(inComponent(Array.from({ length: 5000 }, (_, index) => `k${index} = x\n`).join('')))).toEqual([
      'ini-too-large',
    ]);
  });

  test('no value in any key that we read makes the workload throw', () => {
    const text = joined(
      [
        ...ODD,
        '$',
        '${',
        '${a}',
        '}',
        '%Y',
        '%d',
        '(',
        '*',
        '-',
        '9999-12-31',
        '0001-01',
        '1e400',
        'constructor',
        '\n x',
      ],
      3,
    );
    const keys = [
      'data_period_start',
      'data_period_end',
      'date_format',
      'use_case',
      'tolerance_period_s',
      'time_point_gap_s',
      'start_month',
      'a',
    ];
    const names = [
      'SemanticCleaning',
      'PresentPopulationEstimation',
      'DailyPermanenceScore',
      'OutputIndicators',
      'OurOwn',
    ];
    const workload = build({ components: names.map((name) => [name, DAYS]), studyPeriod: undefined });
    const values = fc.dictionary(fc.constantFrom(...keys), text, { maxKeys: 3 });
    const settings = fc.dictionary(fc.constantFrom(...names, 'DEFAULT', 'Spark', 'Paths'), values, { maxKeys: 3 });
    const period = fc.constantFrom(undefined, 'yesterday', '9999-12-31', 'never');
    const stepsOf = (overrides: RunOverrides) => workload.forRun!(overrides).steps.length;
    fc.assert(
      fc.property(fc.record({ settings, studyPeriod: period }), (overrides) => stepsOf(overrides) === names.length),
      { seed: 3, numRuns: 300 },
    );
  });

  test('a secret in [Spark] is refused and never repeated', () => {
    const workload = build({
      settings: { Spark: { 'spark.hadoop.fs.s3a.secret.key': 'hunter2' } },
      general: 'spark.db.password = swordfish\n',
    });
    expect(ids(workload.findings)).toEqual(['secret-in-setting', 'secret-in-setting']);
    expect(JSON.stringify([workload.findings, workload.changes])).not.toMatch(/hunter2|swordfish/);
  });

  test("a component's own country code is held against the general one", () => {
    const project = {
      components: [['ContinuousTimeSegmentation', `${DAYS}local_mcc = 234\n[General]\nlocal_mcc = 214\n`]],
    } as const;
    expect(build(project).findings).toMatchObject([{ id: 'country-mismatch', line: 4 }]);
    expect(build({ ...project, settings: { DEFAULT: { local_mcc: 214 } } }).findings).toEqual([]);
  });
});
