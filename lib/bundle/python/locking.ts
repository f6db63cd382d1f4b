import * as fs from 'node:fs';
import type { PythonRuntime } from '../../workload/workload';
import { hashFile, sha256 } from '../digest';
import { environmentKey, readLock, updateLock, type LockedEnvironment, type LockedWheel } from '../lock-file';
import { failure } from '../programs';
import type { Staging } from '../staging';
import type { Application } from './application';
import type { Clients } from './clients';
import { cachedWheel, pipDownload, type WheelFile } from './download';
import { requirePython, runBuildProgram } from './interpreters';
import type { LocalWheel } from './local-wheels';
import { resolveWheels } from './resolve';
import { describeTarget, requirementName } from './wheel-names';

export const DECOMPRESSOR = 'backports-zstd';
export const DOWNLOADER = 'pip';

/** Below this, zstd would save a node less time than loading it takes. */
const WORTH_A_DECOMPRESSOR_BYTES = 8 << 20;

export interface EnvironmentSource {
  readonly runtime: PythonRuntime;
  readonly application?: Application;
  readonly wheels: readonly LocalWheel[];
  readonly offered: readonly LocalWheel[];
  clients(): Clients;
}

type Inputs = Omit<LockedEnvironment, 'packages' | 'tools'>;

/** Entries that this process relies on, which another workload's must not replace. */
const inUse = new Set<string>();

export function describeWheels(files: readonly string[]): { licenses: string[]; dependencies: string[] }[] {
  return runBuildProgram(requirePython().executable, 'metadata', files, 'Replace the wheel with a sound one.');
}

