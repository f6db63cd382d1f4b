import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';

export const ROOT = path.join(__dirname, '..', '..');
export const COMMAND = path.join(ROOT, 'dist', 'bin', 'multimno-cdk.js');
export const SAMPLE = path.join(ROOT, 'assets', 'sample');

/** A program from scripts/tools.txt. */
export function tool(name: string): string {
  return path.join(ROOT, '.tools', 'bin', name);
}

const folders: string[] = [];

/** A new folder holding `files`, removed when the test file ends. */
export function scratch(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'multimno-test-')));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

afterAll(async () => {
  await Promise.all(folders.map((folder) => fs.promises.rm(folder, { recursive: true, force: true })));
});
