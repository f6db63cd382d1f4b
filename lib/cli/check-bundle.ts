import * as fs from 'node:fs';
import * as path from 'node:path';
import { Script } from 'node:vm';

/** Made by scripts/bundle-check.js. It finds the package's root from its own place, so it lies as deep as the sources. */
export const CHECK_BUNDLE = path.join(__dirname, 'check.bundle.js');

/** V8's compiled form of the bundle. It fits only the kind of Node that the build ran on; any other does without. */
export const CODE_CACHE = path.join(__dirname, `check.${process.versions.v8}-${process.arch}.cache`);

/** Runs `check` on this process's arguments from the bundle. Returns nothing if only tsc has built the package. */
export function startCheckBundle(): Script | undefined {
  if (!fs.existsSync(CHECK_BUNDLE)) return undefined;
  const script = new Script(`(function (require, __dirname) {${fs.readFileSync(CHECK_BUNDLE, 'utf8')}\n})`, {
    filename: CHECK_BUNDLE,
    cachedData: fs.existsSync(CODE_CACHE) ? fs.readFileSync(CODE_CACHE) : undefined,
  });
  (script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
  return script;
}
