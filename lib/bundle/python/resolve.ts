import * as fs from 'node:fs';
import * as path from 'node:path';
import { pathToFileURL } from 'node:url';
import { zipOf } from '../archives';
import { hashFile } from '../digest';
import { failure } from '../programs';
import type { Staging } from '../staging';
import { findLinks, type Clients } from './clients';
import { pipDownload, writeLines, type WheelFile } from './download';
import { requirePython } from './interpreters';
import type { LocalWheel } from './local-wheels';
import { describeTarget, glibcOf, normalizeName, requirementName } from './wheel-names';

export interface Wanted {
  readonly requirements: readonly string[];
  /** Installed whatever the index offers. */
  readonly wheels: readonly LocalWheel[];
  /** Preferred to the index. */
  readonly offered: readonly LocalWheel[];
  /** Versions to keep where the requirements allow, by name. */
  readonly pins: ReadonlyMap<string, string>;
}

interface Attempt {
  readonly requirements: readonly string[];
  readonly constraints: readonly string[];
  readonly pins: readonly string[];
  readonly flags: readonly string[];
}

type Resolved = { readonly wheels: WheelFile[] } | { readonly said: string };

const SPARK_PATCH_RELEASES = 20;

/**
 * The cluster supplies PySpark, which has no wheel. Empty ones stand for it, so that a package that depends on it
 * is resolved to a version that suits the cluster's Spark.
 */
function writePysparkStandIns(folder: string, spark: string): void {
  for (let patch = 0; patch < SPARK_PATCH_RELEASES; patch++) {
    const name = `pyspark-${spark}.${patch}`;
    const entries = {
      METADATA: `Metadata-Version: 2.1\nName: pyspark\nVersion: ${spark}.${patch}\n`,
      WHEEL: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      RECORD: '',
    };
    const zip = zipOf(Object.entries(entries).map(([file, text]) => [`${name}.dist-info/${file}`, Buffer.from(text)]));
    fs.writeFileSync(path.join(folder, `${name}-py3-none-any.whl`), zip);
  }
}

function withPip({ requirements, constraints, pins, flags }: Attempt, clients: Clients, staging: Staging): Resolved {
  return staging.cache.inScratch((scratch) => {
    const limits = ['--constraint', writeLines(scratch, 'constraints.txt', [...constraints, ...pins])];
    const { ok, wheels, stdout, stderr } = pipDownload(clients, staging, requirements, [...limits, ...flags]);
    const conflict = /^The conflict is caused by:[^]*?\n\s*\n/m.exec(stdout)?.[0] ?? '';
    return ok ? { wheels } : { said: conflict + stderr.replace(/\(from versions: .*/g, '') };
  });
}

function withUv({ requirements, constraints, pins, flags }: Attempt, clients: Clients, staging: Staging): Resolved {
  const { target } = staging;
  return staging.cache.inScratch((scratch) => {
    // uv keeps the versions that its output file already holds, where it can.
    const output = writeLines(scratch, 'pins.txt', pins);
    const compiled = clients.uv([
      ...['pip', 'compile', writeLines(scratch, 'requirements.in', requirements), '--output-file', output],
      ...['--constraint', pathToFileURL(writeLines(scratch, 'constraints.txt', constraints)).href],
      ...['--python', requirePython().executable, '--python-version', target.python],
      ...['--python-platform', `${target.architecture}-manylinux_2_${glibcOf(target)}`],
      ...['--only-binary=:all:', '--no-header', '--no-annotate', '--quiet', ...flags],
    ]);
    if (!compiled.ok) return { said: compiled.stderr };
    const chosen = fs
      .readFileSync(output, 'utf8')
      .split(/\r?\n/)
      .filter((line) => /^\w/.test(line));
    if (chosen.length === 0) return { wheels: [] };
    const { ok, wheels, stderr } = pipDownload(clients, staging, chosen, ['--no-deps', ...flags]);
    return ok ? { wheels } : { said: stderr };
  });
}

/** Of `names`, those that a resolver's complaint is about. pip says which constraints are in the way. */
function blamed(said: string, names: Iterable<string>): string[] {
  const constraints = [...said.matchAll(/\(constraint\) ([\w.-]+)/g)].map(([, name = '']) => name);
  const words = constraints.length > 0 ? constraints : (said.match(/[A-Za-z0-9]([\w.-]*[A-Za-z0-9])?/g) ?? []);
  const mentioned = new Set(words.map(normalizeName));
  return [...names].filter((name) => mentioned.has(name));
}

/** The wheels of an environment for the nodes, each in the cache. */
export function resolveWheels(wanted: Wanted, clients: Clients, staging: Staging): WheelFile[] {
  const { target, cache } = staging;
  const byPath = (wheel: LocalWheel): string => `${wheel.name} @ ${pathToFileURL(wheel.path).href}`;
  const requirements = [...wanted.requirements, ...wanted.wheels.map(byPath)];
  const isFree = (name: string): boolean => !wanted.wheels.some((wheel) => wheel.name === name);

  function attempt(flags: readonly string[], preferred: readonly LocalWheel[]): Resolved {
    const local = new Map(preferred.filter(({ name }) => isFree(name)).map((wheel) => [wheel.name, wheel]));
    const pins = new Map([...wanted.pins].filter(([name]) => isFree(name) && !local.has(name)));
    for (;;) {
      const constraints = [`pyspark==${target.spark}.*`, ...[...local.values()].map(byPath)];
      const versions = [...pins].map(([name, version]) => `${name}==${version}`);
      const resolve = clients.usesUv ? withUv : withPip;
      const result = resolve({ requirements, constraints, pins: versions, flags }, clients, staging);
      if ('wheels' in result) return result;
      const pinsInTheWay = clients.usesUv ? [] : blamed(result.said, pins.keys());
      const inTheWay = pinsInTheWay.length > 0 ? pinsInTheWay : blamed(result.said, local.keys());
      if (inTheWay.length === 0) return result;
      for (const name of inTheWay) [pins, local].forEach((preferences) => preferences.delete(name));
    }
  }

  const result = cache.inScratch((standIns) => {
    writePysparkStandIns(standIns, target.spark);
    const folders = new Set([standIns, ...wanted.offered.map((wheel) => path.dirname(wheel.path))]);
    const links = [...folders].map(findLinks);
    const localNames = [...wanted.wheels, ...wanted.offered].map(({ name }) => name);
    const mayAllBeLocal =
      localNames.length > 0 &&
      wanted.requirements.every((it) => it.includes(';') || ['pyspark', ...localNames].includes(requirementName(it)));
    const offline = mayAllBeLocal ? attempt([...links, '--no-index'], []) : undefined;
    return offline !== undefined && 'wheels' in offline ? offline : attempt(links, wanted.offered);
  });
  if ('said' in result) {
    throw failure(
      `cannot resolve the Python dependencies for ${describeTarget(target)}, with Spark ${target.spark}`,
      "Check the requirements, and that the package index can be reached. Nodes compile nothing, so each package needs a wheel for that platform: build one that is lacking, and name it in 'wheels'.",
      result.said,
    );
  }
  return result.wheels
    .filter(({ name }) => name !== 'pyspark')
    .map((wheel) => {
      // At equal versions a resolver may take the index's file, but the user's own is the one that was asked for.
      const own = [...wanted.wheels, ...wanted.offered].filter(
        ({ name, version }) => name === wheel.name && version === wheel.version,
      );
      const chosen = own.find(({ file }) => file === wheel.file) ?? own[0];
      return chosen === undefined ? wheel : { ...wheel, file: chosen.file, sha256: hashFile(chosen.path, cache) };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
