import type { Finding } from '../../../findings/findings';
import { findSecret } from '../../../findings/secret-detection';
import { isTimeZone, suggestTimeZone } from '../../study-period';
import type { Component } from '../catalogue/component';
import type { Configuration, Resolved } from '../config/configuration';
import { shown } from '../config/ini-file';
import type { IniEntry } from '../config/ini-syntax';
import { isPathSection } from '../config/locations';
import { finding } from '../rules';
import { SPARK } from '../spark/settings';

const IN_A_STORE = /^(?!file:|hdfs:)[a-z][a-z0-9]+:\/\//;

/** The node value that a path starts with: `home`, `input.events`. */
function startOf(path: Resolved | undefined): string | undefined {
  const first = path?.parts[0];
  return typeof first === 'object' && 'value' in first ? first.value : undefined;
}

/** Each fault is reported at the key where the path starts, not at the many that derive from it. */
function checkPaths(configs: readonly Configuration[], components: readonly Component[]): Finding[] {
  const used = new Set(
    components.flatMap(({ opens, writes }) => [...opens, ...writes].map(({ path }) => path?.origin.entry)),
  );
  const findings = new Map<IniEntry, Finding>();
  for (const config of configs) {
    for (const section of config.ownSections().filter(isPathSection)) {
      for (const name of config.keys(section)) {
        const path = config.resolve(section, name);
        if (path === undefined || startOf(path) !== undefined) continue;
        const { key, entry, section: home } = path.origin;
        const value = config.text(home, key) ?? '';
        const secrets = findSecret('the path', value, entry.place);
        const details = { ...entry.place, value };
        if (secrets[0] !== undefined) {
          findings.set(entry, secrets[0]);
        } else if (IN_A_STORE.test(shown(path.parts))) {
          const message = `${key} is ${value}, which the deployment gives the nodes no access to`;
          findings.set(entry, finding('path-outside-home', { ...details, message }));
        } else if (used.has(entry) || shown(path.parts).includes('/')) {
          const message = `${key} is '${value}', which is on the cluster's own disks`;
          const remedy =
            entry.pinned === true
              ? "Text in 'settings' is literal: give a bucket's URL, or set the key in an INI file, starting with ${Paths:home_dir}."
              : undefined;
          findings.set(
            entry,
            finding(used.has(entry) ? 'local-data-path' : 'path-outside-home', { ...details, message, remedy }),
          );
        }
      }
    }
  }
  return [...findings.values()];
}

function checkWrittenInputs({ id, opens, writes }: Component): Finding[] {
  // DataFiltering finds its outputs by swapping bronze_dir in its inputs' paths; with none to swap, they are its inputs.
  const written = id === 'DataFiltering' ? [...writes, ...opens.slice(0, 2)] : writes;
  return written.flatMap(({ key, path }) => {
    const input = /^input\.(.*)/s.exec(startOf(path) ?? '')?.[1];
    if (input === undefined) return [];
    return finding('writes-to-input', {
      key: `workload.inputs.${input}`,
      value: input,
      message: `${id} writes ${key} there`,
    });
  });
}

function checkCountry({ id, config }: Component): Finding[] {
  const [own, general] = [id, 'General'].map((section) => config.text(section, 'local_mcc'));
  if (own === undefined || general === undefined || Number(own) === Number(general)) return [];
  const message = `${id} takes ${own} for the home country's code, but [General] has ${general}`;
  const remedy = `To set it everywhere, add settings: { DEFAULT: { local_mcc: ${general} } }.`;
  return [finding('country-mismatch', { ...config.entry(id, 'local_mcc')?.place, value: own, message, remedy })];
}

function checkSecrets(config: Configuration): Finding[] {
  if (!config.ownSections().includes(SPARK)) return [];
  return config
    .keys(SPARK)
    .flatMap((key) => findSecret(key, config.text(SPARK, key) ?? '', config.entry(SPARK, key)?.place ?? {}));
}

/** `shared` is the general file alone, whose time zone is the study's. */
export function checkValues(
  shared: Configuration,
  components: readonly Component[],
): { findings: Finding[]; timeZone?: string } {
  const configs = [...new Set(components.map(({ config }) => config))];
  const zoneOf = (config: Configuration): string | undefined => config.text('General', 'local_timezone');
  const zones = new Map([...configs, shared].map((config) => [zoneOf(config), config]));
  const unknownZones = [...zones].flatMap(([value, config]) => {
    if (value === undefined || isTimeZone(value)) return [];
    const place = config.entry('General', 'local_timezone')?.place;
    const message = `there is no time zone '${value}'`;
    return finding('ini-time-zone', { ...place, value, message, remedy: suggestTimeZone(value) });
  });
  return {
    findings: [
      ...(configs.length > 0 ? configs : [shared]).flatMap((config) => config.faults()),
      ...[shared, ...configs].flatMap(checkSecrets),
      ...unknownZones,
      ...checkPaths([shared, ...configs], components),
      ...components.flatMap((component) => [...checkWrittenInputs(component), ...checkCountry(component)]),
    ],
    timeZone: unknownZones.length === 0 ? zoneOf(shared) : undefined,
  };
}
