import * as fs from 'node:fs';
import * as path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { listFolder } from '../../files/folder-files';
import { Cache, isSealed, linkOrCopy } from '../cache';
import { fileStream, hashStream, sha256 } from '../digest';
import type { LockedJar } from '../lock-file';
import { failure, runProgram } from '../programs';
import { licensesInside, requireJar } from './jar-file';
import { folderIn, jarFileName, licensesIn, parseCoordinates, pomOf } from './pom';

const PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin';
const COPY_DEPENDENCIES = [
  `${PLUGIN}:3.6.1:copy-dependencies`,
  '-DincludeScope=runtime',
  '-Dmdep.copyPom',
  '-Dmdep.addParentPoms',
];
const INTO_REPOSITORY = ['-DoutputDirectory=repository', '-Dmdep.useRepositoryLayout'];
const NO_DEPENDENCIES = ['*:*'];
// Maven does nothing for long, so the quick-starting compiler serves it best.
const QUICK_JVM = '-XX:TieredStopAtLevel=1';

export function cachedJar(hash: string, cache: Cache): string {
  return cache.path('jars', `${hash}.jar`);
}

/** What Maven said, if it failed. */
function runMaven(folder: string, goal: readonly string[], wanted: readonly string[]): string | undefined {
  // On Windows, mvn is a batch file. Coordinates hold nothing that its shell would read.
  const mvn = process.platform === 'win32' ? ['cmd.exe', '/d', '/c', 'mvn'] : ['mvn'];
  const { ok, absent, stdout, stderr } = runProgram(
    [...mvn, '--batch-mode', '--quiet', '--update-snapshots', ...goal],
    {
      cwd: folder,
      env: { MAVEN_OPTS: `${QUICK_JVM} ${process.env.MAVEN_OPTS ?? ''}` },
    },
  );
  if (absent) {
    throw failure(
      `staging ${wanted.join(', ')} needs Maven, and mvn is not on PATH`,
      "Install Maven, name the jars by their paths, or set bundle.from to a folder that 'multimno-cdk stage --out' wrote.",
    );
  }
  return ok ? undefined : stripVTControlCharacters(`${stdout.split('-> [Help')[0]}\n${stderr}`);
}

/** Fills `<scratch>/repository`. */
function copyJars(wanted: readonly string[], excluded: readonly string[], scratch: string): void {
  fs.writeFileSync(path.join(scratch, 'pom.xml'), pomOf(wanted.map(parseCoordinates), excluded));
  let said = runMaven(scratch, [...COPY_DEPENDENCIES, ...INTO_REPOSITORY], wanted);
  const [, group, artifact] = /Failed to read artifact descriptor for ([\w.-]+):([\w.-]+):/.exec(said ?? '') ?? [];
  const orphan = wanted.find((coordinates) => coordinates.startsWith(`${group}:${artifact}:`));
  if (orphan !== undefined && excluded === NO_DEPENDENCIES) {
    // Mirrors often hold a jar without its parent POM. This older plugin is the last that does not ask for one.
    const jar = parseCoordinates(orphan);
    const name = [jar.group, jar.artifact, jar.version, 'jar', jar.classifier].filter(Boolean).join(':');
    const folder = folderIn('repository', jar);
    said = runMaven(scratch, [`${PLUGIN}:2.8:copy`, `-Dartifact=${name}`, `-DoutputDirectory=${folder}`], wanted);
  }
  if (said === undefined) return;
  throw failure(
    `Maven cannot fetch ${wanted.join(', ')}`,
    'Check the coordinates, and the mirror in your Maven settings; or name the jars by their paths.',
    said,
  );
}

/** A repository's layout is group/…/artifact/version/artifact-version[-classifier].jar. */
function coordinatesOf(name: string): string {
  const [file = '', version = '', artifact = '', ...group] = name.split('/').reverse();
  const classifier = file.slice(`${artifact}-${version}-`.length, -'.jar'.length);
  return [group.reverse().join('.'), artifact, version, classifier].filter(Boolean).join(':');
}

/** Brings jars into the cache, with what they depend on less `excluded`. Maven's own settings apply. */
export function mavenFetch(
  wanted: readonly string[],
  cache: Cache,
  excluded: readonly string[] = NO_DEPENDENCIES,
): Map<string, LockedJar> {
  if (wanted.length === 0) return new Map();
  const fetched = cache.inScratch((scratch) => {
    copyJars(wanted, excluded, scratch);
    const repository = path.join(scratch, 'repository');
    const jars = listFolder(repository).files.filter(({ name }) => name.endsWith('.jar'));
    return new Map(
      jars.map(({ name, path: file, size }) => {
        const [coordinates, hash] = [coordinatesOf(name), hashStream(fileStream(file))];
        requireJar(file, coordinates);
        const kept = cache.file(`jars/${hash}.jar`, (partial) => fs.renameSync(file, partial));
        const named = licensesIn(repository, parseCoordinates(coordinates));
        return [coordinates, { sha256: hash, size, licenses: named.length > 0 ? named : licensesInside(kept) }];
      }),
    );
  });
  // A second version of one artifact takes another call, as does what follows a jar without a parent.
  const rest = wanted.filter((coordinates) => !fetched.has(coordinates));
  if (rest.length === wanted.length) {
    throw failure(
      `Maven gave other jars for ${rest.join(', ')}`,
      'The artifact has moved; use its new coordinates.',
      [...fetched.keys()].join('\n'),
    );
  }
  return new Map([...fetched, ...mavenFetch(rest, cache, excluded)]);
}

/** Jars for this computer's own use, in the order asked for. Once they are in the cache, Maven is not needed. */
export function fetchMavenJars(wanted: readonly string[], cacheDir?: string): string[] {
  const cache = new Cache(cacheDir);
  const nameOf = (coordinates: string): string =>
    `tools/${sha256(coordinates).slice(0, 16)}/${jarFileName(parseCoordinates(coordinates))}`;
  const fetched = mavenFetch(
    wanted.filter((coordinates) => !isSealed(cache.path(nameOf(coordinates)))),
    cache,
  );
  return wanted.map((coordinates) =>
    cache.file(nameOf(coordinates), (file) =>
      linkOrCopy(cachedJar(fetched.get(coordinates)?.sha256 ?? '', cache), file),
    ),
  );
}
