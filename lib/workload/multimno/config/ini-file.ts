import type { Change, Place } from '../../../findings/findings';
import { findSecret } from '../../../findings/secret-detection';
import { renderTemplate, type Placeholder, type Template } from '../../template';
import { printIni, type IniEntry, type IniSections } from './ini-syntax';

function describePlaceholder(placeholder: Placeholder): string {
  return `<${'value' in placeholder ? placeholder.value : 'date' in placeholder ? placeholder.date : placeholder.file}>`;
}

/** A value for people to read: `<home>/lakehouse`. */
export function shown(value: Template): string {
  return renderTemplate(value, describePlaceholder);
}

/** The same for the list of changes, which must not repeat a secret. */
export function shownSafely(key: string, value: Template): string {
  const text = shown(value);
  return findSecret(key, text, {}).length > 0 ? '(not shown)' : text;
}

function copyOf(sections: IniSections): IniSections {
  return new Map([...sections].map(([name, entries]) => [name, new Map(entries)]));
}

function put(sections: IniSections, section: string, key: string, entry: IniEntry): void {
  sections.set(section, (sections.get(section) ?? new Map<string, IniEntry>()).set(key, entry));
}

export interface Assignment {
  readonly section: string;
  readonly key: string;
  readonly value: Template;
}

/** The copy of one INI file that is deployed, with an account of how it differs from the user's. */
export class IniFile {
  readonly sections: IniSections;
  private readonly changed = new Map<string, Change>();

  constructor(
    readonly path: string,
    private readonly original: IniSections,
  ) {
    this.sections = copyOf(original);
  }

  get changes(): Change[] {
    return [...this.changed.values()].filter(({ from, to }) => from !== to);
  }

  get(section: string, key: string): IniEntry | undefined {
    return this.sections.get(section)?.get(key);
  }

  /** Leaves a value from `settings` as it is. */
  rewrite(section: string, key: string, value: Template, reason: string): void {
    const entry = this.get(section, key);
    if (entry?.pinned !== true) this.set(section, key, { value, place: entry?.place ?? { file: this.path } }, reason);
  }

  pin(section: string, key: string, value: string, place: Place): void {
    this.set(section, key, { value, place, pinned: true }, "given in 'settings'");
  }

  set(section: string, key: string, entry: IniEntry, reason: string): void {
    put(this.sections, section, key, entry);
    this.note(section, key, entry.value, reason);
  }

  remove(section: string, key: string, reason: string): void {
    this.sections.get(section)?.delete(key);
    this.note(section, key, undefined, reason);
  }

  note(section: string, key: string, to: Template | undefined, reason: string): void {
    const setting = `[${section}] ${key}`;
    const from = this.original.get(section)?.get(key)?.value;
    this.changed.set(setting, {
      file: this.path,
      setting,
      ...(from !== undefined && { from: shownSafely(key, from) }),
      ...(to !== undefined && { to: shownSafely(key, to) }),
      reason,
    });
  }

  /** `assignments` hold for this text alone. */
  print(assignments: readonly Assignment[] = []): Template {
    const sections = assignments.length === 0 ? this.sections : copyOf(this.sections);
    for (const { section, key, value } of assignments) put(sections, section, key, { value, place: {} });
    return printIni(sections);
  }
}

/** The INI files of one pipeline. */
export interface IniFiles {
  readonly general: IniFile;
  /** Each once, the general one first. */
  readonly all: readonly IniFile[];
}
