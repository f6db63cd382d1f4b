import { distance } from 'fastest-levenshtein';

/** The candidate that `typed` is most likely a slip for, if any is close enough to be one. */
export function nearest(
  typed: string,
  candidates: Iterable<string>,
  mostEdits = Math.max(2, Math.floor(typed.length / 2)),
): string | undefined {
  const lower = typed.toLowerCase();
  let best: string | undefined;
  let shortest = mostEdits + 1;
  for (const candidate of candidates) {
    const edits = distance(lower, candidate.toLowerCase());
    if (edits < shortest) [best, shortest] = [candidate, edits];
  }
  return best;
}
