import * as fs from 'node:fs';
import * as path from 'node:path';
import { FindingsError } from '../findings/findings';
import { PACKAGE_ROOT } from '../files/package-root';
import { userPath } from '../files/text-file';
import { deploymentRules } from './rules';

export const DEFAULT_FILES = ['multimno.yaml', 'multimno.yml', 'multimno.json'] as const;
export const SAMPLE_FOLDER = path.join(PACKAGE_ROOT, 'assets', 'sample');

function missing(message: string, value?: string): never {
  throw new FindingsError([deploymentRules.finding('deployment-file-missing', { message, value })]);
}

export function defaultFilesIn(folder: string): string[] {
  return DEFAULT_FILES.map((name) => path.join(folder, name)).filter((file) => fs.existsSync(file));
}

function fileIn(folder: string): string | undefined {
  const files = defaultFilesIn(folder);
  if (files.length <= 1) return files[0];
  const message = `${folder} holds ${files.map((file) => path.basename(file)).join(' and ')}`;
  throw new FindingsError([deploymentRules.finding('deployment-file-ambiguous', { message })]);
}

/** An installed copy has no sources, and must never deploy the sample in place of a file that was forgotten. */
function isInOwnRepository(folder: string): boolean {
  const isBelow = (fs.realpathSync(folder) + path.sep).startsWith(PACKAGE_ROOT + path.sep);
  return isBelow && fs.existsSync(path.join(PACKAGE_ROOT, 'tsconfig.json'));
}

/** The deployment file that the user named or keeps in the working directory, if there is one. */
export function findOwnFile(named?: string): string | undefined {
  const typed = named ?? (process.env.MULTIMNO_DEPLOYMENT || undefined);
  if (typed === undefined) return fileIn(process.cwd());
  const file = userPath(process.cwd(), typed);
  const source = named === undefined ? 'MULTIMNO_DEPLOYMENT' : '--file';
  if (!fs.existsSync(file)) missing(`${source} names '${typed}', which does not exist`, typed);
  if (!fs.statSync(file).isDirectory()) return file;
  return fileIn(file) ?? missing(`${source} names the folder '${typed}', which holds no ${DEFAULT_FILES[0]}`, typed);
}

/** The absolute path of the deployment file: `named`, else the variable's, else the working directory's. */
export function findDeploymentFile(named?: string): string {
  const own = findOwnFile(named);
  if (own !== undefined) return own;
  if (isInOwnRepository(process.cwd())) return path.join(SAMPLE_FOLDER, DEFAULT_FILES[0]);
  return missing(`there is no ${DEFAULT_FILES[0]} in ${process.cwd()}`);
}
