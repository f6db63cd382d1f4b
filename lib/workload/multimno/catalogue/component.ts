import type { Finding, Place } from '../../../findings/findings';
import type { Table } from '../../workload';
import { nearest } from '../../../findings/nearest';
import { CATALOGUE, unitOf } from './catalogue';
import { EXPORTERS, USE_CASES } from './exports';
import { readDates, type ComponentDates } from '../dates/component-dates';
import type { Configuration, Resolved } from '../config/configuration';
import { shown, type IniFile } from '../config/ini-file';
import {
  CLEAR,
  type Column,
  type Effect,
  type KnownComponent,
  type Margin,
  type OwnValue,
  type Use,
} from './known-component';
import { readSwitch } from './own-values';
import { isPathSection } from '../config/locations';
import { finding } from '../rules';

export interface DataSet {
  /** Its key in `[Paths.*]`. */
  readonly key: string;
  readonly section?: string;
  /** Undefined where the files lack the key. */
  readonly path?: Resolved;
  /** Equal for two keys that lead to one folder. */
  readonly identity: string;
  readonly unit: Table['unit'];
}

export interface Input extends DataSet {
  readonly use: Exclude<Use, false>;
  /** The days on each side of its own without which it cannot give a day's results. */
  readonly margin: Margin;
}

/** A switch that is on, with what it deletes. */
export interface Clearing {
  readonly key: string;
  readonly value: string;
  readonly place: Place;
  readonly outputs: readonly DataSet[];
}

/** One entry of the pipeline, with what its files and the catalogue say about it. */
export interface Component {
  readonly id: string;
  /** Its id, and its use case if it has one. */
  readonly label: string;
  /** Its entry in the pipeline file. */
  readonly place: Place;
  readonly file: IniFile;
  readonly config: Configuration;
  readonly known?: KnownComponent;
  readonly dates?: ComponentDates;
  readonly own: OwnValue;
  /** Every data set that it may open; and those of them that its rows are made from. */
  readonly opens: readonly DataSet[];
  readonly reads: readonly Input[];
  readonly writes: readonly (DataSet & { readonly effect?: Effect })[];
  readonly columns: Readonly<Record<string, Column>>;
  readonly clearings: readonly Clearing[];
  /** Whether it is known to add to what is there, when it does not clear. */
  readonly appends: boolean;
}

export const NO_MARGIN: Margin = { before: 0, after: 0 };

function readUseCase(id: string, config: Configuration, findings: Finding[]): string | undefined {
  const useCase = config.text(id, 'use_case');
  if (useCase === undefined) return undefined;
  if (config.hasSection(`${id}.${useCase}`)) return useCase;
  if (!EXPORTERS.includes(id)) return undefined;
  const details = { ...config.entry(id, 'use_case')?.place, value: useCase };
  const meant = nearest(useCase, USE_CASES);
  findings.push(
    meant === useCase
      ? finding('ini-missing-section', { ...details, message: `there is no section [${id}.${useCase}]` })
      : finding('ini-value', {
          ...details,
          message: `use_case is '${useCase}', not one of ${USE_CASES.join(', ')}`,
          remedy: meant && `Did you mean ${meant}?`,
        }),
  );
  return undefined;
}

/** EventQualityWarnings names its data sets' keys in its own section. */
const KEY_NAMED_BY: Readonly<Record<string, string>> = {
  event_syntactic_quality_metrics_by_column: 'input_qm_by_column_path_key',
  event_syntactic_quality_metrics_frequency_distribution: 'input_qm_freq_distr_path_key',
  event_syntactic_quality_warnings_log_table: 'output_qw_log_table_path_key',
  event_syntactic_quality_warnings_for_plots: 'output_qw_for_plots_path_key',
};

export function asInput(dataSet: DataSet, use: Exclude<Use, false>, isStrict: boolean): Input {
  const { daysBefore = 0, daysAfter = 0, need } = use;
  const margin = need === undefined || need === 'fails' ? { before: daysBefore, after: daysAfter } : NO_MARGIN;
  return { ...dataSet, use: isStrict && dataSet.unit !== undefined ? { need: 'fails', ...use } : use, margin };
}

export function describeComponent(
  entry: Pick<Component, 'id' | 'place' | 'file' | 'config'>,
  hasPeriod: boolean,
  findings: Finding[],
): Component {
  const { id, config } = entry;
  const useCase = readUseCase(id, config, findings);
  const label = useCase === undefined ? id : `${id}.${useCase}`;
  const known = CATALOGUE.get(label) ?? CATALOGUE.get(id);
  // Data sets are in the subsections; [Paths] itself holds the folders that they share.
  const pathSections = [...config.sections().filter((name) => name !== 'Paths' && isPathSection(name)), 'Paths'];

  function dataSet(usualKey: string): DataSet {
    const namedBy = KEY_NAMED_BY[usualKey];
    const key = (namedBy && config.text(id, namedBy)) ?? usualKey;
    const section = pathSections.find((name) => config.entry(name, key) !== undefined);
    const path = section === undefined ? undefined : config.resolve(section, key);
    const identity = path === undefined ? key : shown(path.parts).replace(/\/+$/, '');
    return { key, section, path, identity, unit: unitOf(usualKey) };
  }

  const own: OwnValue = (key) => config.text(label, key) ?? config.text(id, key);
  const effects = known?.effects?.(own);
  const writes = (known?.writes ?? []).map((key) => ({ ...dataSet(key), effect: effects?.[key] }));
  const clearings = Object.entries(known?.clears ?? { [CLEAR]: undefined }).flatMap(([key, outputs]) => {
    const value = config.text(id, key);
    const place = config.entry(id, key)?.place ?? {};
    if (value === undefined || (value === '' && id === 'DeviceActivityStatistics')) return [];
    const on = readSwitch(value);
    if (on === undefined) {
      findings.push(finding('ini-value', { ...place, value, message: `${key} is '${value}', not True or False` }));
    }
    return on === true ? { key, value, place, outputs: outputs?.map(dataSet) ?? writes } : [];
  });
  const uses = known?.uses?.(own);
  const opened = [...(known?.reads ?? []), ...(known?.alsoReads?.(own) ?? [])].map(
    (key) => [key, dataSet(key)] as const,
  );
  const reads = opened.flatMap(([key, input]) =>
    [uses?.[key] ?? {}].flat().flatMap((use) => (use === false ? [] : asInput(input, use, known?.strict === true))),
  );
  const dates =
    readDates(config, label, known, hasPeriod, findings) ??
    (useCase === undefined ? undefined : readDates(config, id, known, hasPeriod, findings));
  return {
    ...entry,
    label,
    known,
    dates,
    own,
    opens: opened.map(([, input]) => input),
    reads,
    writes,
    columns: known?.columns?.(own) ?? {},
    clearings,
    appends: known !== undefined || dates !== undefined || config.entry(id, CLEAR) !== undefined,
  };
}

/** Whether a second run leaves nothing of the main output of the first. */
export function replacesOutput({ writes: [main], clearings }: Component): boolean {
  return clearings.some(({ outputs }) => main === undefined || outputs.some(({ key }) => key === main.key));
}

/** Names a few components, for a message. */
export function listed(components: readonly Component[]): string {
  const labels = [...new Set(components.map(({ id }) => id))];
  return labels.length > 4 ? `${labels.slice(0, 3).join(', ')} and ${labels.length - 3} more` : labels.join(', ');
}
