import type { z } from 'zod';
import type { Finding } from '../workload/findings';
import { validate } from '../workload/validate';
import { isGroup } from './document';
import { retype } from './retype';

export interface SoundPart<Value> {
  /** Undefined if something that is required is absent or faulty. */
  readonly value: Value | undefined;
  readonly findings: readonly Finding[];
}

/** Removes what is at `path`. Where nothing is there, or it is in a list, what holds it goes instead. */
function remove(root: unknown, path: readonly PropertyKey[]): boolean {
  const [step, ...rest] = path;
  if (typeof step !== 'string' || !isGroup(root) || !Object.hasOwn(root, step)) return false;
  return remove(root[step], rest) || Reflect.deleteProperty(root, step);
}

/** The faults in `typed`, and what is left of it without them, so that one wrong key hides no other fault. */
export function soundPart<Value>(typed: unknown, schema: z.ZodType<Value>, key?: string): SoundPart<Value> {
  const value = retype(typed, schema);
  let result = schema.safeParse(value);
  const findings = result.success ? [] : validate(schema, value, key);
  while (!result.success) {
    const paths = result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((unknown) => [...issue.path, unknown]) : [issue.path],
    );
    const distinct = new Map(paths.map((path) => [JSON.stringify(path), path]));
    if ([...distinct.values()].filter((path) => remove(value, path)).length === 0) break;
    result = schema.safeParse(value);
  }
  return { value: result.data, findings };
}
