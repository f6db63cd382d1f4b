import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { stringify } from 'yaml';
import { loadDeployment } from '../../lib/deployment/load';
import { parseYaml } from '../../lib/deployment/yaml-document';
import { deploymentFile, findingsIn, JOB } from '../support/deployment-file';

const optionsOf = (text: string | Uint8Array, name?: string) => loadDeployment(deploymentFile(text, name)).options;

describe('values', () => {
  const AS_TYPED = [
    '001',
    'NO',
    'yes',
    'true',
    '2.10',
    '2023-01',
    '0x1F',
    '1e3',
    '1_000',
    '12:30',
    '.inf',
    'null',
    '~',
  ];

  test('stay as typed wherever text is allowed', () => {
    const lines = AS_TYPED.map((value, index) => `  spark.v${index}: ${value}`);
    expect(Object.values(optionsOf(`${JOB}sparkConf:\n${lines.join('\n')}`).sparkConf!)).toEqual(AS_TYPED);
  });

  test('keep their spelling in JSON too', () => {
    const json = `{ // a comment
      "$schema": "schema.json", "workload": {"kind": "pyspark", "script": "job.py"},
      "sparkConf": {"spark.a": 2.10, "spark.b": 12345678901234567890}, "tags": {"year": 2023, "live": true},
      "runs": {"a": {"timeoutMinutes": 90, "onDeploy": true,}}, "prefix": null }`;
    expect(optionsOf(json, 'multimno.json')).toMatchObject({
      sparkConf: { 'spark.a': '2.10', 'spark.b': '12345678901234567890' },
      tags: { year: '2023', live: 'true' },
      runs: { a: { timeoutMinutes: 90, onDeploy: true } },
    });
  });

  test('become numbers and booleans where nothing else is allowed', () => {
    const text = `${JOB}airGapped: Yes\nclusterPerRun: 'false'\nruns: { a: { timeoutMinutes: 090 } }`;
    expect(optionsOf(text)).toMatchObject({
      airGapped: true,
      clusterPerRun: false,
      runs: { a: { timeoutMinutes: 90 } },
    });
  });

  test.each(['1.000', '1,5', 'ten', '1h', '1.5'])('%s is not taken for a whole number', (typed) => {
    const [finding] = findingsIn(deploymentFile(`${JOB}alerts:\n  overdueMinutes: ${typed}`));
    expect(finding).toMatchObject({ id: 'wrong-value', key: 'alerts.overdueMinutes', line: 3, value: typed });
  });

  test.each(['name', 'airGapped', 'prefix'])('%s with nothing after it is refused, not defaulted', (key) => {
    expect(findingsIn(deploymentFile(`${JOB}${key}:\n`))).toMatchObject([{ id: 'wrong-value', key, line: 2 }]);
  });

  test.each(['~', 'null'])("'%s' leaves one of our keys unset", (blank) => {
    expect(optionsOf(`${JOB}prefix: ${blank}\nairGapped: ${blank}`)).toEqual({
      workload: expect.anything(),
      bundle: expect.anything(),
    });
  });

  test('a run or a section with no keys is still there', () => {
    const deployment = loadDeployment(deploymentFile(`${JOB}aws:\n  # region: eu-west-1\ngcp: ~\nruns:\n  byhand:\n`));
    expect([deployment.aws, deployment.gcp, deployment.options.runs]).toEqual([{}, undefined, { byhand: {} }]);
  });

  test('any text that YAML can hold comes back unchanged', () => {
    const texts = fc.dictionary(fc.stringMatching(/^k\w{0,8}$/), fc.string({ unit: 'grapheme-composite' }));
    fc.assert(
      fc.property(texts, (group) => {
        expect(parseYaml(stringify({ ...group }), 'f').value).toEqual({ ...group });
      }),
      { seed: 5, numRuns: 200 },
    );
  });
});

