export type Severity = 'error' | 'warning';

/** Where a fault is: in a file, at a prop or key, or both. */
export interface Place {
  readonly file?: string;
  /** Counted from 1. */
  readonly line?: number;
  /** The prop or deployment-file key, with dots: `aws.workers.count`. */
  readonly key?: string;
}

/** A fault that is known before a cluster starts. */
export interface Finding extends Place {
  /** Stable across releases; docs/findings.md lists them all. */
  readonly id: string;
  readonly severity: Severity;
  readonly message: string;
  readonly value?: string;
  readonly remedy: string;
  /** An error that stops the deployment only until it is acknowledged. */
  readonly acknowledgeable?: boolean;
}

/** One difference between the user's configuration and the copy that is deployed. */
export interface Change {
  readonly file: string;
  readonly setting: string;
  /** Absent where the setting was added. */
  readonly from?: string;
  /** Absent where the setting was removed. */
  readonly to?: string;
  readonly reason: string;
}

export interface Rule {
  readonly severity: Severity;
  readonly acknowledgeable?: boolean;
  readonly meaning: string;
  readonly remedy: string;
}

export interface FindingDetails extends Place {
  readonly message: string;
  readonly value?: string;
  /** @default - the rule's general remedy */
  readonly remedy?: string;
}

export interface Rules<Id extends string> {
  readonly all: Readonly<Record<Id, Rule>>;
  finding(id: Id, details: FindingDetails): Finding;
}

/** Findings are made only through a table of rules, so that none can be missing from the documented list. */
export function defineRules<Id extends string>(all: Readonly<Record<Id, Rule>>): Rules<Id> {
  return {
    all,
    finding: (id, details) => {
      const { meaning, remedy, ...weight } = all[id];
      return { id, ...weight, ...details, remedy: details.remedy ?? remedy };
    },
  };
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}

/** Findings or changes without their repeats, in the order of their first appearance. */
export function distinct<Item extends Finding | Change>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

export function formatFinding({ id, severity, file, line, key, message, remedy }: Finding): string {
  const position = file !== undefined && line !== undefined ? `${file}:${line}` : file;
  const place = [position, key].filter((part) => part !== undefined).map((part) => `${part}: `);
  return `${place.join('')}${severity} [${id}] ${message}\n  remedy: ${remedy}`;
}

/** A fault that the user can mend. The command and the apps print its message and no stack trace. */
export class UserError extends Error {
  override readonly name: string = 'UserError';
}

export class FindingsError extends UserError {
  constructor(readonly findings: readonly Finding[]) {
    super(findings.map(formatFinding).join('\n'));
  }
}
