/** Reads a key of the component's own section. */
export type OwnValue = (key: string) => string | undefined;

/** The days on each side of its own that a component reads from an input. */
export interface Margin {
  readonly before: number;
  readonly after: number;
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
  readonly margins?: (own: OwnValue) => Readonly<Record<string, Margin>>;
  /** It stops if any of its period, or of the margins, is missing from its dated inputs. */
  readonly strict?: boolean;
  readonly writes: readonly string[];
  /**
   * Switch → the outputs that it has deleted first. Every write is an append.
   * @default - `clear_destination_directory` deletes them all
   */
  readonly clears?: Readonly<Record<string, readonly string[]>>;
  /** Keys that say which part of a shared output it writes. */
  readonly parts?: readonly string[];
  readonly needsInternet?: boolean;
}

export const CLEAR = 'clear_destination_directory';
export const CLEAR_SWITCHES = [
  CLEAR,
  'clear_time_segments_directory',
  'clear_quality_metrics_directory',
  'delete_existing_trips',
];
