import type { Finding, Place } from '../../../findings/findings';
import { templateParts, type Placeholder, type Template } from '../../template';
import { finding } from '../rules';

export interface IniEntry {
  /** As it stands in the file: references are not resolved, and a dollar sign is doubled. */
  readonly value: Template;
  readonly place: Place;
  /** It comes from `settings`, so no rewrite may touch it. */
  readonly pinned?: boolean;
}

export type IniSections = Map<string, Map<string, IniEntry>>;

export const DEFAULT_SECTION = 'DEFAULT';

/** White space as Python counts it, which is not as JavaScript does. */
const SPACE = '[\\t-\\r\\x1c- \\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000]';
const IS_SPACE = new RegExp(SPACE);
const INDENT = new RegExp(`^${SPACE}*`);
const COMMENT = new RegExp(`^${SPACE}*;|(?:^|${SPACE})#`);
/** Of one file. With more, it is likely no INI file at all. */
export const MOST_FAULTS = 20;

function indentOf(text: string): number {
  return INDENT.exec(text)?.[0].length ?? 0;
}

function stripEnd(text: string): string {
  let end = text.length;
  while (end > 0 && IS_SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** Reads as Multimno has configparser do: `#` also after a value, keys in their own letter case, no duplicates. */
export function parseIni(text: string, file: string): { sections: IniSections; findings: Finding[] } {
  const sections: IniSections = new Map();
  const findings: Finding[] = [];
  let section: Map<string, IniEntry> | undefined;
  let open: { value: string } | undefined;
  let openIndent = 0;
  let blankLines = 0;

  const lines = text.split('\n');
  for (let line = 1; line <= lines.length && findings.length < MOST_FAULTS; line++) {
    const whole = lines[line - 1] ?? '';
    const comment = whole.search(COMMENT);
    const indent = indentOf(whole);
    const content = stripEnd(whole.slice(indent, comment < 0 ? undefined : comment));
    if (content === '') {
      if (comment < 0) blankLines++;
      continue;
    }
    const breaks = blankLines + 1;
    blankLines = 0;
    if (open !== undefined && indent > openIndent) {
      open.value += '\n'.repeat(breaks) + content;
      continue;
    }
    openIndent = indent;
    open = undefined;

    const closing = content.startsWith('[') ? content.lastIndexOf(']') : -1;
    if (closing > 1) {
      const name = content.slice(1, closing);
      if (sections.has(name) && name !== DEFAULT_SECTION) {
        findings.push(finding('ini-duplicate', { file, line, value: name, message: `[${name}] is there twice` }));
      }
      section = sections.get(name) ?? new Map<string, IniEntry>();
      sections.set(name, section);
      continue;
    }

    const delimiter = content.search(/[=:]/);
    if (section === undefined || delimiter < 1) {
      // What follows a key may be a secret, and findings end up in CI logs.
      const value = content.slice(0, delimiter < 0 ? 60 : Math.min(delimiter + 1, 60));
      const fault =
        section === undefined ? 'comes before the first [Section]' : "is neither '[Section]' nor 'key = value'";
      findings.push(finding('ini-syntax', { file, line, value, message: `'${value}' ${fault}` }));
      section ??= new Map();
      open = { value: '' };
      continue;
    }
    const key = stripEnd(content.slice(0, delimiter));
    const earlier = section.get(key)?.place.line;
    if (earlier !== undefined) {
      const message = `${key} is already set on line ${earlier}`;
      findings.push(finding('ini-duplicate', { file, line, value: key, message }));
    }
    const rest = content.slice(delimiter + 1);
    const entry = { value: rest.slice(indentOf(rest)), place: { file, line } };
    section.set(key, entry);
    open = entry;
  }
  return { sections, findings };
}

/** configparser has no quotes. A reference to this empty value keeps it from stripping text or cutting it at `#`. */
export const SHIELD = { section: 'multimno-cdk', key: 'nothing', reference: '${multimno-cdk:nothing}' } as const;
const NEEDS_SHIELD = new RegExp(
  `(?<=^|\\n)(?=(?!\\n)${SPACE})|(?<=\\n)(?=;)|(?<=^|${SPACE})(?=#)|(?<=${SPACE})(?<!\\n)(?=\\n)|(?<=${SPACE})$`,
  'g',
);

/** The value that configparser reads as exactly `text`. */
export function iniLiteral(text: string): string {
  return text.replace(/\$/g, '$$$$').replace(NEEDS_SHIELD, () => SHIELD.reference);
}

/** The text of a file that holds `sections`, without the comments of the original. */
export function printIni(sections: IniSections): Template {
  const parts: (string | Placeholder)[] = [];
  let text = '';
  for (const [name, entries] of sections) {
    text += `${text === '' ? '' : '\n'}[${name}]\n`;
    for (const [key, { value }] of entries) {
      const pieces = templateParts(value);
      const [first = ''] = pieces;
      // After a space, a `#` would start a comment.
      text += typeof first === 'string' && /^(#|\n|$)/.test(first) ? `${key} =` : `${key} = `;
      for (const piece of pieces) {
        if (typeof piece === 'string') {
          text += piece.replace(/\n(?!\n)/g, '\n    ');
        } else {
          parts.push(text, piece);
          text = '';
        }
      }
      text += '\n';
    }
  }
  return parts.length === 0 ? text : [...parts, text];
}
