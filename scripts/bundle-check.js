// Puts `check` and its libraries in one file. Loading them as some 300 modules takes longer than all of its work.
const { execFileSync } = require('node:child_process');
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

async function bundledSource() {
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
  return [outputFiles[0].text, ...licencesOf(Object.keys(metafile.inputs))].join('');
}

/** V8 compiles a function when it is first called, so the cache is taken at the end of a check of the sample. */
const WARM_UP = `
  const { CODE_CACHE, startCheckBundle } = require(process.argv[1]);
  const script = startCheckBundle();
  process.on('exit', () => require('node:fs').writeFileSync(CODE_CACHE, script.createCachedData()));
`;

/** `dist` holds what tsc has compiled. */
async function bundleCheck(dist = path.join(ROOT, 'dist')) {
  const loader = path.join(dist, 'lib', 'cli', 'check-bundle.js');
  const { CHECK_BUNDLE, CODE_CACHE } = require(loader);
  const source = await bundledSource();
  const isCurrent = fs.existsSync(CHECK_BUNDLE) && fs.readFileSync(CHECK_BUNDLE, 'utf8') === source;
  if (isCurrent && fs.existsSync(CODE_CACHE)) return;
  // V8 would accept a cache of any other source that has the same length.
  for (const name of fs.readdirSync(path.dirname(loader)).filter((file) => file.endsWith('.cache'))) {
    fs.rmSync(path.join(path.dirname(loader), name));
  }
  fs.writeFileSync(CHECK_BUNDLE, source);
  const sample = path.join(ROOT, 'assets', 'sample');
  execFileSync(process.execPath, ['-e', WARM_UP, loader, 'check', '--file', sample], { encoding: 'utf8' });
}

module.exports = { bundleCheck };
if (require.main === module) bundleCheck();
