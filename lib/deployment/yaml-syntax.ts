import { Composer, Lexer, Parser, type CST, type LineCounter, type ParsedNode, type YAMLError } from 'yaml';
import { FindingsError, type Place } from '../findings/findings';
import { LIMITS } from '../files/limits';
import { deploymentRules } from './rules';

/** Counted with every alias written out, which is what makes a small file large. */
export const MOST_VALUES = 20_000;
/** A value with its key, signs, spaces and comment takes well under this many tokens. */
const MOST_TOKENS = 16 * MOST_VALUES;

export const TOO_DEEP = `it is nested more than ${LIMITS.nesting} deep`;
export const TOO_MANY_VALUES = `it stands for more than ${MOST_VALUES} values`;
export const QUOTE_IT = 'Put the whole value in single quotes.';

const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_DQ_ESCAPE: 'Use single quotes, in which a backslash is only a backslash.',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  BAD_INDENT: 'Start the keys of one group in the same column.',
};

export function refuseAtLimit(place: Place, message: string): never {
  throw new FindingsError([deploymentRules.finding('yaml-limit', { ...place, message })]);
}

function refuseSyntax(place: Place, message: string, remedy?: string): never {
  throw new FindingsError([deploymentRules.finding('yaml-syntax', { ...place, message, remedy })]);
}

/** Text pasted from a web page or a word processor is laid out with no-break spaces, which YAML takes for letters. */
function withPlainSpaces(text: string): string {
  if (!text.includes('\u00a0')) return text;
  return text.replace(/^[ \u00a0-]*([\w.-]{1,200}:[ \u00a0]+)?/gm, (layout) => layout.replaceAll('\u00a0', ' '));
}

/** The parser is fed by hand so that it can be stopped at a limit; left alone, it reads on until its stack overflows. */
function* tokensWithinLimits(text: string, file: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  const here = (): Place => ({ file, line: lines.lineStarts.length });
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // Besides the open groups, the stack holds the document and the value being read.
    if (parser.stack.length > LIMITS.nesting + 2) refuseAtLimit(here(), TOO_DEEP);
    if (++count > MOST_TOKENS) refuseAtLimit(here(), TOO_MANY_VALUES);
  }
  yield* parser.end();
}

/**
 * The file's one document, in which every value is text. `lines` learns where its lines start.
 *
 * @throws FindingsError at the first fault, since the parser's later ones are mostly echoes of it
 */
export function parseYamlNodes(text: string, file: string, lines: LineCounter): ParsedNode | null {
  const composer = new Composer({ schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false });
  const placeAt = (offset: number): Place => ({ file, line: lines.linePos(offset).line });
  const fence = text.search(/^```/m);
  if (fence >= 0) {
    const line = text.slice(0, fence).split('\n').length;
    refuseSyntax({ file, line }, "this is a Markdown block's fence", 'Remove the lines that start with ```.');
  }
  let contents: ParsedNode | null = null;
  for (const document of composer.compose(tokensWithinLimits(withPlainSpaces(text), file, lines), true, text.length)) {
    const [error] = document.errors;
    if (error !== undefined) refuseSyntax(placeAt(error.pos[0]), error.message, REMEDIES[error.code]);
    const range = document.contents?.range;
    // A `---` with nothing after it is harmless.
    if (range === undefined || range[0] === range[1]) continue;
    if (contents !== null) {
      refuseSyntax(placeAt(document.range[0]), 'a second document starts here', 'Keep one deployment in a file.');
    }
    contents = document.contents;
  }
  return contents;
}
