import type { z } from 'zod';
import type { Finding } from '../findings/findings';
import { nearest } from '../findings/nearest';
import { validate } from '../findings/validate';
import { isGroup } from './document';
import { retype } from './retype';

export interface SoundPart<Value> {
  /** Undefined if something that is required is absent or faulty. */
  readonly value: Value | undefined;
  readonly findings: readonly Finding[];
}

/** Compiling a parser costs more than it saves on a value that is read once. */
const ONCE = { jitless: true };

/** The entry at `path`. Where nothing is there, or it is in a list, the entry that holds it. */
function entryAt(group: unknown, [key, ...rest]: readonly PropertyKey[]): [group: object, key: string] | undefined {
  if (typeof key !== 'string' || !isGroup(group) || !Object.hasOwn(group, key)) return undefined;
  return entryAt(group[key], rest) ?? [group, key];
}

/** Gives each required key that is absent the value of its misspelling, and returns those keys. */
function mendRequiredKeys(value: unknown, issues: readonly z.core.$ZodIssue[]): string[] {
  if (!isGroup(value)) return [];
  const unknown = issues.flatMap((it) => (it.code === 'unrecognized_keys' && it.path.length === 0 ? it.keys : []));
  const absent = issues.flatMap(({ path: [key] }) => (typeof key === 'string' && !(key in value) ? key : []));
  return absent.filter((key) => {
    const misspelt = nearest(key, unknown);
    if (misspelt !== undefined) value[key] = value[misspelt];
    return misspelt !== undefined;
  });
}

/** The faults in `typed`, and what is left of it without them, so that one wrong key hides no other fault. */
export function soundPart<Value>(typed: unknown, schema: z.ZodType<Value>, key?: string): SoundPart<Value> {
  const value = retype(typed, schema);
  let result = schema.safeParse(value, ONCE);
  if (result.success) return { value: result.data, findings: [] };

  const faults = validate(schema, value, key);
  const mended = mendRequiredKeys(value, result.error.issues).map((name) => (key ? `${key}.${name}` : name));
  for (result = schema.safeParse(value, ONCE); !result.success; result = schema.safeParse(value, ONCE)) {
    const paths = result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((unknown) => [...issue.path, unknown]) : [issue.path],
    );
    const entries = paths.map((path) => entryAt(value, path)).filter((entry) => entry !== undefined);
    if (entries.length === 0) break;
    for (const entry of entries) Reflect.deleteProperty(...entry);
  }
  return { value: result.data, findings: faults.filter((fault) => !mended.includes(fault.key ?? '')) };
}
