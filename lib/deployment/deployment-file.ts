import * as path from 'node:path';
import type { z } from 'zod';
import { FindingsError, type Finding } from '../findings/findings';
import { parseJson } from '../files/json-file';
import { readTextFile } from '../files/text-file';
import { propRules } from '../findings/validate';
import { Blank, isGroup, pathOfKey, type Document } from './document';
import { PLATFORM_NAMES, platformNamed, type PlatformName, type Sections } from './platforms';
import { deploymentRules } from './rules';
import { DEFAULT_NAME, FileSchema } from './schema';
import { soundPart, type SoundPart } from './sound-part';
import { parseYaml } from './yaml-document';

function readDocument(file: string): Document {
  const read = readTextFile(file);
  if ('finding' in read) throw new FindingsError([read.finding]);
  const isJson = /\.json[c5]?$/i.test(file);
  return isJson ? parseJson(read.text, file, { numbersAsText: true }) : parseYaml(read.text, file);
}

/** A deployment file, read but not acted on: no file that it names has been opened. */
export class DeploymentFile {
  readonly folder: string;
  readonly name: string;
  /** The top-level keys that are sound. */
  readonly top: z.infer<typeof FileSchema>;
  /** The workload as it was typed. */
  readonly workload: unknown;
  /** Faults outside the workload and the platforms' sections. */
  readonly findings: readonly Finding[];
  /** The platforms that have a section. */
  readonly platforms: readonly PlatformName[];
  private readonly document: Document;
  private readonly typed: Record<string, unknown>;

  /** @throws FindingsError if nothing can be made of the file */
  constructor(readonly file: string) {
    this.folder = path.dirname(file);
    this.document = readDocument(file);
    const { value, findings } = this.document;
    if (value === undefined && findings.length > 0) throw new FindingsError(findings);
    if (!isGroup(value)) {
      const message = value instanceof Blank || value === undefined ? 'the file is empty' : 'the file holds no keys';
      const remedy = "A deployment file needs at least a 'workload'; 'multimno-cdk init' writes one to start from.";
      throw new FindingsError([propRules.finding('missing-key', { file, line: 1, message, remedy })]);
    }
    this.typed = value;
    const top = soundPart(value, FileSchema);
    this.top = top.value ?? {};
    this.name = this.top.name ?? DEFAULT_NAME;
    this.workload = value.workload;
    this.findings = [...findings, ...top.findings];
    this.platforms = PLATFORM_NAMES.filter((name) => {
      const section = value[name] ?? new Blank('null');
      return !(section instanceof Blank) || section.text === '';
    });
  }

  /** An absent section counts as an empty one, which is enough for a platform that requires no key. */
  section<Name extends PlatformName>(name: Name): SoundPart<Sections[Name]> {
    const isPresent = this.platforms.includes(name);
    const part = soundPart(isPresent ? this.typed[name] : {}, platformNamed(name).schema, name);
    if (isPresent || part.findings.length === 0) return part;
    const required = part.findings.map(({ key = '' }) => key.slice(name.length + 1));
    const remedy = `Add '${name}:' with at least ${required.join(' and ')}; docs/configuration.md links to all its keys.`;
    const message = `there is no '${name}' section`;
    return { value: undefined, findings: [deploymentRules.finding('section-missing', { key: name, message, remedy })] };
  }

  /** Gives this file and a line to each finding that names a key but no file. */
  locate(findings: readonly Finding[]): Finding[] {
    return findings.map((finding) => {
      if (finding.file !== undefined) return finding;
      const at = pathOfKey(this.typed, finding.key ?? '');
      return { ...finding, file: this.file, line: (at.length > 0 ? this.document.lineOf(at) : undefined) ?? 1 };
    });
  }
}
