/** What Pig exits with when a shell command fails, whatever the command's own code. */
export const PIG_FAILURE = 5;

export interface PigReading {
  /** What Pig hands to `sh -c`; absent if it runs nothing. */
  readonly shell?: string;
  /** Why the job fails, even if the command succeeds. */
  readonly fault?: string;
}

/** Words that Pig's lexer takes for the start of a statement, and then fails on. */
const STATEMENT = /^(store|import|split|sql)$|=$|\(/i;
/** Words that end the arguments of `sh`, after which the rest is read as another command. */
const ENDS_ARGUMENTS = /^(-|@|rmf$)/;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/**
 * A line of a Pig job as Pig 0.18's script parser reads it: `--` starts a comment, single quotes are stripped, and
 * the command is cut at the first word that the parser does not expect.
 */
export function readPigLine(line: string): PigReading {
  const [, rest] = /^\s*sh\s+(.*)$/s.exec(line) ?? [];
  if (rest === undefined) return { fault: `a rehearsal runs only Pig's sh command, not: ${line}` };
  const parameter = /(?<!\\)\$\{?[A-Za-z_]\w*/.exec(rest)?.[0];
  if (parameter !== undefined) return { fault: `Pig takes ${parameter} for a parameter, which is not defined` };

  const words: string[] = [];
  const reading = (fault?: string): PigReading => ({
    shell: words.join(' ').replace(/\\(.)/g, (_, sign: string) => ESCAPES[sign] ?? sign),
    ...(fault !== undefined && { fault }),
  });
  for (const { 0: word, 1: quoted, index } of rest.matchAll(/'((?:[^'\\]|\\.)*)'|;|[^\s;]+/g)) {
    if (quoted !== undefined) words.push(quoted);
    else if (word.startsWith('--') || rest.slice(index).trim() === ';') break;
    else if (STATEMENT.test(word)) return { fault: `Pig's parser fails on '${word}', and runs nothing` };
    else if (word === ';' || ENDS_ARGUMENTS.test(word)) return reading(`Pig cuts the command at '${word}', and fails`);
    else words.push(word);
  }
  return reading();
}
