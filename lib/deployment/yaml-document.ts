import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { Alias, ParsedNode, YAMLError, YAMLMap } from 'yaml';
import { FindingsError, type Finding } from '../workload/findings';
import { LIMITS } from '../workload/limits';
import { Blank, isGroup, type Document, type Path } from './document';
import { deploymentRules } from './rules';

/** Counted with every alias written out, which is what makes a small file large. */
export const MOST_VALUES = 100_000;

const QUOTE_IT = 'Put the whole value in single quotes.';

const SYNTAX_REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_DQ_ESCAPE: 'Use single quotes, in which a backslash is only a backslash.',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  MULTIPLE_DOCS: "Keep one deployment in a file, with no '---' after its start.",
  BAD_INDENT: 'Start the keys of one group in the same column.',
};

interface Built {
  readonly value: unknown;
  readonly size: number;
  readonly depth: number;
}

/** Turns parsed nodes into plain values. The library's own conversion takes quadratic time on keys and aliases. */
class Builder {
  readonly findings: Finding[] = [];
  /** For each group or list, where its keys or items start. An alias shares its anchor's. */
  readonly offsets = new Map<unknown, Map<string, number>>();
  private readonly anchors = new Map<string, Built>();
  private aliases = 0;

  constructor(private readonly placeAt: (offset: number) => { file: string; line: number }) {}

  build(node: ParsedNode | null, level: number): Built {
    if (node === null) return { value: new Blank(''), size: 1, depth: 0 };
    const offset = node.range[0];
    if (level > LIMITS.nesting) this.refuse(offset, `it is nested more than ${LIMITS.nesting} deep`);
    const built = isAlias(node) ? this.alias(node) : this.content(node, level);
    if (built.size > MOST_VALUES) this.refuse(offset, `it stands for more than ${MOST_VALUES} values`);
    if (level + built.depth > LIMITS.nesting) {
      this.refuse(offset, `with its aliases it is nested more than ${LIMITS.nesting} deep`);
    }
    if (node.tag?.startsWith('!') === true) this.fault(offset, `'${node.tag}' is read as a YAML tag`, QUOTE_IT);
    if (node.anchor !== undefined) this.anchors.set(node.anchor, built);
    return built;
  }

  private content(node: Exclude<ParsedNode, Alias.Parsed>, level: number): Built {
    if (isMap(node)) return this.group(node, level);
    if (isSeq(node)) {
      const items = node.items.map((item) => this.build(item, level + 1));
      const value = items.map((item) => item.value);
      this.offsets.set(value, new Map(node.items.map((item, index) => [String(index), item.range[0]])));
      return holding(value, items);
    }
    const text = String(node.value ?? '');
    const isBlank = node.type === 'PLAIN' && node.tag === undefined && /^(|~|null|Null|NULL)$/.test(text);
    return { value: isBlank ? new Blank(text) : text, size: 1, depth: 0 };
  }

  private group(node: YAMLMap.Parsed, level: number): Built {
    const own = new Map<string, unknown>();
    const merged = new Map<string, unknown>();
    const offsets = new Map<string, number>();
    const parts = node.items.map(({ key, value }) => {
      const part = this.build(value, level + 1);
      const offset = key.range[0];
      const name = isScalar(key) ? String(key.value ?? '') : undefined;
      if (name === undefined) {
        this.fault(offset, 'a key must be plain text', "If this is a value that starts with '{' or '[', quote it.");
      } else if (name === '<<') {
        for (const source of [part.value].flat()) {
          if (!isGroup(source)) this.fault(offset, "'<<' takes the alias of a group of keys", 'Write <<: *name.');
          for (const [inner, at] of isGroup(source) ? (this.offsets.get(source) ?? []) : []) {
            if (own.has(inner) || merged.has(inner)) continue;
            merged.set(inner, (source as Record<string, unknown>)[inner]);
            offsets.set(inner, at);
          }
        }
      } else if (own.has(name)) {
        const message = `'${name}' is already given on line ${this.placeAt(offsets.get(name) ?? 0).line}`;
        const details = { ...this.placeAt(offset), value: name, message };
        this.findings.push(deploymentRules.finding('yaml-duplicate-key', details));
      } else {
        own.set(name, part.value);
        offsets.set(name, offset);
      }
      return part;
    });
    const value = Object.fromEntries([...merged, ...own]);
    this.offsets.set(value, offsets);
    return holding(value, parts);
  }

  private alias({ source, range: [offset] }: Alias.Parsed): Built {
    if (++this.aliases > LIMITS.yamlAliases) this.refuse(offset, `it has more than ${LIMITS.yamlAliases} aliases`);
    const anchored = this.anchors.get(source);
    if (anchored !== undefined) return anchored;
    this.fault(offset, `'*${source}' is read as an alias, but no anchor of that name ends before it`, QUOTE_IT);
    return { value: `*${source}`, size: 1, depth: 0 };
  }

  private fault(offset: number, message: string, remedy: string): void {
    this.findings.push(deploymentRules.finding('yaml-syntax', { ...this.placeAt(offset), message, remedy }));
  }

  private refuse(offset: number, message: string): never {
    throw new FindingsError([deploymentRules.finding('yaml-limit', { ...this.placeAt(offset), message })]);
  }
}

function holding(value: unknown, parts: readonly Built[]): Built {
  return {
    value,
    size: parts.reduce((sum, part) => sum + part.size, 1),
    depth: parts.reduce((deepest, part) => Math.max(deepest, part.depth + 1), 0),
  };
}

export function parseYaml(text: string, file: string): Document {
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): { file: string; line: number } => ({
    file,
    line: lineCounter.linePos(offset).line,
  });
  const unread = (findings: readonly Finding[]): Document => ({ value: undefined, findings, lineOf: () => undefined });

  // The failsafe schema knows text alone, so `001`, `NO` and `2.10` stay as typed.
  const parsed = parseDocument(text, {
    schema: 'failsafe',
    resolveKnownTags: false,
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter,
  });
  // The parser does not recover well, so its later errors are mostly echoes of the first.
  const [error] = parsed.errors;
  if (error !== undefined) {
    const message = error.code === 'MULTIPLE_DOCS' ? 'a second document starts here' : error.message;
    const details = { ...placeAt(error.pos[0]), message, remedy: SYNTAX_REMEDIES[error.code] };
    return unread([deploymentRules.finding('yaml-syntax', details)]);
  }

  const builder = new Builder(placeAt);
  try {
    const { value } = builder.build(parsed.contents, 0);
    const lineOf = (path: Path): number | undefined => {
      const holder = path.slice(0, -1).reduce((inner, step) => (inner as Record<string, unknown>)[step], value);
      const offset = builder.offsets.get(holder)?.get(String(path.at(-1)));
      return offset === undefined ? undefined : placeAt(offset).line;
    };
    return { value, findings: builder.findings, lineOf };
  } catch (limit) {
    if (limit instanceof FindingsError) return unread(limit.findings);
    throw limit;
  }
}
