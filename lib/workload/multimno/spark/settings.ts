import type { Change, Finding, Place } from '../../../findings/findings';
import type { Template } from '../../template';
import { Configuration, DOLLAR_TOKENS, type Resolved } from '../config/configuration';
import { shown, shownSafely, type IniFile, type IniFiles } from '../config/ini-file';
import { finding } from '../rules';
import { submitChange, type SubmitSetting } from './submit-arguments';

export const SPARK = 'Spark';

const SIZE = /^spark\.(driver|executor)\.(memory(Overhead(Factor)?)?|pyspark\.memory|cores)$/;
const PYTHON = /^spark\.(pyspark\.(driver\.)?python|(executorEnv|yarn\.appMasterEnv)\.PYSPARK_(DRIVER_)?PYTHON)$/;
/** What spark-submit reads, or the driver's JVM needs, before any of Multimno's code runs. */
const BEFORE_START =
  /^spark\.(driver\.(extra|default)\w+|driver\.userClassPathFirst|jars(\.\w+)?|files|archives|submit\.\w+|local\.dir|kerberos\.(keytab|principal))$/;

const PYTHON_REASON = "the runtime's own Python is used everywhere";
/** Keys that suit the computer that the files were written for, each with the reason for dropping it. */
const DROPPED: readonly (readonly [RegExp, string])[] = [
  [SIZE, 'the driver and executors are sized for the machines'],
  [/^spark\.driver\.(host|bindAddress)$/, 'executors on other nodes must be able to reach the driver'],
  [/^spark\.eventLog\./, 'the platform decides on the event log and its folder'],
  [PYTHON, PYTHON_REASON],
];

/** A setting on its way to spark-submit. */
export interface RunSetting {
  readonly value: Template;
  readonly place: Place;
}

export interface SparkSettings {
  readonly forRun: Map<string, RunSetting>;
  /** Those in the pipeline file; the INI files keep their own account. */
  readonly changes: readonly Change[];
  readonly findings: readonly Finding[];
}

/** Without the escapes that only an INI file needs. */
export function plainTemplate({ parts }: Resolved): Template {
  if (parts.every((part) => typeof part === 'string')) return parts.join('');
  return parts.map((part) => (typeof part !== 'string' && 'value' in part ? { value: part.value } : part));
}

/** A value that refers to a key which is taken out gets that key's text instead. */
function keepReferences(files: readonly IniFile[], removed: ReadonlyMap<string, string>): void {
  for (const file of files) {
    for (const [section, entries] of file.sections) {
      for (const [key, entry] of entries) {
        if (typeof entry.value !== 'string' || !entry.value.includes('spark.')) continue;
        const value = entry.value
          .split(DOLLAR_TOKENS)
          .map((token) => {
            const [, named = section, target = ''] = /^\$\{(?:([^:]*):)?(.*)\}$/.exec(token) ?? [];
            return (named === SPARK ? removed.get(target) : undefined) ?? token;
          })
          .join('');
        if (value !== entry.value) file.set(section, key, { ...entry, value }, 'it refers to a key that is taken out');
      }
    }
  }
}

function takeFromArguments(settings: readonly SubmitSetting[], forRun: Map<string, RunSetting>): Change[] {
  return settings.map((setting) => {
    if (PYTHON.test(setting.key)) return submitChange(setting, PYTHON_REASON);
    forRun.set(setting.key, setting);
    const isPlatforms = ['spark.master', 'spark.submit.deployMode'].includes(setting.key);
    return submitChange(
      setting,
      isPlatforms ? 'the platform chooses it' : "it joins the run's Spark settings, to be checked with them",
    );
  });
}

/**
 * Takes out of `[Spark]` what does not belong on a cluster, and what comes too late there.
 * The order is: the general file, component files, spark_submit_args, and above all `settings`.
 */
export function extractSparkSettings(
  files: IniFiles | undefined,
  fromArguments: readonly SubmitSetting[],
): SparkSettings {
  const forRun = new Map<string, RunSetting>();
  const pinned = new Map<string, RunSetting>();
  const findings: Finding[] = [];
  const removals: (() => void)[] = [];
  const removed = new Map<string, string>();
  const shared = files && Configuration.of(files.general);

  for (const file of files?.all ?? []) {
    for (const [key, entry] of file.sections.get(SPARK) ?? []) {
      const { place } = entry;
      const dropped = DROPPED.find(([pattern]) => pattern.test(key))?.[1];
      const moves = BEFORE_START.test(key) || (entry.pinned === true && (SIZE.test(key) || PYTHON.test(key)));
      const resolved = moves ? shared?.with(file).resolve(SPARK, key) : undefined;
      if (resolved !== undefined) {
        const value = plainTemplate(resolved);
        const other = forRun.get(key);
        if (other !== undefined && other.place.file !== files?.general.path && shown(other.value) !== shown(value)) {
          const message = `${key} holds for every component, so this value replaces that of ${other.place.file}`;
          findings.push(finding('spark-setting-conflict', { ...place, value: shownSafely(key, value), message }));
        }
        (entry.pinned === true ? pinned : forRun).set(key, { value, place });
      } else if (dropped === undefined || entry.pinned === true) {
        continue;
      }
      const reason = resolved === undefined ? dropped : 'spark-submit gets it instead, before the driver starts';
      removals.push(() => file.remove(SPARK, key, reason ?? ''));
      removed.set(key, shown(entry.value));
    }
  }
  for (const remove of removals) remove();
  keepReferences(files?.all ?? [], removed);

  const changes = takeFromArguments(fromArguments, forRun);
  for (const [key, setting] of pinned) forRun.set(key, setting);
  const master = files?.general.get(SPARK, 'spark.master');
  if (master?.pinned === true && shown(master.value).startsWith('local')) {
    const value = shown(master.value);
    findings.push(finding('local-master', { ...master.place, value, message: `spark.master is ${value}` }));
  }
  return { forRun, changes, findings };
}

/** What stays in `[Spark]`, which Multimno sets on the session itself. The general file's place wins. */
export function settingsInCode({ all }: IniFiles): Record<string, Place> {
  const entries = all.toReversed().flatMap((file) => [...(file.sections.get(SPARK) ?? [])]);
  return Object.fromEntries(entries.map(([key, { place }]) => [key, place]));
}