describe('a file as people save it', () => {
  const text = `${JOB}tags:\n  town: Málaga €\n`;

  test.each<[string, Uint8Array]>([
    ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', encode(text, 'utf-16le', { addBOM: true })],
    ['Windows-1252', encode(text, 'windows-1252')],
    ['accents apart from their letters', Buffer.from(text.normalize('NFD'))],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['no-break spaces for layout', Buffer.from(text.replace('  town: ', '\u00a0\u00a0town:\u00a0'))],
    ['an empty second document', Buffer.from(`${text}---\n`)],
    ['document markers', Buffer.from(`%YAML 1.1\n---\n${text}...\n`)],
  ])('reads the same with %s', (_, bytes) => {
    expect(optionsOf(bytes).tags).toEqual({ town: 'Málaga €' });
  });

  test('anchors and merges are followed, and the nearer key wins', () => {
    const runs = 'runs:\n  a: &a { timeZone: UTC, timeoutMinutes: 5 }\n  b: { timeoutMinutes: 9, <<: *a }\n  c: *a';
    expect(optionsOf(JOB + runs).runs).toEqual({
      a: { timeZone: 'UTC', timeoutMinutes: 5 },
      b: { timeZone: 'UTC', timeoutMinutes: 9 },
      c: { timeZone: 'UTC', timeoutMinutes: 5 },
    });
  });
});

describe('faulty YAML', () => {
  test.each([
    ['a tab as indentation', 'tags:\n\ta: b', 'yaml-syntax', 3, /spaces/],
    ['an unquoted schedule', 'runs:\n  a:\n    schedule: */5 * * * *', 'yaml-syntax', 4, /quotes/],
    ['a backslash in double quotes', 'prefix: "a\\q"', 'yaml-syntax', 2, /single quotes/],
    ['a CloudFormation tag', 'prefix: !Ref Folder', 'yaml-syntax', 2, /quotes/],
    ['a second document', '---\nname: b', 'yaml-syntax', 2, /one deployment/],
    ['an alias of itself', 'tags: &t { a: *t }', 'yaml-syntax', 2, /quotes/],
    ['a repeated key', 'name: a\nname: b', 'yaml-duplicate-key', 3, /Keep one/],
  ])('%s is refused at its line, with a remedy', (_, text, id, line, remedy) => {
    const [finding] = findingsIn(deploymentFile(JOB + text));
    expect(finding).toMatchObject({ id, line, remedy: expect.stringMatching(remedy) });
  });

  const laughs = Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);

  test.each([
    ['aliases that multiply', ['a0: &a0 x', ...laughs].join('\n'), /more than 20000 values/],
    ['too many aliases', `a: &a x\nb: [${Array(101).fill('*a')}]`, /more than 100 aliases/],
    ['deep nesting', `a: ${'['.repeat(40)}${']'.repeat(40)}`, /nested more than 32/],
    ['endless nesting', `a: ${'['.repeat(500_000)}`, /nested more than 32/],
    ['endless block nesting', '- '.repeat(500_000), /nested more than 32/],
    ['too large a file', `a: ${'x'.repeat(3_000_000)}`, /the limit is 2 MiB/],
    ['a Markdown fence', `\`\`\`yaml\n${JOB}\`\`\``, /Markdown/],
    ['an empty file', '# nothing\n', /empty/],
    ['a list', '- a\n', /no keys/],
  ])('%s: one clear finding', (_, text, message) => {
    expect(findingsIn(deploymentFile(text))).toEqual([
      expect.objectContaining({ severity: 'error', message: expect.stringMatching(message) }),
    ]);
  });

  test('no mutilation of a sound file makes the reader throw', () => {
    const sound = `${JOB}runs:\n  a: &a { schedule: '30 2 * * 1' }\n  b:\n    <<: *a\nacknowledge: [x]\ntags:\n  k: "v"\n`;
    const piece = fc.constantFrom(...'{}[]:,-?&*!|>\'"#% \n\t'.split(''), '', '__proto__: ', 'constructor: ', '<<: ');
    const edits = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(6), piece), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(edits, (all) => {
        const text = all.reduce((it, [at, cut, put]) => it.slice(0, at) + put + it.slice(at + cut), sound);
        for (const finding of findingsIn(deploymentFile(text))) expect(finding.file).toBeDefined();
      }),
      { seed: 5, numRuns: 300 },
    );
  });
});