/** One line each, with no URL, since they go into a requirements file and into the lock file. */
function plainRequirements(requirements: readonly string[], { wheels, offered }: EnvironmentSource): string[] {
  const plain = requirements.map((typed) => {
    const requirement = typed.trim();
    const [, named, marker = ''] = /^([\w.-]+\s*(?:\[[^\]]*\])?)\s*@\s*\S+(\s+;.*)?$/.exec(requirement) ?? [];
    if (named !== undefined) {
      if ([...wheels, ...offered].some(({ name }) => name === requirementName(named))) return named.trim() + marker;
      throw failure(
        `the requirement ${named.trim()} names a URL, which cannot be locked`,
        "Name its wheel in 'wheels'.",
      );
    }
    if (
      !/^[A-Za-z0-9][\w.-]* *(\[[\w, .-]*\])? *([(<>=!~][\w .*,()<>=!~+-]*)?(;[^\r\n#$\\]*)?$|^$/.test(requirement) ||
      / --|\.(whl|zip|gz)$/.test(requirement)
    ) {
      throw failure(`'${requirement}' is not a requirement`, "Write a name and versions, such as 'pandas>=2.0,<2.3'.");
    }
    return requirement;
  });
  return [...new Set(plain)].filter((it) => it !== '' && requirementName(it) !== 'pyspark').sort();
}

function inputsOf(source: EnvironmentSource, { target, cache }: Staging): Inputs {
  const { runtime, application, wheels, offered } = source;
  const dependencies = application?.dependencies ?? [];
  const local = [
    ...('buildFiles' in dependencies ? [dependencies.buildFiles] : []),
    ...wheels.map(({ file, path }) => `${file} ${hashFile(path, cache)}`),
    ...offered.map(({ file }) => file),
  ];
  return {
    application: application?.name,
    target: { python: target.python, architecture: target.architecture, spark: target.spark },
    requirements: plainRequirements(
      [...('buildFiles' in dependencies ? [] : dependencies), ...runtime.requirements],
      source,
    ),
    localInputs: local.length > 0 ? sha256(JSON.stringify(local.sort())) : undefined,
  };
}

/** From 0 to 1: the share of the required packages that the two have in common. */
function likeness(a: Inputs, b: Inputs): number {
  const [first = [], second = []] = [a, b].map(({ requirements }) => [...new Set(requirements.map(requirementName))]);
  const fewest = Math.min(first.length, second.length);
  return fewest === 0
    ? Number(a.application !== undefined)
    : first.filter((name) => second.includes(name)).length / fewest;
}

/** The entry that `inputs` is a new edition of, if any. */
function predecessor(
  inputs: Inputs,
  entries: readonly LockedEnvironment[],
  lockFile: string,
): LockedEnvironment | undefined {
  const kindOf = (entry: Inputs): string => environmentKey({ ...entry, requirements: [], localInputs: undefined });
  return entries
    .filter((entry) => kindOf(entry) === kindOf(inputs) && !inUse.has(lockFile + environmentKey(entry)))
    .filter((entry) => likeness(entry, inputs) >= 0.5)
    .sort((a, b) => likeness(b, inputs) - likeness(a, inputs))[0];
}

/** Versions from every entry, so that all platforms get the same where they can. The nearest entry has the last word. */
function pinsFor(inputs: Inputs, entries: readonly LockedEnvironment[]): Map<string, string> {
  const nearness = (entry: Inputs): number =>
    likeness(entry, inputs) +
    2 * Number(JSON.stringify(entry.target) === JSON.stringify(inputs.target)) +
    4 * Number(entry.application === inputs.application);
  const wheels = entries.toSorted((a, b) => nearness(a) - nearness(b)).flatMap(({ packages }) => packages);
  return new Map(wheels.map(({ name, version }) => [name, version]));
}

/** A mirror may lack a tool, and there may be no index at all; the bootstrap then does without. */
function findTool(name: string, known: readonly LockedWheel[], clients: Clients, staging: Staging): WheelFile[] {
  const version = known.find((tool) => tool.name === name)?.version;
  const find = (requirement: string): WheelFile[] =>
    pipDownload(clients, staging, [requirement], ['--no-deps', '--retries=1', '--timeout=10']).wheels;
  const kept = version === undefined ? [] : find(`${name}==${version}`);
  return kept.length > 0 ? kept : find(name);
}

function resolveEnvironment(
  inputs: Inputs,
  source: EnvironmentSource,
  earlier: readonly LockedEnvironment[],
  staging: Staging,
): LockedEnvironment {
  const { application, wheels, offered } = source;
  const computed =
    application !== undefined && 'buildFiles' in application.dependencies
      ? plainRequirements(
          describeWheels([application.wheel()]).flatMap(({ dependencies }) => dependencies),
          source,
        )
      : [];
  const requirements = [...inputs.requirements, ...computed];
  if (requirements.length + wheels.length === 0) return { ...inputs, packages: [], tools: [] };
  const pins = pinsFor(inputs, earlier);
  const packages = resolveWheels({ requirements, wheels, offered, pins }, source.clients(), staging);

  const localOf = (wheel: WheelFile): LocalWheel | undefined =>
    [...wheels, ...offered].find(({ file }) => file === wheel.file);
  const pathOf = (wheel: WheelFile): string => localOf(wheel)?.path ?? cachedWheel(wheel, staging.cache);
  const bytes = packages.reduce((sum, wheel) => sum + fs.statSync(pathOf(wheel)).size, 0);
  const knownTools = earlier.flatMap(({ tools }) => tools);
  const tools = [
    ...(bytes > WORTH_A_DECOMPRESSOR_BYTES ? [DECOMPRESSOR] : []),
    ...(packages.every(localOf) ? [] : [DOWNLOADER]),
  ].flatMap((name) => findTool(name, knownTools, source.clients(), staging));

  const all = [...packages, ...tools];
  const locked = describeWheels(all.map(pathOf)).flatMap(({ licenses }, index): LockedWheel[] =>
    all.slice(index, index + 1).map((wheel) => ({ ...wheel, licenses, ...(localOf(wheel) && { local: true }) })),
  );
  return { ...inputs, packages: locked.slice(0, packages.length), tools: locked.slice(packages.length) };
}

/** From the lock file; or resolved and added to it. Undefined if there is nothing to lock. */
export function lockedEnvironment(source: EnvironmentSource, staging: Staging): LockedEnvironment | undefined {
  const { lockFile, options } = staging;
  const inputs = inputsOf(source, staging);
  if (inputs.requirements.length === 0 && inputs.localInputs === undefined) return undefined;
  const key = environmentKey(inputs);
  const isSame = (entry: Inputs): boolean => environmentKey(entry) === key;
  const earlier = options.update === true ? [] : readLock(lockFile).environments;
  let entry = earlier.find(isSame);
  if (entry === undefined) {
    staging.requireUnfrozen(`these Python requirements for ${describeTarget(staging.target)}`);
    const resolved = resolveEnvironment(inputs, source, earlier, staging);
    updateLock(lockFile, (lock) => {
      const replaced = lock.environments.find(isSame) ?? predecessor(inputs, lock.environments, lockFile);
      // If a parallel synth got there first, both use what it locked.
      entry = replaced !== undefined && isSame(replaced) && options.update !== true ? replaced : resolved;
      lock.environments = [...lock.environments.filter((other) => other !== replaced), entry];
    });
  }
  inUse.add(lockFile + key);
  return entry;
}
