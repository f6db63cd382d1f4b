import type { z } from 'zod';
import { Blank, isGroup } from './document';

type Definition = z.core.$ZodTypes['_zod']['def'];

/** The plain forms that `schema` allows, with unions and wrappers opened. */
function formsOf(schema: z.core.$ZodType): Definition[] {
  const definition = (schema as z.core.$ZodTypes)._zod.def;
  if (definition.type === 'union') return definition.options.flatMap(formsOf);
  if (definition.type === 'pipe') return formsOf(definition.in);
  if (definition.type === 'lazy') return formsOf(definition.getter());
  return 'innerType' in definition ? formsOf(definition.innerType) : [definition];
}

function scalarTypes(form: Definition): string[] {
  if (form.type === 'literal') return form.values.map((value) => typeof value);
  if (form.type === 'enum') return Object.values(form.entries).map((value) => typeof value);
  return [form.type];
}

/** `1.000` is left as text, and so refused, since half the world means a thousand by it. */
const NUMBER = /^(?![1-9]\d{0,2}\.\d{3}$)[+-]?\d+(\.\d+)?$/;

function retypeScalar(value: string | boolean, forms: readonly Definition[]): unknown {
  const types = forms.flatMap(scalarTypes);
  if (typeof value === 'boolean') return types.includes('string') && !types.includes('boolean') ? String(value) : value;
  if (forms.some((form) => form.type === 'string')) return value;
  if (types.includes('number') && NUMBER.test(value)) return Number(value);
  if (types.includes('boolean') && /^(true|yes|on|false|no|off)$/i.test(value)) return /^(true|yes|on)$/i.test(value);
  return value;
}

function retypeBlank({ text }: Blank, forms: readonly Definition[], isOurKey: boolean): unknown {
  const has = (...types: string[]): boolean => forms.some((form) => types.includes(form.type));
  if (!isOurKey) return has('string') ? text : has('object', 'record') ? {} : null;
  if (text !== '') return undefined;
  // Nothing at all where one value belongs is mostly a template left unfilled, so it is refused and not defaulted.
  if (has('string') || !has('object', 'record', 'array')) return null;
  // `aws:` with all its keys commented out is still a section.
  return has('object', 'record') ? {} : undefined;
}

function retypeAs(value: unknown, forms: readonly Definition[], isOurKey = false): unknown {
  if (value === null) return isOurKey ? undefined : null;
  if (value instanceof Blank) return retypeBlank(value, forms, isOurKey);
  if (typeof value === 'string' || typeof value === 'boolean') return retypeScalar(value, forms);
  if (Array.isArray(value)) {
    const itemForms = forms.flatMap((form) => (form.type === 'array' ? formsOf(form.element) : []));
    return value.map((item) => retypeAs(item, itemForms));
  }
  if (!isGroup(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    const ours = forms.flatMap((form) =>
      form.type === 'object' && Object.hasOwn(form.shape, key) ? formsOf(form.shape[key] as z.ZodType) : [],
    );
    const theirs = forms.flatMap((form) => (form.type === 'record' ? formsOf(form.valueType) : []));
    return [key, retypeAs(inner, [...ours, ...theirs], ours.length > 0)] as const;
  });
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
}

/** Makes numbers and booleans of text, but only where `schema` would not take the text as it stands. */
export function retype(value: unknown, schema: z.ZodType): unknown {
  return retypeAs(value, formsOf(schema));
}
