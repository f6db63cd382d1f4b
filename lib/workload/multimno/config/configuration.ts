import type { Finding } from '../../../findings/findings';
import { LIMITS } from '../../../files/limits';
import { nearest } from '../../../findings/nearest';
import { templateParts, type Placeholder } from '../../template';
import { shown, type IniFile } from './ini-file';
import { DEFAULT_SECTION, MOST_FAULTS, type IniEntry } from './ini-syntax';
import { finding } from '../rules';

export interface Resolved {
  /** Plain text, and what only a node knows. No two texts follow each other. */
  readonly parts: readonly (string | Placeholder)[];
  /** The entry whose own text the value starts with. */
  readonly origin: Key;
  /** How many calls deep configparser goes for it. */
  readonly depth: number;
  readonly length: number;
}

export interface Key {
  readonly section: string;
  readonly key: string;
  readonly entry: IniEntry;
}

type Outcome = Resolved | { readonly fault: Finding };

/** Splits a value into text (even places) and `$$`, references or stray dollar signs (odd places). */
export const DOLLAR_TOKENS = /(\$\$|\$\{[^}]{1,1000}\}|\$)/;
/** A stand-in for the length of what a node fills in. */
const PLACEHOLDER_LENGTH = 50;

/** What a component sees: its own file read over the general one, with configparser's extended interpolation. */
export class Configuration {
  private readonly outcomes = new Map<string, Outcome>();
  private readonly unfinished: Key[] = [];
  private suggestions = 0;
  private referenced?: Set<string>;
  private knownFaults?: (Key & { fault: Finding })[];

  /** `unaffected` is the general file alone, if `own` changes none of its other values; its work is then reused. */
  private constructor(
    private readonly general: IniFile,
    private readonly own: IniFile,
    private readonly unaffected?: Configuration,
  ) {}

  static of(general: IniFile): Configuration {
    return new Configuration(general, general);
  }

  with(own: IniFile): Configuration {
    if (own === this.general) return this;
    const referenced = (this.referenced ??= this.referencedKeys());
    const affects = [...own.sections].some(
      ([name, entries]) => name === DEFAULT_SECTION || [...entries.keys()].some((key) => referenced.has(key)),
    );
    return new Configuration(this.general, own, affects ? undefined : this);
  }

  hasSection(section: string): boolean {
    return this.own.sections.has(section) || this.general.sections.has(section);
  }

  sections(): string[] {
    const names = new Set([...this.general.sections.keys(), ...this.own.sections.keys()]);
    return [...names].filter((name) => name !== DEFAULT_SECTION);
  }

  keys(section: string): string[] {
    const layers = [DEFAULT_SECTION, section].flatMap((name) =>
      [this.general, this.own].flatMap((file) => [...(file.sections.get(name)?.keys() ?? [])]),
    );
    return [...new Set(layers)];
  }

  entry(section: string, key: string): IniEntry | undefined {
    const { own, general } = this;
    if (section !== DEFAULT_SECTION && !this.hasSection(section)) return undefined;
    return (
      own.get(section, key) ??
      general.get(section, key) ??
      own.get(DEFAULT_SECTION, key) ??
      general.get(DEFAULT_SECTION, key)
    );
  }

  /** Undefined if the key is absent or cannot be resolved. */
  resolve(section: string, key: string): Resolved | undefined {
    const entry = this.entry(section, key);
    const outcome = entry && this.outcome({ section, key, entry });
    return outcome === undefined || 'fault' in outcome ? undefined : outcome;
  }

  text(section: string, key: string): string | undefined {
    const resolved = this.resolve(section, key);
    return resolved && shown(resolved.parts);
  }

  /** The sections whose values may differ from those of the general file alone. */
  ownSections(): string[] {
    return this.unaffected === undefined ? this.sections() : [...this.own.sections.keys()];
  }

  /** Every component logs every key when it starts, so a fault in any of them stops it. */
  faults(): Finding[] {
    return [...new Set(this.faultyKeys().map(({ fault }) => fault))].slice(0, MOST_FAULTS);
  }

  private faultyKeys(): (Key & { fault: Finding })[] {
    return (this.knownFaults ??= [
      ...(this.unaffected?.faultyKeys() ?? []).filter(({ section, key, entry }) => this.entry(section, key) === entry),
      ...this.ownSections().flatMap((section) =>
        this.keys(section).flatMap((key) => {
          const entry = this.entry(section, key);
          const outcome = entry && this.outcome({ section, key, entry });
          return entry && outcome && 'fault' in outcome ? [{ section, key, entry, fault: outcome.fault }] : [];
        }),
      ),
    ]);
  }

