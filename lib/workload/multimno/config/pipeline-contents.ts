import type { Finding } from '../../../findings/findings';
import { formatBytes, LIMITS } from '../../../files/limits';
import { nearest } from '../../../findings/nearest';
import { readSwitch } from '../catalogue/own-values';
import type { ComponentIndex } from '../catalogue/component-index';
import type { ConfigTree } from './config-tree';
import { Configuration } from './configuration';
import { IniFile, type IniFiles } from './ini-file';
import { CLEAR } from '../catalogue/known-component';
import type { Pipeline, Placed } from './pipeline-file';
import { finding } from '../rules';

export interface LoadedEntry {
  readonly id: Placed;
  readonly file: IniFile;
}

export interface PipelineContents {
  /** Undefined where the general file cannot be read. */
  readonly files?: IniFiles;
  /** Those whose files can be read. */
  readonly entries: readonly LoadedEntry[];
  readonly complete: boolean;
  readonly findings: readonly Finding[];
}

function checkId({ text, place }: Placed, index: ComponentIndex | undefined): Finding[] {
  const ids = index?.idsOtherThan(text);
  if (ids === undefined) return [];
  const meant = nearest(text, ids);
  const remedy = meant === undefined ? `Use one of ${ids.join(', ')}.` : `Did you mean ${meant}?`;
  return [
    finding('unknown-component', {
      ...place,
      value: text,
      message: `the application has no component ${text}`,
      remedy,
    }),
  ];
}

function checkSection({ id, file }: LoadedEntry, general: IniFile | undefined): Finding[] {
  if (file.sections.has(id.text) || general?.sections.has(id.text) === true) return [];
  const sections = [...file.sections.keys()];
  const slip = nearest(id.text, sections);
  const has =
    sections.length === 0
      ? 'it is empty'
      : `it has ${sections
          .slice(0, 5)
          .map((name) => `[${name}]`)
          .join(', ')}`;
  return [
    finding('ini-missing-section', {
      file: file.path,
      line: 1,
      value: id.text,
      message: `the file has no section [${id.text}]; ${has}`,
      remedy: slip && `Rename [${slip}] to [${id.text}], or name the component's own file.`,
    }),
  ];
}

/** Fresh copies of the INI files that the pipeline names, for one run to rewrite. */
export function loadContents(
  pipeline: Pipeline,
  tree: ConfigTree,
  index: ComponentIndex | undefined,
): PipelineContents {
  const findings = [...pipeline.findings];
  const copies = new Map<string, IniFile | undefined>();
  let characters = 0;
  function load(path: string | undefined): IniFile | undefined {
    if (path === undefined || characters > LIMITS.pipelineConfigurationBytes) return undefined;
    const { sections, findings: faults, characters: size } = tree.readIni(path);
    characters += size;
    if (!copies.has(path)) {
      findings.push(...faults);
      copies.set(path, sections && new IniFile(path, sections));
    }
    return copies.get(path);
  }

  const general = load(pipeline.generalFile);
  const entries = pipeline.entries.flatMap(({ id, file: path }) => {
    const unknown = checkId(id, index);
    const file = load(path);
    findings.push(...(unknown.length > 0 || file === undefined ? unknown : checkSection({ id, file }, general)));
    return file === undefined ? [] : { id, file };
  });
  if (characters > LIMITS.pipelineConfigurationBytes) {
    const message = `the entries' INI files come to more than ${formatBytes(LIMITS.pipelineConfigurationBytes)}`;
    findings.push(finding('pipeline-too-long', { file: pipeline.file, line: 1, message }));
    return { entries: [], complete: false, findings };
  }
  return {
    files: general && { general, all: [...copies.values()].filter((file) => file !== undefined) },
    entries,
    complete: entries.length === pipeline.entries.length && pipeline.findings.length === 0,
    findings,
  };
}

/** In Multimno 1.0.0 one component reads its switch as text, so that `False`, like any word, turns it on. */
export function offText(id: string, index: ComponentIndex | undefined): string {
  const source = id === 'DeviceActivityStatistics' ? index?.sourceOf(id) : undefined;
  return /\.get\(\s*[\w."']+,\s*["']clear_destination_directory/.test(source ?? '') ? '' : 'False';
}

export function mendTextSwitch(
  general: IniFile,
  entries: readonly LoadedEntry[],
  index: ComponentIndex | undefined,
): void {
  for (const { id, file } of entries.filter(({ id }) => offText(id.text, index) === '')) {
    const config = Configuration.of(general).with(file);
    const entry = config.entry(id.text, CLEAR);
    if (entry === undefined || readSwitch(config.text(id.text, CLEAR) ?? '') !== false) continue;
    file.set(id.text, CLEAR, { ...entry, value: '' }, 'this component takes any text for true, False too');
  }
}
