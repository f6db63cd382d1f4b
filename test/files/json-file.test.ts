import fc from 'fast-check';
import { parseJson } from '../../lib/files/json-file';

test('comments and trailing commas are read, and each value knows its line', () => {
  const parsed = parseJson('{ // note\n"list": [\n1.50,\n{"a": true,}, /* x */ ],\n}', 'f.json');
  expect(parsed.value).toEqual({ list: [1.5, { a: true }] });
  expect([parsed.lineOf(['list']), parsed.lineOf(['list', 1, 'a']), parsed.lineOf(['list', 0, 'absent'])]).toEqual([
    2, 4, 3,
  ]);
  expect(parsed.strictText()).toBe('{"list":[1.50,{"a":true}]}');
});

test('numbers can keep their spelling', () => {
  expect(parseJson('[2.10]', 'f.json', { numbersAsText: true }).value).toEqual(['2.10']);
});

test.each([
  [String.raw`"pipe_configs\configurations\general.ini"`, String.raw`pipe_configs\configurations\general.ini`],
  [String.raw`"config\new\test.ini"`, String.raw`config\new\test.ini`],
  [String.raw`"config\\new.ini"`, String.raw`config\new.ini`],
  [String.raw`"two\nlines"`, 'two\nlines'],
  [String.raw`"caf\u00e9.ini"`, 'café.ini'],
])('%s is read as it was meant', (text, value) => {
  expect(parseJson(text, 'f.json')).toMatchObject({ value, findings: [] });
});

test.each([
  ['{\n"a": 1\n"b": 2}', 'json-syntax', 3],
  ['', 'json-syntax', 1],
  ['{"a": 1,\n"a": 2}', 'json-duplicate-key', 2],
  ['['.repeat(100_000), 'nesting-too-deep', 1],
])('fault %# is named at its line', (text, id, line) => {
  expect(parseJson(text, 'f.json').findings).toMatchObject([{ id, file: 'f.json', line }]);
});

test('strict JSON reads as JSON.parse reads it', () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 4 }), (text) => {
      expect(parseJson(text, 'f.json').value).toEqual(JSON.parse(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});
