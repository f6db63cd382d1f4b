import type { Runtime } from '../workload/workload';
import type { NodeTarget, RuntimeLayer } from './bundle';
import { stageBootstrap, stageInstaller } from './installer';
import { stageJars } from './jars/jars';
import { sedonaJars } from './jars/sedona';
import { emptyLock, type Lock } from './lock-file';
import { stageEnvironment } from './python/environment';
import { Staging, type Component, type RuntimeOptions } from './staging';

export interface StagedRuntime extends RuntimeLayer {
  /** The part of the lock file that it uses. */
  readonly lock: Lock;
  /** For a bill of materials. This builds the application, if it is a project. */
  components(): Component[];
}

/** Names what is installed once on each node. Tools and the network are used only for what the lock file lacks. */
export function stageRuntime(runtime: Runtime, target: NodeTarget, options: RuntimeOptions): StagedRuntime {
  const staging = new Staging(target, options);
  const environment = runtime.python && stageEnvironment(runtime.python, staging);
  const sedona = environment?.locked?.packages.find(({ name }) => name === 'apache-sedona');
  const forSedona = sedona ? sedonaJars(sedona.version, target, runtime.python?.sedonaJars, runtime.jars) : [];
  const jars = stageJars(runtime.jars, forSedona, staging);
  const bootstrap = stageBootstrap(staging.cache);
  const installer = stageInstaller({ environment: environment?.install, jars: jars.install }, staging.cache);
  return {
    bootstrap,
    installer,
    artifacts: [bootstrap, installer, ...(environment?.artifacts ?? []), ...jars.artifacts],
    jars: jars.jars,
    application: environment?.application,
    lock: { ...emptyLock(), environments: environment?.locked ? [environment.locked] : [], ...jars.locked },
    components: () => [...(environment?.components() ?? []), ...jars.components()],
  };
}
