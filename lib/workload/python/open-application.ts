import type { PythonApplication } from './application';
import type { PythonRuntime } from '../workload';

/** Throws a FindingsError if it is damaged; so can `files` and `read`. */
export function openApplication({ kind, path }: NonNullable<PythonRuntime['application']>): PythonApplication {
  // Each reader loads a parser that the other has no use for, and `check` counts its milliseconds.
  /* eslint-disable @typescript-eslint/no-require-imports */
  return kind === 'wheel'
    ? (require('./wheel') as typeof import('./wheel')).openWheel(path)
    : (require('./project') as typeof import('./project')).openProject(path);
  /* eslint-enable @typescript-eslint/no-require-imports */
}
