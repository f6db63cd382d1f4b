import { defineRules, type Finding, type Place } from './findings';

const REMEDY =
  "Remove it: nodes reach the bucket by their own identity. A job takes any other secret as a reference in 'secrets'.";

export const secretRules = defineRules({
  'secret-in-setting': {
    severity: 'error',
    meaning:
      'A Spark setting or argument holds a secret, which would show in the template, the state, the process list and the logs.',
    remedy: REMEDY,
  },
  'possible-secret': {
    severity: 'warning',
    meaning: 'The name of a Spark setting or argument suggests that it holds a secret.',
    remedy: `${REMEDY} If it is no secret, acknowledge this warning.`,
  },
});

const SECRET_NAME =
  /(secret|password|passwd|passphrase|(secret|access|private|account|api|encryption)[._-]?key|session[._-]?token|account\.key\..*)$/i;
const SUSPECT_NAME = /(token|credentials?|pwd)$/i;
/** Settings that say where a secret is, or how to hide it, without holding one. */
const REFERENCE_NAME = /secretKeyRef\.|\.secrets\.|redaction/i;
const SECRET_VALUE =
  /\b(AKIA|ASIA)[A-Z0-9]{16}\b|-----BEGIN [A-Z ]*PRIVATE KEY|:\/\/[^\s/:@]{1,200}:[^\s/@]{1,200}@|(password|passwd|secret)=[^\s&;]/i;

/** The value is never repeated in the finding, since findings end up in CI logs. */
export function findSecret(name: string, value: string, place: Place): Finding[] {
  if (value === '' || REFERENCE_NAME.test(name)) return [];
  const isSwitch = /^(true|false)$/i.test(value);
  if (SECRET_VALUE.test(value) || (SECRET_NAME.test(name) && !isSwitch)) {
    return [secretRules.finding('secret-in-setting', { ...place, message: `${name} holds a secret (not shown)` })];
  }
  if (SUSPECT_NAME.test(name) && !isSwitch) {
    return [secretRules.finding('possible-secret', { ...place, message: `${name} may hold a secret (not shown)` })];
  }
  return [];
}

/** Reads both `--name=value` and `--name value`. */
export function findSecretsInArguments(
  args: readonly string[],
  placeOf: (name: string, index: number) => Place,
): Finding[] {
  return args.flatMap((argument, index) => {
    const [, name, value] = /^(?:--conf=)?(-{0,2}[\w.-]+)=(.*)$/s.exec(argument) ?? [];
    if (name !== undefined && value !== undefined) return findSecret(name, value, placeOf(name, index));
    const flag = args[index - 1] ?? '';
    const isFlagsValue = /^--?[\w.-]+$/.test(flag) && !argument.startsWith('--');
    return findSecret(isFlagsValue ? flag : `argument ${index + 1}`, argument, placeOf('', index));
  });
}
