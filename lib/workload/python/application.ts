import { fileRules } from '../../files/rules';
import { FindingsError } from '../../findings/findings';

/** A wheel or a project folder, read without building or running it. */
export interface PythonApplication {
  readonly name: string;
  /** Absent, like `dependencies`, where only a build can tell. */
  readonly version?: string;
  readonly requiresPython?: string;
  /** PEP 508 requirements, without those of extras. */
  readonly dependencies?: readonly string[];
  /**
   * A wheel's entries; or the files of a project that its build can use, relative to its folder. Configuration, data,
   * tests and docs beside the packages are not among them, so changing those does not change the runtime.
   */
  files(): readonly string[];
  read(name: string): Buffer;
}

export function unreadableApplication(file: string, message: string, line?: number, remedy?: string): FindingsError {
  return new FindingsError([fileRules.finding('application-unreadable', { file, line, value: file, message, remedy })]);
}
