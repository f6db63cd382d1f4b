import * as fs from 'node:fs';
import * as path from 'node:path';
import { DEFAULT_FILES, defaultFilesIn, SAMPLE_FOLDER } from '../../deployment/find-file';
import { DEFAULT_NAME, LONGEST_NAME } from '../../deployment/schema';
import { UserError } from '../../findings/findings';
import { PACKAGE_ROOT } from '../../files/package-root';
import { userPath } from '../../files/text-file';
import { shortPath } from '../output/report';
import { nextSteps, SAMPLE_COPY, startingDeploymentFile, toolFiles } from '../starting-project';

export interface InitOptions {
  readonly folder?: string;
  readonly file?: string;
}

const LOCK_FILE = 'multimno.lock.json';
const NOT_OF_THE_SAMPLE = [DEFAULT_FILES[0], LOCK_FILE, '__pycache__', '.multimno'];
/** What means the same between double quotes to every shell. */
const QUOTABLE = /^[\p{L}\p{N} _.,:@+/-]+$/u;

function nameAfter(folder: string): string {
  const words = path.basename(folder).normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const name = words.replace(/[^a-z0-9]+/g, '-').replace(/^[^a-z]+/, '');
  const short = name.slice(0, LONGEST_NAME).replace(/-$/, '');
  // YAML would read this one name as no name at all.
  return short === '' || short === 'null' ? DEFAULT_NAME : short;
}

function installedFor(folder: string): string | undefined {
  const here = path.join(folder, 'node_modules', 'multimno-cdk');
  if (fs.existsSync(here)) return here;
  return path.dirname(folder) === folder ? undefined : installedFor(path.dirname(folder));
}

/** How the project reaches this package: as its dependency, or, when run from a checkout, by that path. */
function routeToPackage(folder: string): { command: string; schema: string; isInstalled: boolean } {
  const slashed = (file: string): string => file.replaceAll(path.sep, '/');
  const installed = installedFor(folder);
  const root = slashed(PACKAGE_ROOT);
  if (installed === undefined && !root.includes('/node_modules/') && QUOTABLE.test(root)) {
    return {
      command: `node "${root}/dist/bin/multimno-cdk.js"`,
      schema: encodeURI(`${root}/dist/schema.json`),
      isInstalled: true,
    };
  }
  const relative = installed === undefined ? 'node_modules/multimno-cdk' : slashed(path.relative(folder, installed));
  return {
    command: 'npx multimno-cdk',
    schema: `./${relative}/dist/schema.json`,
    isInstalled: installed !== undefined,
  };
}

/** A link counts as being there even if it leads nowhere, since writing through it would land somewhere else. */
function create(target: string, write: (target: string) => void): void {
  const exists = fs.lstatSync(target, { throwIfNoEntry: false }) !== undefined;
  if (!exists) write(target);
  process.stdout.write(exists ? `kept   ${shortPath(target)} (it exists)\n` : `wrote  ${shortPath(target)}\n`);
}

function createFile(file: string, content: string | Buffer): void {
  create(file, () => fs.writeFileSync(file, content, { flag: 'wx' }));
}

/** Written anew, not copied, so that the copy can be edited even where the package is read-only. */
function copyFolder(from: string, to: string): void {
  fs.mkdirSync(to);
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [path.join(from, entry.name), path.join(to, entry.name)];
    if (NOT_OF_THE_SAMPLE.includes(entry.name)) continue;
    if (entry.isDirectory()) copyFolder(source, target);
    else fs.writeFileSync(target, fs.readFileSync(source), { flag: 'wx' });
  }
}

function chooseFile({ folder = '.', file }: InitOptions): string {
  const project = userPath(process.cwd(), folder);
  if (file === undefined) return defaultFilesIn(project)[0] ?? path.join(project, DEFAULT_FILES[0]);
  const chosen = userPath(project, file);
  if ((fs.existsSync(chosen) || /\.ya?ml$/.test(chosen)) && QUOTABLE.test(path.basename(chosen))) return chosen;
  throw new UserError(`init cannot write '${file}'\n  remedy: give a plain name that ends in .yaml`);
}

export async function initCommand(options: InitOptions): Promise<number> {
  const file = chooseFile(options);
  const folder = path.dirname(file);
  const { command, schema, isInstalled } = routeToPackage(folder);
  const flag = DEFAULT_FILES.some((name) => name === path.basename(file)) ? '' : ` --file "${path.basename(file)}"`;
  try {
    fs.mkdirSync(folder, { recursive: true });
    // A deployment file that is already there has a workload of its own. Else it is written last, when all is there.
    if (!fs.existsSync(file)) {
      create(path.join(folder, SAMPLE_COPY), (copy) => copyFolder(SAMPLE_FOLDER, copy));
      createFile(path.join(folder, LOCK_FILE), fs.readFileSync(path.join(SAMPLE_FOLDER, LOCK_FILE)));
    }
    createFile(file, startingDeploymentFile(nameAfter(folder), schema));
    // Where the package is missing, a plain npx would fetch and run whatever has its name.
    const synth = `${command.replace(/^npx/, 'npx --no-install')} synth${flag}`;
    for (const [name, content] of Object.entries(toolFiles(nameAfter(folder), synth)))
      createFile(path.join(folder, name), content);
  } catch (error) {
    throw new UserError(`cannot write the project in ${folder}: ${(error as Error).message}`);
  }
  const first = [
    ...(folder === process.cwd() ? [] : [`Go to ${shortPath(folder)}.`]),
    ...(isInstalled ? [] : ['Install multimno-cdk in the project with npm.']),
  ];
  process.stdout.write(['', ...first, nextSteps(command, flag)].join('\n'));
  return 0;
}
