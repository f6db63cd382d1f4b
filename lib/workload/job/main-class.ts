import * as fs from 'node:fs';
import { unzipSync } from 'fflate';
import { LIMITS } from '../../files/limits';
import { nearest } from '../../findings/nearest';
import type { Job } from './job';

const MANIFEST = 'META-INF/MANIFEST.MF';
/** A jar is read whole, and `check` is to stay quick. */
const LARGEST_READ_BYTES = 256 * 1024 * 1024;

function openJar(file: string): { classes: string[]; manifest: string } | undefined {
  const classes: string[] = [];
  try {
    if (fs.statSync(file).size > LARGEST_READ_BYTES) return undefined;
    const entries = unzipSync(fs.readFileSync(file), {
      filter: ({ name, originalSize }) => {
        if (name.endsWith('.class')) classes.push(name.slice(0, -'.class'.length).replaceAll('/', '.'));
        return name === MANIFEST && originalSize <= LIMITS.textFileBytes;
      },
    });
    return { classes, manifest: Buffer.from(entries[MANIFEST] ?? []).toString('utf8') };
  } catch {
    return undefined;
  }
}

/** Looks in a local jar for the class that spark-submit would start. `isAlone` if no other jar could hold it. */
export function checkMainClass(job: Job, file: string, mainClass: string | undefined, isAlone: boolean): void {
  const jar = openJar(file);
  if (jar === undefined) return;
  if (mainClass === undefined) {
    if (/^Main-Class: *\S/im.test(jar.manifest)) return;
    job.fault('main-class', 'jar', file, `the manifest of ${file} names no Main-Class`, "Set 'mainClass'.");
  } else if (isAlone && !jar.classes.includes(mainClass)) {
    const meant = jar.classes.find((name) => name.endsWith(`.${mainClass}`)) ?? nearest(mainClass, jar.classes);
    const message = `${file} has no class ${mainClass}`;
    job.fault('main-class', 'mainClass', mainClass, message, meant && `Did you mean ${meant}?`);
  }
}
