import * as path from 'node:path';
import type { Component } from './catalogue/component';
import { CLEAR_SWITCHES } from './catalogue/known-component';

/** What the component writes: where, which part of it, and for which dates if those never move. */
function outputOf({ id, label, file, config, known, dates, writes: [main] }: Component): string {
  const parts = (known?.keyedBy ?? []).flatMap((key) => config.text(label, key)?.replace(/\s/g, '') ?? []);
  const fixedDates = (dates?.keys ?? []).filter(({ follows }) => !follows).map(({ text }) => text);
  // Nothing tells where a component outside the catalogue writes; the name of its file is the best sign.
  const where = main === undefined ? path.basename(file.path).normalize('NFC') : main.identity.replace('<home>/', '');
  return [main === undefined ? label : id, where, ...parts, ...fixedDates].join(':');
}

function parametersOf({ id, label, config, dates }: Component): string {
  const ignored = [...CLEAR_SWITCHES, ...(dates?.keys ?? []).map(({ key }) => key)];
  const values = [...new Set([id, label])].flatMap((section) =>
    config.keys(section).flatMap((key) => (ignored.includes(key) ? [] : `${key}=${config.text(section, key)}`)),
  );
  return values.sort().join('\n');
}

/**
 * Each component's identity in the launcher's account of what is done. It stays the same when a parameter or the study
 * period changes; only entries of one pipeline that write one output with different parameters are numbered.
 */
export function stepKeys(components: readonly Component[]): Map<Component, string> {
  const firsts = new Map<string, { component: Component; variants?: Map<string, number> }>();
  return new Map(
    components.map((component) => {
      const output = outputOf(component);
      const first = firsts.get(output) ?? { component };
      firsts.set(output, first);
      if (first.component.file === component.file) return [component, output];
      const variants = (first.variants ??= new Map([[parametersOf(first.component), 1]]));
      const parameters = parametersOf(component);
      const number = variants.get(parameters) ?? variants.size + 1;
      variants.set(parameters, number);
      return [component, number === 1 ? output : `${output}:${number}`];
    }),
  );
}
