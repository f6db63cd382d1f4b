import type { TableRead, TableWrite } from '../../workload';

/** Reads a key of the component's own section, or of its use case's. */
export type OwnValue = (key: string) => string | undefined;

/** The days on each side of its own that a component reads from an input. */
export interface Margin {
  readonly before: number;
  readonly after: number;
}

/** How a component reads one of its inputs; `false` if, as it is configured, nothing that it makes depends on it. */
export type Use = Omit<TableRead, 'name' | 'location' | 'unit'> | false;

/** What is special about one of its outputs. */
export type Effect = Omit<TableWrite, 'name' | 'location' | 'unit' | 'cleared'>;

/** A column by which steps divide a table among them. */
export interface Column {
  readonly values: readonly string[];
  /** The key that lists the values, where the component takes several. */
  readonly listedBy?: string;
  /** The keys that give the one value. */
  readonly givenBy?: readonly string[];
}

/**
 * How a component's dates are written, and what they stand for.
 *
 * - `day`, `time`: a day, or a day and a time; each day is done by itself
 * - `month`: a month; each is done by itself
 * - `span`: a month; there is one result, stored under its first and last month and found only by the same pair
 * - `compared`: two spans, which stay the user's
 */
export type DateKind = 'day' | 'time' | 'month' | 'span' | 'compared';

/** What the source of Multimno 1.0.0 shows about a component. Data sets go by their keys in `[Paths.*]`. */
export interface KnownComponent {
  readonly dates?: DateKind;
  /** It reads its dates in the form that its `date_format` gives. */
  readonly hasDateFormat?: boolean;
  readonly reads?: readonly string[];
  /** Several for an input that it reads more than once. @default - it reads its own dates of each, and waits for them */
  readonly uses?: (own: OwnValue) => Readonly<Record<string, Use | readonly Use[]>>;
  /** Inputs whose keys its configuration chooses. */
  readonly alsoReads?: (own: OwnValue) => readonly string[];
  /** It stops if any of its period, or of the margins, is missing from its dated inputs. */
  readonly strict?: boolean;
  readonly writes: readonly string[];
  readonly effects?: (own: OwnValue) => Readonly<Record<string, Effect>>;
  /** Whether days that are made together would differ from days made alone, or could not be told apart afterwards. */
  readonly needsDaysAlone?: (own: OwnValue) => boolean;
  readonly columns?: (own: OwnValue) => Readonly<Record<string, Column>>;
  /**
   * Switch → the outputs that it has deleted first. Every write is an append.
   * @default - `clear_destination_directory` deletes them all
   */
  readonly clears?: Readonly<Record<string, readonly string[]>>;
  /** Keys whose values are part of its step's key, which ledgers and run records hold. */
  readonly keyedBy?: readonly string[];
  readonly needsInternet?: boolean;
}

export const CLEAR = 'clear_destination_directory';
export const CLEAR_SWITCHES = [
  CLEAR,
  'clear_time_segments_directory',
  'clear_quality_metrics_directory',
  'delete_existing_trips',
];
