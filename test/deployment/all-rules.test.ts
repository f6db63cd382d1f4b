import * as fs from 'node:fs';
import * as path from 'node:path';
import { ALL_RULES, allRuleIds } from '../../lib/deployment/all-rules';
import { ROOT } from '../support/paths';

const tables = Object.values(ALL_RULES).flat();

test('every table of rules in lib/ is in the list of all rules', async () => {
  const lib = path.join(ROOT, 'lib');
  const sources = fs.readdirSync(lib, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  const defined = sources.flatMap((source) =>
    [...fs.readFileSync(path.join(lib, source), 'utf8').matchAll(/(\w+) = defineRules\b/g)].map(([, name]) => ({
      source,
      name,
    })),
  );
  for (const { source, name } of defined) {
    const table = (await import(path.join(lib, source)))[name!];
    expect({ source, isListed: tables.includes(table) }).toEqual({ source, isListed: true });
  }
  expect(defined).toHaveLength(tables.length);
});

test('ids are unique and in kebab-case', () => {
  const ids = allRuleIds();
  expect(ids.filter((id, index) => ids.indexOf(id) !== index || !/^[a-z0-9]+(-[a-z0-9]+)*$/.test(id))).toEqual([]);
});

test('docs/findings.md lists every id with its severity, meaning and remedy; scripts/write-findings.js renews it', () => {
  const words = (text: string) =>
    text
      .replaceAll('\\', '')
      .replace(/[|\s]+/g, ' ')
      .trim();
  const rows = fs.readFileSync(path.join(ROOT, 'docs', 'findings.md'), 'utf8').match(/^\| `.*/gm)!;
  const rules = tables.flatMap(({ all }) => Object.entries(all));
  expect(rows.map(words)).toEqual(
    rules.map(([id, { severity, acknowledgeable, meaning, remedy }]) => {
      const weight = severity === 'error' && acknowledgeable ? 'error until acknowledged' : severity;
      return words(`\`${id}\` ${weight} ${meaning} ${remedy}`);
    }),
  );
});
