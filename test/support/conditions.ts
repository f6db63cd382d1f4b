import * as fs from 'node:fs';
import * as path from 'node:path';
import { ROOT } from './paths';

/** `describe`, or where something is lacking `describe.skip` with a line that says what. */
export function describeIf(available: boolean, lacking: string): jest.Describe {
  if (available) return describe;
  process.stderr.write(`SKIPPED in ${path.relative(ROOT, expect.getState().testPath ?? '')}: ${lacking}\n`);
  return describe.skip;
}

/** Multimno 1.0.0's own configuration and sample data, which are no part of this repository. */
export const REAL_MULTIMNO = path.join(ROOT, '..', 'shared', 'multimno-1.0.0');

export function describeWithRealMultimno(): jest.Describe {
  return describeIf(fs.existsSync(REAL_MULTIMNO), "Multimno 1.0.0's configuration is not beside the checkout");
}
