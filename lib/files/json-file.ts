import { createScanner, printParseErrorCode, visit } from 'jsonc-parser';
import { fileRules } from './rules';
import type { Finding } from '../findings/findings';
import { LIMITS } from './limits';

type JsonPath = readonly (string | number)[];

export interface ParsedJson {
  /** Undefined where the text could not be read. */
  readonly value: unknown;
  readonly findings: readonly Finding[];
  /** The line of the value at `path`, or of the nearest one that encloses it. */
  lineOf(path: JsonPath): number;
  /** The text as a strict reader takes it. Numbers keep their spelling, since 1.0 and 1 differ to a Java program. */
  strictText(): string;
}

export interface JsonOptions {
  /** Give each number as the text that was typed, so that 2.10 stays 2.10. */
  readonly numbersAsText?: boolean;
  /** The file is another program's and holds no path of this computer, so a backslash is always an escape. */
  readonly exactEscapes?: boolean;
}

/** A path typed on Windows with single backslashes, where `\n` or `\t` is the start of a name and no escape. */
const SINGLE_BACKSLASH_PATH = /^(?:[^\\"]*\\(?!u[0-9a-fA-F]{4}|[\\"/]))+[^\\"]*$/;
const UNKNOWN_ESCAPE = /\\[^bfnrtu]|\\u/;
const FILE_ENDING = /^\S*\\.*\.[a-zA-Z]\w{1,4}$/;

function doubleBackslashesInPaths(text: string): string {
  return text.replace(/"((?:[^"\\\n]|\\.){0,4096})"/g, (literal, content: string) =>
    SINGLE_BACKSLASH_PATH.test(content) && (UNKNOWN_ESCAPE.test(content) || FILE_ENDING.test(content))
      ? literal.replaceAll('\\', '\\\\')
      : literal,
  );
}

function withoutCommentsAndTrailingCommas(text: string): string {
  const scanner = createScanner(text, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    if ((token === ']' || token === '}') && tokens.at(-1) === ',') tokens.pop();
    tokens.push(token);
  }
  return tokens.join('');
}

/** By what stands at the place of a syntax error. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^['‘’“”„]/, 'Put names and text in straight double quotes (").'],
  [/^```/, 'Remove the lines that start with ```, which belong to Markdown.'],
];

class Unreadable extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

/** Reads JSON that may hold comments and trailing commas. */
export function parseJson(original: string, file: string, options: JsonOptions = {}): ParsedJson {
  const text = options.exactEscapes !== true && original.includes('\\') ? doubleBackslashesInPaths(original) : original;
  const findings: Finding[] = [];
  const lines = new Map<string, number>();
  const top: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [top];
  let key = '';

  function add(value: unknown, line: number, path: JsonPath): void {
    const parent = open.at(-1) ?? top;
    if (Array.isArray(parent)) {
      parent.push(value);
      lines.set(JSON.stringify(path), line + 1);
    } else {
      // Plain assignment would take the key __proto__ as an order to change the object's prototype.
      Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
    }
  }

  function begin(container: unknown[] | Record<string, unknown>, line: number, path: JsonPath): void {
    if (open.length > LIMITS.nesting) {
      const message = `lists and objects are nested more than ${LIMITS.nesting} deep`;
      throw new Unreadable(fileRules.finding('nesting-too-deep', { file, line: line + 1, message }));
    }
    add(container, line, path);
    open.push(container);
  }

  try {
    visit(
      text,
      {
        onObjectBegin: (_offset, _length, line, _column, path) => begin({}, line, path()),
        onArrayBegin: (_offset, _length, line, _column, path) => begin([], line, path()),
        onObjectEnd: () => void open.pop(),
        onArrayEnd: () => void open.pop(),
        onObjectProperty: (name, _offset, _length, line, _column, path) => {
          key = name;
          const place = JSON.stringify([...path(), name]);
          if (Object.hasOwn(open.at(-1) ?? {}, name)) {
            const message = `'${name}' is already set on line ${lines.get(place)}`;
            findings.push(fileRules.finding('json-duplicate-key', { file, line: line + 1, value: name, message }));
          }
          lines.set(place, line + 1);
        },
        onLiteralValue: (value: unknown, offset, length, line, _column, path) => {
          const asTyped = options.numbersAsText === true && typeof value === 'number';
          add(asTyped ? text.slice(offset, offset + length) : value, line, path());
        },
        onError: (code, offset, length, line) => {
          const value = text.slice(offset, offset + Math.min(length, 60));
          const fault = printParseErrorCode(code)
            .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
            .toLowerCase();
          const message = value === '' ? `${fault} at the end of the file` : `${fault} at ${value}`;
          const remedy = REMEDIES.find(([start]) => start.test(value))?.[1];
          throw new Unreadable(fileRules.finding('json-syntax', { file, line: line + 1, value, message, remedy }));
        },
      },
      { allowTrailingComma: true },
    );
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { value: undefined, findings: [error.finding], lineOf: () => 1, strictText: () => '' };
  }

  const lineOf = (path: JsonPath): number =>
    lines.get(JSON.stringify(path)) ?? (path.length > 0 ? lineOf(path.slice(0, -1)) : 1);
  return { value: top[0], findings, lineOf, strictText: () => withoutCommentsAndTrailingCommas(text) };
}
