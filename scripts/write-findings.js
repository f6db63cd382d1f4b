// Writes docs/findings.md from the tables of rules in dist/. Run it after `npm run build`.
const fs = require('node:fs');
const path = require('node:path');
const prettier = require('prettier');
const { ALL_RULES } = require('../dist/lib/deployment/all-rules');

const PAGE = path.join(__dirname, '..', 'docs', 'findings.md');

const INTRODUCTION = `# Findings

<!-- Written by scripts/write-findings.js from the tables of rules in lib/. -->

A finding is a fault that is known before a cluster starts. \`multimno-cdk check\` and synth report the same ones, each
with its id, file and line, the value and a remedy. The remedies below are the general ones; a report often has a closer one.

| Severity | Effect | With its id under \`acknowledge\` |
| --- | --- | --- |
| error | \`check\` exits with 1, and synth stops | No change |
| error until acknowledged | The same | It is dropped |
| warning | It is printed; \`check --strict\` exits with 1 | It is dropped |

\`acknowledge\` is a key of the [deployment file](configuration.md) and a prop of the constructs.`;

/** Outside code spans, Markdown would take these signs for its own. */
function cell(text) {
  return text
    .replace(/`[^`]*`|[\\<*$]|\b_+|_+\b/g, (part) => (part[0] === '`' ? part : part.replace(/./g, '\\$&')))
    .replaceAll('|', '\\|');
}

function section([heading, tables]) {
  const rows = tables
    .flatMap(({ all }) => Object.entries(all))
    .map(([id, { severity, acknowledgeable, meaning, remedy }]) => {
      const weight = severity === 'error' && acknowledgeable ? 'error until acknowledged' : severity;
      return `| \`${id}\` | ${weight} | ${cell(meaning)} | ${cell(remedy)} |`;
    });
  return [`## ${heading}`, '', '| Id | Severity | Meaning | Remedy |', '| --- | --- | --- | --- |', ...rows].join('\n');
}

async function main() {
  const text = [INTRODUCTION, ...Object.entries(ALL_RULES).map(section)].join('\n\n');
  const formatted = await prettier.format(text, { ...(await prettier.resolveConfig(PAGE)), parser: 'markdown' });
  fs.writeFileSync(PAGE, formatted);
}

main();
