import * as path from 'node:path';
import { DeploymentFile } from '../../lib/deployment/deployment-file';
import { examine } from '../../lib/deployment/examine';
import { FindingsError, type Finding } from '../../lib/findings/findings';
import { scratch } from './paths';

export const JOB = 'workload: { kind: pyspark, script: job.py }\n';

/** Writes a deployment file beside a `job.py`, and returns its path. */
export function deploymentFile(content: string | Uint8Array, name = 'multimno.yaml'): string {
  return path.join(scratch({ [name]: content, 'job.py': 'print(1)\n' }), name);
}

/** What `check` finds in `file`. */
export function findingsIn(file: string): readonly Finding[] {
  try {
    const source = new DeploymentFile(file);
    return examine(source, source.platforms).findings;
  } catch (error) {
    if (error instanceof FindingsError) return error.findings;
    throw error;
  }
}
