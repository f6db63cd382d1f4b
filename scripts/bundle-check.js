// Puts `check` and its libraries in one file. Loading them as some 300 modules takes longer than all of its work.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const ROOT = path.join(__dirname, '..');

/** Through `import { z }` all of zod is kept, its sixty languages included; through a namespace, only what is used. */
const zodAsNamespace = {
  name: 'zod-as-namespace',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => ({
      loader: 'ts',
      contents: fs.readFileSync(file, 'utf8').replace("import { z } from 'zod'", "import * as z from 'zod'"),
    }));
  },
};

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^node_modules\/[^/]+/.exec(input) ?? []));
  return [...packages].sort().map((folder) => {
    const licence = fs.readdirSync(path.join(ROOT, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `/*! ${path.basename(folder)}\n${fs.readFileSync(path.join(ROOT, folder, licence), 'utf8')}*/\n`;
  });
}

/** The bundle finds the package's root from its own place, so it must lie as deep as lib/workload/. */
async function bundleCheck(outfile = path.join(ROOT, 'dist', 'lib', 'cli', 'check.bundle.js')) {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ['lib/cli/quick-check.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // Its build for browsers is the same code as ES modules, from which what is unused can be dropped.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    // Few checks need it, and its tables are large.
    external: ['iconv-lite'],
    plugins: [zodAsNamespace],
    minifyWhitespace: true,
    metafile: true,
    write: false,
  });
  const draft = `${outfile}.${process.pid}`;
  fs.mkdirSync(path.dirname(outfile), { recursive: true });
  fs.writeFileSync(draft, [outputFiles[0].text, ...licencesOf(Object.keys(metafile.inputs))].join(''));
  fs.renameSync(draft, outfile);
}

module.exports = { bundleCheck };
if (require.main === module) bundleCheck();
