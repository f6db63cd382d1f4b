import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { Cache } from '../cache';
import { sha256 } from '../digest';
import { failure, runProgram, type Outcome } from '../programs';
import { Clients } from './clients';
import { requirePython } from './interpreters';

export interface PythonTools {
  readonly python: string;
  /** The folder of the console scripts. */
  readonly bin: string;
  readonly sitePackages: string;
}

const PRINT_PATHS = `import json, sys, sysconfig
print(json.dumps({"python": sys.executable, "bin": sysconfig.get_path("scripts"), "sitePackages": sysconfig.get_path("purelib")}))`;

function install(requirements: readonly string[], base: string, venv: string): string {
  const python = path.join(venv, ...(process.platform === 'win32' ? ['Scripts', 'python.exe'] : ['bin', 'python']));
  const clients = new Clients();
  const steps: (() => Outcome)[] = [
    () => runProgram([base, '-m', 'venv', '--without-pip', venv]),
    () =>
      clients.usesUv
        ? clients.uv(['pip', 'install', '--quiet', '--compile-bytecode', '--python', python, ...requirements])
        : clients.pip(['--python', python, 'install', '--quiet', ...requirements]),
  ];
  for (const step of steps) {
    const { ok, stderr } = step();
    if (ok) continue;
    fs.rmSync(venv, { recursive: true, force: true });
    const remedy = 'Check that uv, or pip 22.3 or later, is installed and reaches a package index.';
    throw failure(`cannot install ${requirements.join(', ')}`, remedy, stderr);
  }
  return runProgram([python, '-c', PRINT_PATHS]).stdout;
}

/** A virtual environment in the cache, for this computer. Once it is there, no network is needed. */
export function installPythonTools(
  requirements: readonly string[],
  options: { readonly cacheDir?: string; readonly python?: string } = {},
): PythonTools {
  const cache = new Cache(options.cacheDir);
  const base = options.python ?? requirePython().executable;
  const name = `tools/${sha256(JSON.stringify([cache.folder, base, requirements])).slice(0, 16)}`;
  // Scripts hold their environment's path, so it cannot be renamed into place; a small file that points to it is.
  const open = (): PythonTools => {
    const pointer = cache.file(`${name}.json`, (file) =>
      fs.writeFileSync(file, install(requirements, base, cache.path(`${name}-${randomUUID().slice(0, 8)}`))),
    );
    return JSON.parse(fs.readFileSync(pointer, 'utf8')) as PythonTools;
  };
  if (!fs.existsSync(open().python)) fs.rmSync(cache.path(`${name}.json`), { force: true });
  return open();
}
