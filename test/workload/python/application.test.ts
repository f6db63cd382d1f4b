import * as path from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { openApplication } from '../../../lib/workload/python/open-application';
import { scratch } from '../../support/paths';

function wheel(entries: Record<string, string>) {
  const zip = zipSync(Object.fromEntries(Object.entries(entries).map(([name, text]) => [name, strToU8(text)])));
  return openApplication({ kind: 'wheel', path: path.join(scratch({ 'a.whl': zip }), 'a.whl') });
}

const METADATA =
  'Name: app\nVersion: 2\nRequires-Python: >=3.9\nRequires-Dist: toml\nRequires-Dist: pyspark; extra == "spark"\n\nName: prose';

test("a wheel's metadata is read without its extras", () => {
  const application = wheel({ 'app/a.py': 'x = 1', 'app-2.dist-info/METADATA': METADATA });
  expect(application).toMatchObject({ name: 'app', version: '2', requiresPython: '>=3.9', dependencies: ['toml'] });
  expect(application.read('app/a.py').toString()).toBe('x = 1');
});

test.each(['../evil.py', '/etc/evil', 'a\\..\\..\\evil', 'C:evil'])('a wheel with the entry %s is refused', (name) => {
  expect(() => wheel({ [name]: '', 'app-2.dist-info/METADATA': METADATA })).toThrow('outside the environment');
});

test('an error page saved as a wheel is named as such', () => {
  const file = path.join(scratch({ 'a.whl': '<html>404</html>' }), 'a.whl');
  expect(() => openApplication({ kind: 'wheel', path: file })).toThrow('not a wheel');
});

test.each([
  ['stated packages', '[tool.setuptools.packages.find]\ninclude = ["app*"]'],
  ['packages found by looking', ''],
])("with %s, a project's configuration, data and tests are no part of its source", (_how, tool) => {
  const folder = scratch({
    'pyproject.toml': `[project]\nname = "app"\n${tool}`,
    'README.md': '',
    'multimno.yaml': '',
    'app/__init__.py': '',
    'app/table.csv': '',
    'pipe_configs/general.ini': '',
    'tests/test_app.py': '',
    'venv/pyvenv.cfg': '',
    'venv/lib/six.py': '',
    'build/lib/app/__init__.py': '',
  });
  expect(openApplication({ kind: 'project', path: folder }).files()).toEqual([
    'README.md',
    'app/__init__.py',
    'app/table.csv',
    'pyproject.toml',
  ]);
});

test('a broken pyproject.toml is reported with its line', () => {
  const folder = scratch({ 'pyproject.toml': '[project]\nname = app' });
  expect(() => openApplication({ kind: 'project', path: folder })).toThrow('pyproject.toml:2');
});

test.each<[string | Buffer, string]>([
  ['\uFEFF[project]', 'without a byte-order mark'],
  [Buffer.from('[project]', 'utf16le'), 'not plain UTF-8'],
  [Buffer.from('# caf\u00e9', 'latin1'), 'not plain UTF-8'],
  ['[project]\nname =\u00a0"app"', 'no-break space'],
  ['```toml\n[project]', 'Markdown'],
])('pyproject.toml %#, which Python could not build from, is refused with the cause', (content, cause) => {
  expect(() => openApplication({ kind: 'project', path: scratch({ 'pyproject.toml': content }) })).toThrow(cause);
});
