import type { Finding, Place } from '../../../findings/findings';
import { nearest } from '../../../findings/nearest';
import { CATALOGUE } from '../catalogue/catalogue';
import { EXPORTERS } from '../catalogue/exports';
import { shown, type IniFile, type IniFiles } from './ini-file';
import { DEFAULT_SECTION, iniLiteral, SHIELD } from './ini-syntax';
import { CLEAR_SWITCHES } from '../catalogue/known-component';
import type { MultimnoSettings } from '../props';
import { EVALUATED_KEYS, isPythonLiteral } from './python-literal';
import { finding } from '../rules';

export interface Setting {
  readonly section: string;
  readonly key: string;
  readonly text: string;
  readonly place: Place;
  /** The workload's, in one of its named runs: it may be meant for a component that only another run has. */
  readonly inherited: boolean;
}

/** In the order in which to apply them: within one group, a named section wins over `DEFAULT`. */
export function listSettings(settings: MultimnoSettings | undefined, prop: string, inherited = false): Setting[] {
  return Object.entries(settings ?? {})
    .sort(([a], [b]) => Number(b === DEFAULT_SECTION) - Number(a === DEFAULT_SECTION))
    .flatMap(([section, values]) =>
      Object.entries(values).map(([key, value]) => ({
        section,
        key,
        text: String(value).replaceAll('\r\n', '\n'),
        place: { key: `${prop}.${section}.${key}` },
        inherited,
      })),
    );
}

const UNFIT_NAME = /^$|^[\s;]|\s$|[\p{Cc}\p{Cs}[\]=:#]/u;
const UNFIT_TEXT = /(?![\n\t])[\p{Cc}\p{Cs}]/u;

/** The sections, each in its file, that have the setting's key. */
function holders({ section, key }: Setting, files: readonly IniFile[]): [IniFile, string][] {
  return files.flatMap((file) =>
    (section === DEFAULT_SECTION ? [...file.sections.keys()] : [section])
      .filter((name) => file.get(name, key) !== undefined)
      .map((name): [IniFile, string] => [file, name]),
  );
}

function checkText(setting: Setting, held: readonly [IniFile, string][]): Finding | undefined {
  const { section, key, text, place } = setting;
  const unfit =
    [section, key].find((name) => UNFIT_NAME.test(name)) ?? (section === SHIELD.section ? section : undefined);
  if (unfit !== undefined) {
    return finding('setting-text', { ...place, value: unfit, message: `${JSON.stringify(unfit)} cannot be a name` });
  }
  if (UNFIT_TEXT.test(text)) {
    return finding('setting-text', { ...place, message: `the value of ${key} holds a control character` });
  }
  // A list or dictionary in the user's file shows that a key of another release, or of their own, is evaluated too.
  const evaluated =
    EVALUATED_KEYS.has(key) ||
    held.some(([file, name]) => {
      const replaced = shown(file.get(name, key)?.value ?? '');
      return /^\s*[[{(]/.test(replaced) && isPythonLiteral(replaced);
    });
  if (!evaluated || isPythonLiteral(text)) return undefined;
  return finding('setting-is-code', { ...place, value: text, message: `${key} would run '${text}' as Python` });
}

function checkUnheld({ section, key, place, inherited }: Setting, files: readonly IniFile[]): Finding[] {
  const sections = [...new Set(files.flatMap((file) => [...file.sections.keys()]))];
  const keysOf = (name: string): string[] => files.flatMap((file) => [...(file.sections.get(name)?.keys() ?? [])]);
  const ofAnotherPipeline =
    inherited && !sections.includes(section) && (CATALOGUE.has(section) || EXPORTERS.includes(section));
  const isOptional =
    (section === 'Spark' && key.includes('.')) || (section === DEFAULT_SECTION && CLEAR_SWITCHES.includes(key));
  if (ofAnotherPipeline || isOptional || (sections.includes(section) && keysOf(DEFAULT_SECTION).includes(key)))
    return [];

  const meantSection = sections.includes(section) ? section : nearest(section, sections);
  const elsewhere = sections.find((name) => keysOf(name).includes(key));
  const candidates = section === DEFAULT_SECTION ? sections.flatMap(keysOf) : keysOf(meantSection ?? section);
  const meantKey = nearest(key, candidates);
  const meant =
    elsewhere !== undefined && meantKey !== key
      ? `[${elsewhere}] ${key}`
      : meantKey && `[${section === DEFAULT_SECTION ? section : meantSection}] ${meantKey}`;
  return [
    finding('unknown-setting', {
      ...place,
      value: key,
      message: `no INI file of the pipeline has [${section}] ${key}`,
      remedy: meant && `Did you mean ${meant}? If the key is meant to be new, acknowledge this.`,
    }),
  ];
}

/** `complete` is false if some of the pipeline's files could not be read, and may hold any key. */
export function applySettings(settings: readonly Setting[], { general, all }: IniFiles, complete: boolean): Finding[] {
  const findings: Finding[] = [];
  for (const setting of settings) {
    const { section, key, text, place } = setting;
    const held = holders(setting, all);
    const fault = checkText(setting, held);
    if (fault !== undefined) {
      findings.push(fault);
      continue;
    }
    if (held.length === 0 && complete) findings.push(...checkUnheld(setting, all));

    const value = iniLiteral(text);
    for (const [file, name] of held) file.pin(name, key, value, place);
    const having = all.filter((file) => file.sections.has(section));
    if (section === DEFAULT_SECTION) {
      if (held.length === 0 && !CLEAR_SWITCHES.includes(key)) general.pin(section, key, value, place);
    } else {
      // The general file reaches every component, but a section that components have to themselves stays with them.
      const shared =
        having.length === 0 || having.includes(general) || /^(General|Logging|Spark|Paths)\b/.test(section);
      for (const file of shared ? [general] : having) file.pin(section, key, value, place);
    }
    if (value.includes(SHIELD.reference)) {
      general.rewrite(SHIELD.section, SHIELD.key, '', "lets a value from 'settings' keep its # or its outer spaces");
    }
  }
  return findings;
}
