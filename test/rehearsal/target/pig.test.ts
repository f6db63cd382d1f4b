import { readPigLine } from '../../../lib/rehearsal/target/pig';

describe("Pig's sh", () => {
  test.each([
    ['/opt/a--b.json gs://b/x-1/p_a.json k=v a,b', '/opt/a--b.json gs://b/x-1/p_a.json k=v a,b'],
    ['x --flag value', 'x'],
    ["'--flag' value", '--flag value'],
    ["'a b'", 'a b'],
    ['"a b"', '"a b"'],
    ["'a;b' && echo c", 'a;b && echo c'],
    ['a\\b', 'a\b'],
  ])('hands %s on as %s', (written, given) => {
    expect(readPigLine(`sh run ${written}`)).toEqual({ shell: `run ${given}` });
  });

  test.each(['a; echo b', 'a -n x', 'a @', 'a rmf x'])('runs a cut command and then fails on %s', (written) => {
    expect(readPigLine(`sh run ${written}`)).toEqual({ shell: 'run a', fault: expect.stringContaining('cuts') });
  });

  test.each(['store', 'import', 'split', 'sql', 'k=', 'f(x)', '$HOME', '${x}'])('runs nothing with %s', (written) => {
    expect(readPigLine(`sh run ${written}`)).toEqual({ fault: expect.any(String) });
  });
});
