import type { Change, Finding, Place } from '../../../findings/findings';
import { nearest } from '../../../findings/nearest';
import { findSecretsInArguments } from '../../../findings/secret-detection';
import { shownSafely } from '../config/ini-file';
import type { Placed } from '../config/pipeline-file';
import { finding } from '../rules';

/** spark-submit's options that are another way to write a Spark setting. */
const SETTING_OF: ReadonlyMap<string, string> = new Map([
  ['--archives', 'spark.archives'],
  ['--driver-class-path', 'spark.driver.extraClassPath'],
  ['--driver-cores', 'spark.driver.cores'],
  ['--driver-java-options', 'spark.driver.extraJavaOptions'],
  ['--driver-library-path', 'spark.driver.extraLibraryPath'],
  ['--driver-memory', 'spark.driver.memory'],
  ['--deploy-mode', 'spark.submit.deployMode'],
  ['--exclude-packages', 'spark.jars.excludes'],
  ['--executor-cores', 'spark.executor.cores'],
  ['--executor-memory', 'spark.executor.memory'],
  ['--files', 'spark.files'],
  ['--jars', 'spark.jars'],
  ['--master', 'spark.master'],
  ['--num-executors', 'spark.executor.instances'],
  ['--packages', 'spark.jars.packages'],
  ['--py-files', 'spark.submit.pyFiles'],
  ['--queue', 'spark.yarn.queue'],
  ['--repositories', 'spark.jars.repositories'],
  ['--total-executor-cores', 'spark.cores.max'],
]);
const SWITCHES = ['--verbose', '-v', '--supervise'];
const KEPT_OPTIONS = ['--name', '--proxy-user', '--principal', '--keytab'];
const OPTIONS = [...SETTING_OF.keys(), ...KEPT_OPTIONS, ...SWITCHES, '--conf', '-c', '--properties-file'];

const REFUSED = /[`~!@#$%^&*()+{}[\]|;'"<>?]/;
/** What Python's shlex.quote puts quotes round, which no shell is there to take off again. */
const MANGLED = /[^\w@%+=:,./-]|^$/;

export function orchestratorCarries(argument: string): boolean {
  return !REFUSED.test(argument) && !MANGLED.test(argument);
}

export interface SubmitSetting {
  readonly key: string;
  readonly value: string;
  readonly place: Place;
}

export interface SubmitArguments {
  /** Taken out of the arguments, where they would escape the checks and win over `sparkConf`. */
  readonly settings: readonly SubmitSetting[];
  readonly kept: readonly string[];
  readonly findings: readonly Finding[];
}

function checkCharacters({ text, place }: Placed): Finding[] {
  if (orchestratorCarries(text)) return [];
  const value = findSecretsInArguments([text], () => place).length > 0 ? '(not shown)' : text;
  const refused = REFUSED.exec(text)?.[0];
  const mangled = MANGLED.exec(text)?.[0] || 'nothing';
  const message =
    refused !== undefined
      ? `the orchestrator refuses '${value}' for its ${refused}`
      : `the orchestrator adds quotes to '${value}', which holds ${mangled === ' ' ? 'a space' : mangled}, and so breaks it`;
  return [finding('submit-argument', { ...place, value, message })];
}

export function readSubmitArguments(args: readonly Placed[]): SubmitArguments {
  const settings: SubmitSetting[] = [];
  const kept: string[] = [];
  const findings: Finding[] = [];
  const rest = [...args];
  for (let argument = rest.shift(); argument !== undefined; argument = rest.shift()) {
    const { text, place } = argument;
    const [, option = text, attached] = /^(--[^=]+)=(.+)$/s.exec(text) ?? [];
    const takesNext = attached === undefined && OPTIONS.includes(option) && !SWITCHES.includes(option);
    const next = takesNext && rest[0]?.text.startsWith('--') === false ? rest.shift() : undefined;
    const value = attached ?? next?.text;
    const [, key = SETTING_OF.get(option), assigned = value] =
      (['--conf', '-c'].includes(option) ? /^([^=]+)=(.*)$/s.exec(value ?? '') : undefined) ?? [];
    // Jars are staged from this computer, and a master such as local[4] has a finding of its own.
    const isTakenOut = key === 'spark.jars' || key === 'spark.master';
    const unfit = isTakenOut ? [] : [argument, ...(next === undefined ? [] : [next])].flatMap(checkCharacters);
    const refuse = (message: string, remedy?: string): void => {
      findings.push(finding('submit-argument', { ...place, value: option, message, remedy }));
    };

    if (unfit.length > 0) {
      findings.push(...unfit);
    } else if (!option.startsWith('-')) {
      refuse(`spark-submit would take '${option}' for the program to run`);
    } else if (!OPTIONS.includes(option)) {
      const meant = nearest(option, OPTIONS);
      refuse(`spark-submit has no option ${option} for a Python program`, meant && `Did you mean ${meant}?`);
    } else if (option === '--properties-file') {
      refuse(
        `${option} replaces the cluster's settings, with its jars and Python`,
        "Move the file's settings to 'sparkConf'.",
      );
    } else if (SWITCHES.includes(option)) {
      kept.push(option);
    } else if (assigned === undefined) {
      refuse(`${option} has no value`);
    } else if (key !== undefined) {
      settings.push({ key, value: assigned, place });
    } else if (KEPT_OPTIONS.includes(option)) {
      findings.push(...findSecretsInArguments([option, assigned], () => place));
      kept.push(`${option}=${assigned}`);
    } else {
      refuse(`${option} takes key=value`);
    }
  }
  return { settings, kept, findings };
}

export function submitChange({ key, value, place }: SubmitSetting, reason: string): Change {
  return { file: place.file ?? '', setting: `spark_submit_args ${key}`, from: shownSafely(key, value), reason };
}
