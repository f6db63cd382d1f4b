import * as fs from 'node:fs';
import * as path from 'node:path';
import { COORDINATES } from '../lock-file';
import { failure } from '../programs';

export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
  readonly classifier?: string;
}

export function parseCoordinates(coordinates: string): Coordinates {
  if (!COORDINATES.test(coordinates) || /(^|:)\.|\.\.|:(LATEST|RELEASE)(:|$)/.test(coordinates)) {
    throw failure(
      `'${coordinates}' does not name one jar`,
      'Write group:artifact:version, and :classifier if it has one.',
    );
  }
  const [group = '', artifact = '', version = '', classifier] = coordinates.split(':');
  return { group, artifact, version, classifier };
}

export function jarFileName({ artifact, version, classifier }: Coordinates): string {
  return `${[artifact, version, classifier].filter(Boolean).join('-')}.jar`;
}

function elements(values: Readonly<Record<string, string | undefined>>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : `<${name}>${value}</${name}>`))
    .join('');
}

/** A project that depends on `jars`. `excluded` holds `group:artifact`, where either may be `*`. */
export function pomOf(jars: readonly Coordinates[], excluded: readonly string[]): string {
  const exclusions = excluded
    .map((name) => name.split(':'))
    .map(([groupId, artifactId]) => elements({ exclusion: elements({ groupId, artifactId }) }))
    .join('');
  const dependencies = jars
    .map(({ group: groupId, artifact: artifactId, version, classifier }) =>
      elements({ dependency: elements({ groupId, artifactId, version, classifier, exclusions }) }),
    )
    .join('');
  const own = { modelVersion: '4.0.0', groupId: 'multimno-cdk', artifactId: 'jars', version: '0', packaging: 'pom' };
  return elements({ project: elements({ ...own, dependencies }) });
}

export function folderIn(repository: string, { group, artifact, version }: Coordinates): string {
  return path.join(repository, ...group.split('.'), artifact, version);
}

/** The licences that a jar's POM names, or failing that its nearest ancestor's. */
export function licensesIn(repository: string, jar: Coordinates, ancestorsLeft = 10): string[] {
  const file = path.join(folderIn(repository, jar), `${jar.artifact}-${jar.version}.pom`);
  if (!fs.existsSync(file) || ancestorsLeft < 0) return [];
  const pom = fs.readFileSync(file, 'utf8').replace(/<!--[^]*?-->/g, '');
  const inside = (name: string, xml: string): string[] =>
    [...xml.matchAll(new RegExp(`<${name}>([^]*?)</${name}>`, 'g'))].map(([, text = '']) => text.trim());
  const names = inside('name', inside('licenses', pom)[0] ?? '').map((name) => name.replace(/\s+/g, ' '));
  const [parent] = inside('parent', pom);
  if (names.length > 0 || parent === undefined) return names;
  const [group = '', artifact = '', version = ''] = ['groupId', 'artifactId', 'version'].map(
    (it) => inside(it, parent)[0],
  );
  return licensesIn(repository, { group, artifact, version }, ancestorsLeft - 1);
}
