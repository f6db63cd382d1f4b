import { defineRules } from '../findings';

export const jobRules = defineRules({
  'unknown-reference': {
    severity: 'error',
    meaning: 'An argument or setting names an input or a file that the job does not list, or leaves the home folder.',
    remedy: "List it under 'inputs' or 'files', or give a folder under the home folder.",
  },
  'date-without-period': {
    severity: 'warning',
    meaning: 'A job uses { date } but has no study period, so it runs only when it is given one.',
    remedy: "Set 'studyPeriod', or start the run with --period.",
  },
  'name-clash': {
    severity: 'error',
    meaning:
      'Two files or modules of a job have the same name on the node, or one has a name that the node itself uses.',
    remedy: 'Rename one of them.',
  },
  'requirements-line': {
    severity: 'error',
    meaning: 'A requirements file holds an option that cannot be locked, such as an editable install or an index.',
    remedy:
      "Name a version, or build a wheel and list it under 'wheels'. Set an index in pip's or uv's own configuration.",
  },
  'atlas-location': {
    severity: 'error',
    meaning: 'Atlas Checks empties its output folders when it starts, and they would hold other data.',
    remedy: "Give 'output' a folder of its own, outside 'input'.",
  },
  'atlas-option': {
    severity: 'error',
    meaning: 'Atlas Checks would ignore an option, or cannot read it.',
    remedy: 'Remove the option, or give it as the message says.',
  },
  'arc-value': {
    severity: 'error',
    meaning: 'Arc would drop or alter a tag or setting without a word.',
    remedy: 'Take out the character that the message names, or give the setting by its ETL_ variable name.',
  },
  'arc-notebook-policy': {
    severity: 'error',
    meaning: "The Arc job is a notebook, which the job's own policy forbids.",
    remedy: "Remove 'policies.notebooks', or export the notebook as a job file.",
  },
});
