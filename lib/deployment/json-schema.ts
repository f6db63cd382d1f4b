import { z } from 'zod';
import { WORKLOAD_KINDS } from '../workload/kinds';
import { PLATFORM_NAMES, platformNamed } from './platforms';
import { workloadSchema } from './read-workload';
import { FileSchema } from './schema';

type JsonSchema = z.core.JSONSchema.BaseSchema;

/** An editor takes `2.2` for a number and `true` for a boolean, where our reader keeps both as text. */
function allowUnquoted(schema: JsonSchema | null): void {
  if (schema?.type !== 'string' || (schema.const ?? schema.format) !== undefined) return;
  const numbers = schema.enum?.filter((value) => /^\d+(\.\d+)?$/.test(String(value))).map(Number);
  const pattern = new RegExp(schema.pattern ?? '');
  const takesNumbers =
    numbers === undefined ? ['2.2', '123456789012'].some((it) => pattern.test(it)) : numbers.length > 0;
  const takesBooleans = (schema.enum ?? schema.pattern) === undefined;
  if (!takesNumbers) return;
  Object.assign(schema, { type: ['string', 'number', ...(takesBooleans ? ['boolean'] : [])] });
  if (numbers !== undefined) schema.enum = [...(schema.enum ?? []), ...numbers];
}

/** The whole deployment file as a JSON Schema, for editors. */
export function deploymentJsonSchema(): JsonSchema {
  const kinds = Object.entries(WORKLOAD_KINDS).map(([kind, load]) => workloadSchema(kind, load().schema));
  // A run or a section that needs no key may be written with nothing after it, which an editor reads as null.
  const sections = PLATFORM_NAMES.map((name) => {
    const { schema } = platformNamed(name);
    return [name, schema.safeParse({}).success ? schema.nullish() : schema.optional()];
  });
  const runs = z.record(z.string(), FileSchema.shape.runs.unwrap().valueType.nullable()).optional();
  const whole = z.strictObject({
    ...FileSchema.shape,
    workload: z.union(kinds),
    runs,
    ...Object.fromEntries(sections),
  });
  const titled = whole.meta({ title: 'multimno-cdk deployment file' });
  const exact = z.toJSONSchema(titled, { target: 'draft-7', io: 'input', unrepresentable: 'any' });
  return JSON.parse(JSON.stringify(exact), (key, part: JsonSchema) => {
    if (key !== 'propertyNames') allowUnquoted(part);
    return part;
  }) as JsonSchema;
}
