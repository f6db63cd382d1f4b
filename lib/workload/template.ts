/**
 * What a node knows and synth does not.
 *
 * - `home`: the home folder in the bucket, as Spark names it, with no slash at the end
 * - `workdir`: the local folder that holds the run's files, and every step's working directory
 * - `logs`: a local folder whose content reaches the bucket
 * - `python`: the runtime's interpreter
 * - `master`: the Spark master
 * - `clearing`: `True`, but set only the first time in a launch that a step which clears its tables is started
 * - `input.<name>`: the location of one of the workload's inputs
 * - `part.<column>`: the values of one of the step's `parts` that it is to make now, joined by commas
 */
export type NodeValue =
  'home' | 'workdir' | 'logs' | 'python' | 'master' | 'runId' | 'clearing' | `input.${string}` | `part.${string}`;

export type Placeholder =
  | {
      readonly value: NodeValue;
      /** `ini` doubles `$` and refuses what an INI value cannot hold; `json` escapes for the inside of a string. */
      readonly escape?: 'ini' | 'json';
      /** The text to use when the value is not set. */
      readonly otherwise?: string;
    }
  | {
      /** The absolute location of one of the workload's `files` or `attachments`. */
      readonly file: string;
    }
  | {
      /** The first or last day that the step works on. */
      readonly date: 'start' | 'end';
      /** As for C's strftime. */
      readonly format: string;
      /** The text to use when the run has no study period. */
      readonly otherwise?: string;
    };

/** Text that the launcher completes. Strings are never searched for markers, so users' text stays text. */
export type Template = string | readonly (string | Placeholder)[];

export function templateParts(template: Template): readonly (string | Placeholder)[] {
  return typeof template === 'string' ? [template] : template;
}

export function renderTemplate(template: Template, fill: (placeholder: Placeholder) => string): string {
  return templateParts(template)
    .map((part) => (typeof part === 'string' ? part : fill(part)))
    .join('');
}

export function placeholdersOf(template: Template): Placeholder[] {
  return templateParts(template).filter((part) => typeof part !== 'string');
}
