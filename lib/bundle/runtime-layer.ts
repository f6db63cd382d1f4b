import { UserError } from '../workload/findings';
import type { Runtime } from '../workload/workload';
import type { BundleOptions, NodeTarget, RuntimeLayer } from './bundle';
import { Cache } from './cache';
import { stageBootstrap, stageInstaller } from './installer';

export function stageRuntime(
  runtime: Runtime,
  _target: NodeTarget,
  options: BundleOptions & { readonly airGapped: boolean },
): RuntimeLayer {
  if (runtime.python !== undefined || runtime.jars.length > 0) {
    throw new UserError('Python environments and jars cannot be staged yet');
  }
  const cache = new Cache(options.cacheDir);
  const bootstrap = stageBootstrap(cache);
  const installer = stageInstaller({ jarPacks: [] }, cache);
  return { bootstrap, installer, artifacts: [bootstrap, installer], jars: [] };
}
