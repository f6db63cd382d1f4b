/** The keys that Multimno 1.0.0 passes to Python's `eval`. */
export const EVALUATED_KEYS: ReadonlySet<string> = new Set([
  'bounding_box',
  'buildings_filter_subtypes',
  'buildings_reclass_map',
  'data_size_tresholds',
  'dataset_ids',
  'deduplication_same_location_thresholds',
  'default_cell_physical_properties',
  'domains_to_include',
  'error_rate_tresholds',
  'error_type_qw_checks',
  'event_error_flags_to_include',
  'extent',
  'functional_midnight_h',
  'landcover_filter_subtypes',
  'landuse_filter_subtypes',
  'landuse_landcover_reclass_map',
  'landuse_prior_weights',
  'landuse_weights',
  'min_duration_segment_m',
  'min_duration_segment_night_m',
  'missing_value_thresholds',
  'no_domain_thresholds',
  'no_location_thresholds',
  'not_right_syntactic_format_thresholds',
  'out_of_admissible_values_thresholds',
  'out_of_bounding_box_thresholds',
  'period_combinations',
  'quadkeys_to_process',
  'thresholds',
  'transportation_category_buffer_m',
  'transportation_filter_subtypes',
  'transportation_reclass_map',
  'zoning_dataset_ids_and_levels_list',
  'zoning_dataset_ids_list',
]);

const TRIPLE_QUOTED = /'''(?:\\[^]|[^\\])*?'''|"""(?:\\[^]|[^\\])*?"""/;
const QUOTED = /'(?!'')(?:\\[^]|[^\\'\n])*'|"(?!"")(?:\\[^]|[^\\"\n])*"/;
const NUMBER_OR_CONSTANT = /(?:(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|True|False|None)(?![\w.])/;
const PUNCTUATION = /[ \t\n,:()[\]{}+-]/;
const TOKEN = new RegExp(
  [TRIPLE_QUOTED, QUOTED, NUMBER_OR_CONSTANT, PUNCTUATION].map((it) => it.source).join('|'),
  'gy',
);

/** Whether `eval` can make nothing but data of it: it has no name, so it can reach nothing to call. */
export function isPythonLiteral(text: string): boolean {
  return text.trim() !== '' && text.replace(TOKEN, '') === '';
}
