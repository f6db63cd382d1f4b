import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Finding, Place } from '../../../findings/findings';
import type { Template } from '../../template';
import { userPath } from '../../../files/text-file';
import type { Runtime } from '../../workload';
import { shown } from '../config/ini-file';
import { finding } from '../rules';
import { checkSedonaVersion, hasJar, isSedonaJar } from '../runtime';
import type { RunSetting } from './settings';

type RunSettings = ReadonlyMap<string, RunSetting>;

const FILE_LISTS = ['spark.files', 'spark.archives', 'spark.submit.pyFiles'];
/** A URL, or a path that starts with what a node fills in. */
const REACHABLE = /^(?!file:)[a-z][a-z0-9]+:\/|^</;

function listed(settings: RunSettings, key: string): string[] {
  return shown(settings.get(key)?.value ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

function fileName(location: string): string {
  return path.posix.basename(location.replaceAll('\\', '/'));
}

/** The jars in `spark.jars` that are files on this computer. Sedona's are staged in any case. */
export function localJars(settings: RunSettings, configRoot: string): string[] {
  return listed(settings, 'spark.jars')
    .filter((jar) => !isSedonaJar(fileName(jar)) && !jar.includes('\0'))
    .map((jar) => userPath(configRoot, jar))
    .filter((file) => fs.existsSync(file) && fs.statSync(file).isFile());
}

function checkSetting(settings: RunSettings, key: string, place: Place, runtime: Runtime, sedona?: string): Finding[] {
  return listed(settings, key).flatMap((value) => {
    const details = { ...place, value };
    if ((key === 'spark.master' && value !== 'yarn') || (key === 'spark.submit.deployMode' && value !== 'client')) {
      const option = key === 'spark.master' ? '--master' : '--deploy-mode';
      return finding('submit-master', { ...details, message: `${option} ${value} contradicts the platform` });
    }
    if (key === 'spark.jars.packages') return checkSedonaVersion(value, sedona, place);
    if (key === 'spark.jars' && isSedonaJar(fileName(value))) return checkSedonaVersion(fileName(value), sedona, place);
    const absent =
      key === 'spark.jars'
        ? !hasJar(runtime.jars, fileName(value))
        : FILE_LISTS.includes(key) && !REACHABLE.test(value);
    return absent ? finding('submit-file', { ...details, message: `${key} names ${value}, which is not staged` }) : [];
  });
}

/** The run's Spark settings, less those that the platform gives: `spark.jars` would replace its list of jars. */
export function buildSparkConf(
  settings: RunSettings,
  runtime: Runtime,
  sedonaVersion: string | undefined,
): { sparkConf: Record<string, Template>; sparkConfOrigins: Record<string, Place>; findings: Finding[] } {
  const given = [...settings].filter(
    ([key]) => !['spark.jars', 'spark.master', 'spark.submit.deployMode'].includes(key),
  );
  return {
    sparkConf: Object.fromEntries(given.map(([key, { value }]) => [key, value])),
    sparkConfOrigins: Object.fromEntries(given.map(([key, { place }]) => [key, place])),
    findings: [...settings].flatMap(([key, { place }]) => checkSetting(settings, key, place, runtime, sedonaVersion)),
  };
}
