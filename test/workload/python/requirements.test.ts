import { checkRequirement } from '../../../lib/workload/python/requirements';

test.each([
  'six',
  'pandas>=2.0,<2.3',
  'apache-sedona[spark, db] == 1.6.1',
  'numpy (~=1.26)',
  'torch==2.1.0+cpu',
  'toml ; python_version < "3.11"',
  'a!=1.*;sys_platform=="linux"',
])('%s is a requirement', (text) => {
  expect(checkRequirement(text, {}, false)).toEqual([]);
});

test.each(['numpy=1.26', 'numpy 1.26'])('%s is told its right spelling', (text) => {
  expect(checkRequirement(text, {}, false)).toMatchObject([{ id: 'requirement', remedy: 'Write numpy==1.26.' }]);
});

test.each(['-e .', '```', 'six toml', 'six>=', 'six; old', 'six-1.0-py3-none-any.whl', './six'])(
  '%s is refused',
  (text) => {
    expect(checkRequirement(text, {}, true)).toMatchObject([{ id: 'requirement', value: text }]);
  },
);

test('a URL needs a local wheel in its place, and its credentials are not repeated', () => {
  const text = 'lib @ https://user:hunter2@example.org/lib.whl?token=hunter2';
  expect(checkRequirement(text, {}, true)).toEqual([]);
  expect(checkRequirement(text, {}, false)).toMatchObject([
    { message: "'lib @ https://example.org/lib.whl' names a URL, which cannot be locked" },
  ]);
});
