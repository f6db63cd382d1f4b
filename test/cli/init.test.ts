import * as fs from 'node:fs';
import * as path from 'node:path';
import { parse } from 'yaml';
import { loadDeployment } from '../../lib/deployment/load';
import { callCommand } from '../support/command';
import { findingsIn } from '../support/deployment-file';
import { ROOT, SAMPLE, scratch } from '../support/paths';

const read = (...parts: string[]) => fs.readFileSync(path.join(...parts), 'utf8');

function contentOf(folder: string): Record<string, string> {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => fs.lstatSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, read(folder, name)]));
}

test('a new project is named after its folder, has no finding, and is locked like the sample', async () => {
  const project = path.join(scratch(), '2024 Málaga Study');
  const { status, stdout } = await callCommand('init', project);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Next:\n.* check .*\n.* rehearse /)]);
  const file = path.join(project, 'multimno.yaml');
  expect(findingsIn(file)).toEqual([]);
  const { name, options } = loadDeployment(file);
  expect(name).toBe('malaga-study');
  expect(read(options.bundle!.lockFile!)).toBe(read(SAMPLE, 'multimno.lock.json'));
  expect(JSON.parse(read(project, 'cdktf.json')).sendCrashReports).toBe(false);
});

test('the keys that are commented out work once they are let in', async () => {
  const project = scratch();
  await callCommand('init', project);
  const file = path.join(project, 'multimno.yaml');
  fs.writeFileSync(file, read(file).replace(/^( *)# (?= *[a-z]\w*:| +[A-Z]\w*:)/gm, '$1'));
  expect(Object.keys(parse(read(file)))).toEqual(expect.arrayContaining(['runs', 'alerts', 'acknowledge']));
  expect(findingsIn(file).filter(({ severity }) => severity === 'error')).toEqual([]);
});

test('where the package is a dependency, the project names no path of this computer', async () => {
  const workspace = scratch({ 'node_modules/multimno-cdk/package.json': '{}' });
  const project = path.join(workspace, 'infra');
  await callCommand('init', project, '--file', 'staging.yaml');
  expect(read(project, 'staging.yaml')).toContain('$schema=./../node_modules/multimno-cdk/dist/schema.json');
  expect(parse(read(project, 'cdk8s.yaml')).app).toBe(
    'npx --no-install multimno-cdk synth --file "staging.yaml" --platform kubernetes',
  );
  expect(JSON.stringify(contentOf(project))).not.toContain(ROOT);
});

test('nothing that exists is overwritten, not even through a link that leads nowhere', async () => {
  const outside = path.join(scratch(), 'outside');
  const project = scratch({ 'cdk.json': 'mine', '.gitignore': 'mine' });
  fs.symlinkSync(outside, path.join(project, 'cdktf.json'));
  expect((await callCommand('init', project)).stdout).toMatch(/kept +\S*cdk.json/);
  expect(contentOf(project)).toMatchObject({ 'cdk.json': 'mine', '.gitignore': 'mine' });
  expect(fs.existsSync(outside)).toBe(false);

  fs.appendFileSync(path.join(project, 'multimno.yaml'), '# edited\n');
  const before = contentOf(project);
  expect((await callCommand('init', project)).stdout).not.toContain('wrote');
  expect(contentOf(project)).toEqual(before);
});

test('a project with a deployment file of its own gets no second one, and no sample', async () => {
  const project = scratch({ 'multimno.json': '{}' });
  await callCommand('init', project);
  expect(fs.readdirSync(project).sort()).toEqual([
    '.gitignore',
    'cdk.json',
    'cdk8s.yaml',
    'cdktf.json',
    'multimno.json',
  ]);
});

test('a place that cannot hold a project is refused in a line', async () => {
  const file = path.join(scratch({ taken: '' }), 'taken');
  await expect(callCommand('init', file)).rejects.toThrow(/^cannot write the project in /);
});