  private referencedKeys(): Set<string> {
    const keys = new Set<string>();
    for (const entries of this.general.sections.values()) {
      for (const { value } of entries.values()) {
        for (const token of shown(value).split(DOLLAR_TOKENS)) {
          if (token.startsWith('${')) keys.add(token.slice(Math.max(token.indexOf(':') + 1, 2), -1));
        }
      }
    }
    return keys;
  }

  private outcome(asked: Key): Outcome {
    const { section, key, entry } = asked;
    if (typeof entry.value === 'string' && !entry.value.includes('$')) {
      return { parts: [entry.value], origin: asked, depth: 0, length: entry.value.length };
    }
    if (this.unaffected?.entry(section, key) === entry) return this.unaffected.outcome(asked);
    const name = `${section}\n${key}`;
    const known = this.outcomes.get(name);
    if (known !== undefined) return known;

    const loop = this.unfinished.findIndex((other) => other.section === section && other.key === key);
    if (loop >= 0) {
      const chain = [...this.unfinished.slice(loop), asked].map((link) => link.key).join(' → ');
      return faultAt(asked, `refers back to itself: ${chain}`, 'Give one of these keys a value of its own.');
    }
    const [outermost] = this.unfinished;
    if (outermost !== undefined && this.unfinished.length > 10 * LIMITS.interpolationDepth) return tooDeep(outermost);
    this.unfinished.push(asked);
    const outcome = this.interpolate(asked);
    this.unfinished.pop();
    this.outcomes.set(name, outcome);
    return outcome;
  }

  private interpolate(asked: Key): Outcome {
    const parts: (string | Placeholder)[] = [];
    let origin = asked;
    let depth = 0;
    let length = 0;
    let growth = 0;
    function append(part: string | Placeholder): void {
      const last = parts.at(-1);
      length += typeof part === 'string' ? part.length : PLACEHOLDER_LENGTH;
      if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
      else if (part !== '') parts.push(part);
    }

    for (const part of templateParts(asked.entry.value)) {
      for (const token of typeof part === 'string' ? part.split(DOLLAR_TOKENS) : [part]) {
        if (typeof token !== 'string' || !token.startsWith('$')) {
          append(token);
        } else if (token === '$$') {
          append('$');
          depth = Math.max(depth, 1);
        } else {
          const target = this.follow(asked, token);
          if ('fault' in target) return target;
          growth += target.length;
          if (growth > LIMITS.interpolationGrowth) {
            return faultAt(
              asked,
              `has references that add more than ${LIMITS.interpolationGrowth} characters`,
              'Write the value out.',
            );
          }
          if (parts.length === 0 && target.length > 0) origin = target.origin;
          target.parts.forEach(append);
          depth = Math.max(depth, target.depth + 1);
        }
      }
    }
    return depth > LIMITS.interpolationDepth ? tooDeep(asked) : { parts, origin, depth, length };
  }

  private follow(from: Key, token: string): Outcome {
    const names = token.slice(2, -1).split(':');
    if (token === '$' || names.length > 2) {
      return faultAt(from, token === '$' ? 'has a $ that starts no ${...} reference' : `has two colons in ${token}`);
    }
    const key = names.pop() ?? '';
    const [section = from.section] = names;
    const entry = this.entry(section, key);
    if (entry !== undefined) return this.outcome({ section, key, entry });

    return faultAt(from, `refers to ${token}, which no file sets`, this.suggest(section, key), token);
  }

  private suggest(section: string, key: string): string | undefined {
    if (++this.suggestions > MOST_FAULTS) return undefined;
    const meantSection = this.hasSection(section) ? section : nearest(section, this.sections());
    const meantKey = meantSection === undefined ? undefined : nearest(key, this.keys(meantSection));
    return meantKey === undefined ? undefined : `Did you mean \${${meantSection}:${meantKey}}?`;
  }
}

function faultAt({ key, entry }: Key, fault: string, remedy?: string, value = key): Outcome {
  return { fault: finding('ini-reference', { ...entry.place, value, message: `${key} ${fault}`, remedy }) };
}

function tooDeep(at: Key): Outcome {
  const fault = `has references nested more than ${LIMITS.interpolationDepth} deep, which configparser refuses`;
  return faultAt(at, fault, 'Write one of the values on the way out in full.');
}
