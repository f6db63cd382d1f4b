import type { PythonApplication } from './python-application';
import type { PythonRuntime } from './workload';

/** Throws a FindingsError if it is damaged; so can `files` and `read`. */
export function openApplication({ kind, path }: NonNullable<PythonRuntime['application']>): PythonApplication {
  // Each reader loads a parser that the other has no use for, and `check` counts its milliseconds.
  /* eslint-disable @typescript-eslint/no-require-imports */
  return kind === 'wheel'
    ? (require('./python-wheel') as typeof import('./python-wheel')).openWheel(path)
    : (require('./python-project') as typeof import('./python-project')).openProject(path);
  /* eslint-enable @typescript-eslint/no-require-imports */
}
