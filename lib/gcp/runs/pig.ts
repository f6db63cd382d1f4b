import { launchArguments } from '../../bundle/node-commands';
import { NODE_LAYOUT } from '../../bundle/node-layout';

/** Pig drops `--flags`, strips quotes, cuts at `;` and hands the rest to a shell. It leaves these alone. */
const UNTOUCHED = /^[a-z]+=[a-z0-9]+([.-][a-z0-9]+)*$/;

/** The one line that Pig runs. Both names are generated; whatever a user typed is in the layer or the request. */
export function launchQuery(layer: string, request?: string): string {
  const words = launchArguments(layer, { request });
  const unsafe = words.find((word) => !UNTOUCHED.test(word));
  if (unsafe !== undefined) throw new Error(`Pig would not pass on '${unsafe}' as it is`);
  // `sh` is Pig's own keyword, and does not run a shell script by itself.
  return ['sh', 'bash', NODE_LAYOUT.launcher, ...words].join(' ');
}

/**
 * `query`, as a job that succeeds whatever the launcher's exit code. The alert on failures counts Dataproc's failed
 * jobs, and that count cannot leave one out.
 */
export function neverFailing(query: string): string {
  return `${query} || true`;
}
