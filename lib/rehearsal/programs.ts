import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { findPython as installedPython } from '../bundle/python/interpreters';
import { UserError } from '../findings/findings';

export interface Python {
  /** The base interpreter, never a shim or a virtual environment's. */
  readonly executable: string;
  /** Minor version: `3.11`. */
  readonly version: string;
  /** The folder that it is installed in. */
  readonly prefix: string;
}

export interface Java {
  readonly home: string;
  readonly version: number;
}

/** Spark 3 runs on these alone: Java 21 breaks its Arrow, and later ones its Hadoop. */
const JAVA_VERSIONS = [8, 11, 17];
const SYSTEM_JAVAS = '/usr/lib/jvm';
const DESCRIBE_PYTHON = 'import os,sys;print(os.path.realpath(sys.executable),sys.base_prefix,sep="\\n")';

export function requireLinux(): void {
  if (process.platform === 'linux') return;
  throw new UserError(
    `a rehearsal runs the bundle that was built for Linux nodes, and this is ${process.platform}\n` +
      '  remedy: Run it on Linux: in WSL, a virtual machine or a container.',
  );
}

export function onPath(program: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.resolve(folder, program))
    .find((file) => fs.existsSync(file) && fs.statSync(file).isFile());
}

/** The real path of `program`. */
export function requireProgram(program: string, remedy: string): string {
  const file = onPath(program);
  if (file !== undefined) return fs.realpathSync(file);
  throw new UserError(`this rehearsal needs ${program}, which is not on PATH\n  remedy: ${remedy}`);
}

function foldersIn(parent: string): string[] {
  return fs.existsSync(parent) ? fs.readdirSync(parent).map((name) => path.join(parent, name)) : [];
}

/** The first of the minor `versions` that this computer has, else its usual Python. */
export function findPython(versions: readonly string[] = ['3.11', '3.12', '3.10']): Python {
  const found = installedPython(versions.find((version) => installedPython(version) !== undefined));
  if (found === undefined) {
    throw new UserError('a rehearsal needs Python, and there is no python3 on PATH\n  remedy: Install Python 3.11.');
  }
  const { stdout } = spawnSync(found.executable, ['-I', '-S', '-c', DESCRIBE_PYTHON], { encoding: 'utf8' });
  const [executable = '', prefix = ''] = stdout.split('\n');
  return { executable, version: found.version, prefix };
}

function describeJava(home: string): Java[] {
  if (!fs.existsSync(path.join(home, 'bin', 'java'))) return [];
  // Java 8 keeps its launcher one folder further down.
  const release = [home, path.dirname(home)].map((folder) => path.join(folder, 'release')).find(fs.existsSync);
  const version = release && /^JAVA_VERSION="(?:1\.)?(\d+)/m.exec(fs.readFileSync(release, 'utf8'))?.[1];
  return version ? [{ home: fs.realpathSync(home), version: Number(version) }] : [];
}

/** JAVA_HOME, else the java on PATH, else one of the system's, whichever first suits Spark. */
export function findJava(minimum = 8): Java {
  const launcher = onPath('java');
  const homes = [process.env.JAVA_HOME, launcher && path.join(fs.realpathSync(launcher), '..', '..')];
  const found = [...homes, ...foldersIn(SYSTEM_JAVAS)].flatMap((home) => (home ? describeJava(home) : []));
  const wanted = JAVA_VERSIONS.filter((version) => version >= minimum);
  const java = found.find(({ version }) => wanted.includes(version));
  if (java !== undefined) return java;
  const has = found[0] === undefined ? 'none was found' : `${found[0].home} is Java ${found[0].version}`;
  throw new UserError(
    `a rehearsal needs Java ${wanted.join(' or ') || minimum}, and ${has}\n` +
      '  remedy: Install Java 17 (on Debian and Ubuntu, openjdk-17-jre-headless), or point JAVA_HOME at it.',
  );
}
