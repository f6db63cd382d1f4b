import { isAlias, isMap, isScalar, isSeq, LineCounter, type Alias, type ParsedNode, type YAMLMap } from 'yaml';
import type { Finding } from '../findings/findings';
import { LIMITS } from '../files/limits';
import { Blank, isGroup, type Document, type Path } from './document';
import { deploymentRules } from './rules';
import { MOST_VALUES, parseYamlNodes, QUOTE_IT, refuseAtLimit, TOO_DEEP, TOO_MANY_VALUES } from './yaml-syntax';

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
    const built = isAlias(node) ? this.alias(node) : this.content(node, level);
    if (built.size > MOST_VALUES) refuseAtLimit(this.placeAt(offset), TOO_MANY_VALUES);
    if (level + built.depth > LIMITS.nesting) refuseAtLimit(this.placeAt(offset), TOO_DEEP);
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
    if (++this.aliases > LIMITS.yamlAliases)
      refuseAtLimit(this.placeAt(offset), `it has more than ${LIMITS.yamlAliases} aliases`);
    const anchored = this.anchors.get(source);
    if (anchored !== undefined) return anchored;
    this.fault(offset, `'*${source}' is read as an alias, but no anchor of that name ends before it`, QUOTE_IT);
    return { value: `*${source}`, size: 1, depth: 0 };
  }

  private fault(offset: number, message: string, remedy: string): void {
    this.findings.push(deploymentRules.finding('yaml-syntax', { ...this.placeAt(offset), message, remedy }));
  }
}

function holding(value: unknown, parts: readonly Built[]): Built {
  return {
    value,
    size: parts.reduce((sum, part) => sum + part.size, 1),
    depth: parts.reduce((deepest, part) => Math.max(deepest, part.depth + 1), 0),
  };
}

/** @throws FindingsError if the text is not YAML, or is past a limit */
export function parseYaml(text: string, file: string): Document {
  const lines = new LineCounter();
  const builder = new Builder((offset) => ({ file, line: lines.linePos(offset).line }));
  const { value } = builder.build(parseYamlNodes(text, file, lines), 0);
  const lineOf = (path: Path): number | undefined => {
    const holder = path.slice(0, -1).reduce((inner, step) => (inner as Record<string, unknown>)[step], value);
    const offset = builder.offsets.get(holder)?.get(String(path.at(-1)));
    return offset === undefined ? undefined : lines.linePos(offset).line;
  };
  return { value, findings: builder.findings, lineOf };
}
