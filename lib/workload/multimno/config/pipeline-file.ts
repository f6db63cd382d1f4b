import type { Finding, Place } from '../../../findings/findings';
import { parseJson } from '../../../files/json-file';
import { LIMITS } from '../../../files/limits';
import { nearest } from '../../../findings/nearest';
import { readTextFile } from '../../../files/text-file';
import type { ConfigTree } from './config-tree';
import { finding } from '../rules';

export interface Placed {
  readonly text: string;
  readonly place: Place;
}

export interface PipelineEntry {
  readonly id: Placed;
  /** Undefined where the file is not there. */
  readonly file?: string;
}

/** What is sound in a pipeline file. */
export interface Pipeline {
  readonly file?: string;
  readonly generalFile?: string;
  readonly submitArguments: readonly Placed[];
  readonly entries: readonly PipelineEntry[];
  readonly findings: readonly Finding[];
}

type JsonPath = readonly (string | number)[];

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function unread(...findings: readonly Finding[]): Pipeline {
  return { submitArguments: [], entries: [], findings };
}

/** `key` is the prop that names the file. */
export function readPipeline(tree: ConfigTree, typed: string, key: string): Pipeline {
  const located = tree.locate(typed, { key });
  if ('finding' in located) return unread(located.finding);
  const { file } = located;
  const read = readTextFile(file);
  if ('finding' in read) return unread(read.finding);
  const json = parseJson(read.text, file);
  if (json.value === undefined) return unread(...json.findings);

  const findings = [...json.findings];
  const placeOf = (at: JsonPath): Place => ({ file, line: json.lineOf(at) });

  function wrongType(value: unknown, at: JsonPath, wanted: string): void {
    const name = typeof at.at(-1) === 'number' ? `entry ${Number(at[1]) + 1} of ${at[0]}` : (at.at(-1) ?? 'the file');
    const given = JSON.stringify(value).slice(0, 60);
    const message = `${name} must be ${wanted}, not ${given}`;
    findings.push(finding('pipeline-shape', { ...placeOf(at), value: given, message }));
  }

  function member(parent: Record<string, unknown>, at: JsonPath, name: string): unknown {
    if (Object.hasOwn(parent, name)) return parent[name];
    const unknown = Object.keys(parent).filter(
      (other) => !/^(component_(id|config_path)|general_config_path)$/.test(other),
    );
    const slip = nearest(name, unknown);
    const remedy = slip === undefined ? undefined : `Rename '${slip}' to '${name}'.`;
    const place = placeOf(slip === undefined ? at : [...at, slip]);
    findings.push(finding('pipeline-shape', { ...place, value: name, message: `'${name}' is required`, remedy }));
    return undefined;
  }

  function text(parent: Record<string, unknown>, at: JsonPath, name: string): Placed | undefined {
    const value = member(parent, at, name);
    if (typeof value === 'string' && /^[^\0]+$/.test(value.trim()))
      return { text: value.trim(), place: placeOf([...at, name]) };
    if (value !== undefined) wrongType(value, [...at, name], 'text');
    return undefined;
  }

  function list(parent: Record<string, unknown>, name: string): unknown[] {
    const value = member(parent, [], name);
    if (!Array.isArray(value)) {
      if (value !== undefined) wrongType(value, [name], 'a list');
      return [];
    }
    if (value.length === 0 && name === 'pipeline') wrongType(value, [name], 'a list of at least one component');
    if (value.length <= LIMITS.pipelineLength) return value;
    const message = `${name} has ${value.length} entries; the limit is ${LIMITS.pipelineLength}`;
    findings.push(finding('pipeline-too-long', { ...placeOf([name]), value: String(value.length), message }));
    return [];
  }

  function existing(named: Placed | undefined): string | undefined {
    const result = named && tree.locate(named.text, named.place);
    if (result === undefined || 'file' in result) return result?.file;
    findings.push(result.finding);
    return undefined;
  }

  const top = json.value;
  if (!isObject(top)) {
    wrongType(top, [], 'an object');
    return unread(...findings);
  }
  const generalFile = existing(text(top, [], 'general_config_path'));
  const submitArguments = list(top, 'spark_submit_args').flatMap((argument, index) => {
    const at = ['spark_submit_args', index];
    if (typeof argument === 'string') return { text: argument, place: placeOf(at) };
    wrongType(argument, at, 'text');
    return [];
  });
  const entries = list(top, 'pipeline').flatMap((entry, index) => {
    const at = ['pipeline', index];
    if (!isObject(entry)) {
      wrongType(entry, at, 'an object');
      return [];
    }
    const id = text(entry, at, 'component_id');
    const config = existing(text(entry, at, 'component_config_path'));
    return id === undefined ? [] : { id, file: config };
  });
  return { file, generalFile, submitArguments, entries, findings };
}
