import { defineRules } from '../findings/findings';

export const deploymentRules = defineRules({
  'deployment-file-missing': {
    severity: 'error',
    meaning: 'There is no deployment file where one was looked for.',
    remedy: "Name it with --file or MULTIMNO_DEPLOYMENT, or write one with 'multimno-cdk init'.",
  },
  'deployment-file-ambiguous': {
    severity: 'error',
    meaning: 'The folder holds more than one of multimno.yaml, multimno.yml and multimno.json.',
    remedy: 'Remove those that are not in use, or name one with --file.',
  },
  'yaml-syntax': {
    severity: 'error',
    meaning: 'The deployment file is not well-formed YAML.',
    remedy: "Indent with spaces, and put single quotes round a value that holds ': ' or starts with a sign.",
  },
  'yaml-duplicate-key': {
    severity: 'error',
    meaning: 'A key is given twice in one place, so one of its values would be lost.',
    remedy: 'Keep one of them.',
  },
  'yaml-limit': {
    severity: 'error',
    meaning: 'The deployment file is nested too deeply, or its aliases are too many or stand for too much.',
    remedy: 'Write the values out; docs/configuration.md states the limits.',
  },
  'section-missing': {
    severity: 'error',
    meaning: 'The deployment file has no section for the platform in use.',
    remedy: "Add the platform's section; its page in docs/ lists the keys.",
  },
  'other-platform-only': {
    severity: 'warning',
    meaning:
      'An input or a secret suits one platform of the deployment file but not another. Only `check` without `--platform` ' +
      'reports this; on that other platform it is an error.',
    remedy: "Keep a deployment file for each platform, or remove the section that you don't deploy.",
  },
  'acknowledge-unknown': {
    severity: 'warning',
    meaning: "'acknowledge' names an id that no finding has.",
    remedy: 'Correct or remove the id; docs/findings.md lists them all.',
  },
});
