import * as path from 'node:path';
import { SCRIPTS } from '../installer';
import { failure, oncePerPath, runProgram, type ProgramOptions } from '../programs';

export interface Interpreter {
  readonly executable: string;
  /** Minor version: `3.11`. */
  readonly version: string;
  readonly hasPip: boolean;
}

const DESCRIBE = `import importlib.util as u, json, sys
assert sys.version_info >= (3, 7)
print(json.dumps({"executable": sys.executable, "version": "%d.%d" % sys.version_info[:2], "hasPip": bool(u.find_spec("pip"))}))`;

function probe(command: readonly string[], env?: NodeJS.ProcessEnv): Interpreter | undefined {
  const { ok, stdout } = runProgram([...command, '-c', DESCRIBE], { env, cwd: path.parse(SCRIPTS).root });
  return ok ? (JSON.parse(stdout) as Interpreter) : undefined;
}

export const hasUv = oncePerPath(() => runProgram(['uv', '--version']).ok);

function knownToUv(version: string): Interpreter | undefined {
  if (!hasUv()) return undefined;
  const { ok, stdout } = runProgram(['uv', 'python', 'find', '--no-project', version]);
  return ok ? probe([stdout.trim()]) : undefined;
}

/** An installed Python of the given minor version, or of any if none is given. */
export const findPython: (minor?: string) => Interpreter | undefined = oncePerPath((minor) => {
  if (minor === '') return probe(['python3']) ?? probe(['python']) ?? probe(['py', '-3']) ?? knownToUv('3');
  const usual = findPython();
  if (usual?.version === minor) return usual;
  // pyenv has a command for every version that it holds, which works only when that version is chosen.
  const named = probe([`python${minor}`], { PYENV_VERSION: minor }) ?? probe(['py', `-${minor}`]) ?? knownToUv(minor);
  return named?.version === minor ? named : undefined;
});

/** A Python of the minor version `preferred` if there is one, else any. */
export function requirePython(preferred?: string): Interpreter {
  const found = findPython(preferred) ?? findPython();
  if (found !== undefined) return found;
  throw failure(
    'staging Python packages needs Python 3.7 or later, and there is none on PATH',
    "Install Python, or set bundle.from to a folder that 'multimno-cdk stage --out' wrote on another computer.",
  );
}

/** Runs one of the programs in bootstrap-scripts/multimno_build/, and returns its answer. */
export function runBuildProgram<Answer>(python: string, name: string, request: unknown, remedy: string): Answer {
  // A fixed seed gives sets the same order, and so byte-code the same bytes, in every build.
  const options: ProgramOptions = { cwd: SCRIPTS, env: { PYTHONHASHSEED: '0', PYTHONPATH: SCRIPTS, PYTHONUTF8: '1' } };
  const command = [python, '-s', '-B', '-m', `multimno_build.${name}`];
  const { ok, stdout, stderr } = runProgram(command, { ...options, input: JSON.stringify(request) });
  if (!ok) throw failure(stderr.trim() || `${python} was killed`, remedy);
  return JSON.parse(stdout) as Answer;
}
