import type { Finding } from '../../../findings/findings';
import { nearest } from '../../../findings/nearest';
import type { NodeValue, Template } from '../../template';
import type { IniFile, IniFiles } from './ini-file';
import { DEFAULT_SECTION } from './ini-syntax';
import { finding } from '../rules';

export function isPathSection(name: string): boolean {
  return name === 'Paths' || name.startsWith('Paths.');
}

function fromNode(value: NodeValue): Template {
  return [{ value, escape: 'ini' }];
}

function pathKeys(file: IniFile): { file: IniFile; section: string; key: string; value: Template }[] {
  return [...file.sections]
    .filter(([section]) => isPathSection(section))
    .flatMap(([section, entries]) => [...entries].map(([key, { value }]) => ({ file, section, key, value })));
}

/** Sets the key in the general file, and in every file that would override it. */
function rewriteEverywhere(
  { general, all }: IniFiles,
  section: string,
  key: string,
  value: Template,
  reason: string,
): void {
  for (const file of all) {
    if (file === general || file.get(section, key) !== undefined) file.rewrite(section, key, value, reason);
    if (file.get(DEFAULT_SECTION, key) !== undefined) file.rewrite(DEFAULT_SECTION, key, value, reason);
  }
}

/** Points the files at the cluster: its bucket, its logs, its master and the data that is read where it is. */
export function rewriteLocations(files: IniFiles, inputs: readonly string[], complete: boolean): Finding[] {
  const paths = files.all.flatMap(pathKeys);
  for (const { file, section, key, value } of paths) {
    if (typeof value === 'string' && value.includes('\\')) {
      file.rewrite(section, key, value.replace(/\\+/g, '/'), 'paths on the cluster are written with /');
    }
  }
  rewriteEverywhere(files, 'Paths', 'home_dir', fromNode('home'), 'the home folder is in the bucket');
  rewriteEverywhere(
    files,
    'Logging',
    'report_path',
    fromNode('logs'),
    'Multimno opens it as a local path; the launcher copies this folder to the bucket',
  );
  rewriteEverywhere(files, 'Spark', 'spark.master', fromNode('master'), "the work runs on the cluster's workers");
  const [, ...components] = files.all;
  const isNameless = (file: IniFile): boolean => file.get('Spark', 'session_name') === undefined;
  if (isNameless(files.general) && (components.length === 0 || components.some(isNameless))) {
    files.general.rewrite('Spark', 'session_name', 'Multimno', 'no session starts without it');
  }

  return inputs.flatMap((input) => {
    const holders = paths.filter(({ key }) => key === input);
    for (const { file, section } of holders)
      file.rewrite(section, input, fromNode(`input.${input}`), "given in 'inputs'");
    if (holders.length > 0 || !complete) return [];
    const meant = nearest(
      input,
      paths.map(({ key }) => key),
    );
    return finding('unknown-input', {
      key: `workload.inputs.${input}`,
      value: input,
      message: `no [Paths] section has the key ${input}`,
      remedy: meant && `Did you mean '${meant}'?`,
    });
  });
}
