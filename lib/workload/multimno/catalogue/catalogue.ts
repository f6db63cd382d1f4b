import type { Table } from '../../workload';
import { aggregateOf, EXPORTS } from './exports';
import { CLEAR, type KnownComponent, type OwnValue, type Use } from './known-component';
import {
  column,
  COMPARED_SIDES,
  comparedColumns,
  comparedSpan,
  equals,
  not,
  numberOf,
  onlyIf,
  partOf,
  switchOf,
} from './own-values';

const DAY_SECONDS = 86_400;
const EACH_SIDE = { daysBefore: 1, daysAfter: 1 };
const LOOKBACK_DAYS: Readonly<Record<string, number>> = { week: 7, month: 30, quarter: 90 };
const NEVER = {};
const LANDING = ['transportation', 'landuse', 'landcover', 'buildings', 'water'].map((name) => `${name}_data_landing`);
const LABELS = 'usual_environment_labels_data_silver';

function dividesDays(own: OwnValue): boolean {
  return DAY_SECONDS % numberOf(own, 'time_point_gap_s', Infinity, NaN) === 0;
}

/** It looks `tolerance_period_s` to each side of time points that start at midnight. */
function presentPopulationUses(own: OwnValue): Record<string, Use> {
  const tolerance = numberOf(own, 'tolerance_period_s', 366 * DAY_SECONDS, 3600);
  const lastPoint = DAY_SECONDS - (dividesDays(own) ? numberOf(own, 'time_point_gap_s', Infinity, 1) : 1);
  const margin = {
    daysBefore: Math.ceil(tolerance / DAY_SECONDS),
    daysAfter: Math.floor((lastPoint + tolerance) / DAY_SECONDS),
  };
  return { event_data_silver_flagged: margin, cell_connection_probabilities_data_silver: margin, tmp_dir: false };
}

/** A trip that goes on within so many hours of a month's end still belongs to that month. */
function tripGap(own: OwnValue, key: string): Use {
  return { daysAfter: Math.ceil(numberOf(own, key, 366 * 24, 0) / 24) };
}

function lookback(own: OwnValue): number {
  return Number(LOOKBACK_DAYS[own('lookback_period') ?? '']) || 0;
}

function semanticLookback(own: OwnValue): number {
  const given = [...(own('thresholds') ?? '').matchAll(/sd_lookback_days["']\s*:\s*(\d{1,3})\b/g)];
  return Math.max(7, ...given.map(([, days]) => Number(days)));
}

/** The usual environments of any span that holds its dates, if there are any yet. */
function labelsIfFiltered(own: OwnValue): Record<string, Use> {
  return { [LABELS]: switchOf(own, 'filter_ue_segments') === true && { need: 'none' } };
}

export function convertsToUtc(own: OwnValue): boolean {
  return switchOf(own, 'do_timestamp_conversion_to_utc') === true;
}

const COMPONENTS: Readonly<Record<string, KnownComponent>> = {
  SyntheticNetwork: { dates: 'day', hasDateFormat: true, writes: ['network_data_bronze'], clears: NEVER },
  SyntheticDiaries: { dates: 'day', hasDateFormat: true, writes: ['diaries_data_bronze'], clears: NEVER },
  SyntheticEvents: {
    dates: 'day',
    reads: ['diaries_data_bronze', 'network_data_bronze'],
    writes: ['event_data_bronze'],
    clears: NEVER,
    effects: () => ({ event_data_bronze: { spillsAfter: 1 } }),
  },

  GiscoDataIngestion: { writes: ['countries_data_bronze', 'geographic_zones_data_bronze'], needsInternet: true },
  OvertureDataIngestion: { writes: LANDING, needsInternet: true },
  OvertureDataTransformation: {
    reads: LANDING,
    writes: ['transportation_data_bronze', 'landuse_data_bronze', 'buildings_data_bronze'],
  },
  DataFiltering: {
    dates: 'day',
    reads: ['event_data_bronze', 'network_data_bronze', 'countries_data_bronze'],
    writes: ['bronze_dir_sample'],
    uses: (own) => ({ countries_data_bronze: onlyIf(equals(own, 'spatial_filtering_mask', 'polygon')) }),
  },
  InspireGridGeneration: {
    reads: ['countries_data_bronze'],
    writes: ['grid_data_silver'],
    uses: (own) => ({ countries_data_bronze: onlyIf(equals(own, 'grid_mask', 'polygon')) }),
  },
  GridEnrichment: {
    reads: ['grid_data_silver', 'transportation_data_bronze', 'landuse_data_bronze'],
    writes: ['enriched_grid_data_silver'],
    uses: (own) => ({
      transportation_data_bronze: onlyIf(switchOf(own, 'do_landuse_enrichment')),
      landuse_data_bronze: onlyIf(switchOf(own, 'do_landuse_enrichment')),
    }),
  },
  GeozonesGridMapping: {
    reads: ['grid_data_silver', 'admin_units_data_bronze', 'geographic_zones_data_bronze'],
    writes: ['geozones_grid_map_data_silver'],
    uses: (own) => ({
      admin_units_data_bronze: onlyIf(equals(own, 'zoning_type', 'admin')),
      geographic_zones_data_bronze: onlyIf(equals(own, 'zoning_type', 'other')),
    }),
  },

  EventCleaning: {
    dates: 'day',
    reads: ['event_data_bronze'],
    writes: [
      'event_data_silver',
      'event_syntactic_quality_metrics_by_column',
      'event_syntactic_quality_metrics_frequency_distribution',
    ],
    uses: () => ({ event_data_bronze: { exactFolders: true } }),
    // Events are filed by their own time, and the next midnight still counts as within a day.
    effects: (own) => ({ event_data_silver: { spillsBefore: convertsToUtc(own) ? 1 : 0, spillsAfter: 1 } }),
    needsDaysAlone: convertsToUtc,
  },
  NetworkCleaning: {
    dates: 'day',
    reads: ['network_data_bronze'],
    writes: [
      'network_data_silver',
      'network_syntactic_quality_metrics_by_column',
      'network_top_frequent_errors',
      'network_row_error_metrics',
    ],
    clears: NEVER,
  },
  SemanticCleaning: {
    dates: 'day',
    hasDateFormat: true,
    reads: ['event_data_silver', 'network_data_silver'],
    writes: ['event_data_silver_flagged', 'event_cache', 'event_device_semantic_quality_metrics'],
    clears: { [CLEAR]: ['event_data_silver_flagged', 'event_cache'] },
  },
  DeviceActivityStatistics: {
    dates: 'day',
    reads: ['event_data_silver', 'network_data_silver'],
    writes: ['device_activity_statistics'],
    // It takes the local day's events by their time, from whichever folders.
    uses: () => ({ event_data_silver: { ...EACH_SIDE, need: 'own-days' } }),
  },

  CellFootprintEstimation: {
    dates: 'day',
    reads: ['network_data_silver', 'grid_data_silver', 'enriched_grid_data_silver'],
    writes: ['cell_footprint_data_silver'],
    uses: (own) => ({
      grid_data_silver: onlyIf(not(switchOf(own, 'use_elevation'))),
      enriched_grid_data_silver: onlyIf(switchOf(own, 'use_elevation')),
    }),
  },
  CellConnectionProbabilityEstimation: {
    dates: 'day',
    reads: ['cell_footprint_data_silver', 'enriched_grid_data_silver'],
    writes: ['cell_connection_probabilities_data_silver'],
    uses: (own) => ({ enriched_grid_data_silver: onlyIf(switchOf(own, 'use_land_use_prior')) }),
  },
  CellProximityEstimation: {
    dates: 'day',
    reads: ['cell_footprint_data_silver'],
    writes: ['cell_intersection_groups_data_silver', 'cell_distance_data_silver'],
  },
  CellFootprintIntersections: {
    dates: 'day',
    reads: ['cell_footprint_data_silver'],
    writes: ['cell_to_group_data_silver', 'group_to_tile_data_silver'],
    effects: () => ({ group_to_tile_data_silver: { shared: true } }),
  },

  PresentPopulationEstimation: {
    dates: 'time',
    reads: ['event_data_silver_flagged', 'cell_connection_probabilities_data_silver', 'grid_data_silver', 'tmp_dir'],
    uses: presentPopulationUses,
    // Its time points are counted from the start of its period.
    needsDaysAlone: (own) => own('time_point_gap_s') !== undefined && !dividesDays(own),
    writes: ['present_population_silver'],
  },
  DailyPermanenceScore: {
    dates: 'day',
    reads: ['event_data_silver_flagged', 'event_cache', 'cell_footprint_data_silver', 'cell_to_group_data_silver'],
    uses: () => ({
      event_cache: EACH_SIDE,
      cell_footprint_data_silver: EACH_SIDE,
      cell_to_group_data_silver: EACH_SIDE,
    }),
    strict: true,
    writes: ['daily_permanence_score_data_silver'],
  },
  ContinuousTimeSegmentation: {
    dates: 'day',
    reads: ['event_data_silver_flagged', 'event_cache', 'cell_intersection_groups_data_silver'],
    uses: () => ({ event_cache: { daysAfter: 1 } }),
    writes: ['time_segments_silver'],
    clears: { clear_time_segments_directory: ['time_segments_silver'] },
    // A day's last segments run on into the next, which goes on from whatever it finds in its folder.
    effects: () => ({ time_segments_silver: { carried: true, reread: true, spillsAfter: 1 } }),
    needsDaysAlone: () => true,
  },
  TourismStaysEstimation: {
    dates: 'day',
    reads: [
      'time_segments_silver',
      'cell_connection_probabilities_data_silver',
      'geozones_grid_map_data_silver',
      'grid_data_silver',
      LABELS,
    ],
    writes: ['tourism_stays_silver'],
    uses: labelsIfFiltered,
  },

  MidtermPermanenceScore: {
    dates: 'month',
    reads: ['daily_permanence_score_data_silver', 'group_to_tile_data_silver', 'holiday_calendar_data_bronze'],
    writes: ['midterm_permanence_score_data_silver'],
    // Its regularity days do not widen what it reads.
    uses: () => ({ daily_permanence_score_data_silver: EACH_SIDE, group_to_tile_data_silver: { shared: true } }),
  },
  LongtermPermanenceScore: {
    dates: 'span',
    reads: ['midterm_permanence_score_data_silver'],
    strict: true,
    writes: ['longterm_permanence_score_data_silver'],
    clears: NEVER,
  },
  UsualEnvironmentLabeling: {
    dates: 'span',
    reads: ['longterm_permanence_score_data_silver', 'tmp_dir'],
    strict: true,
    writes: [LABELS, 'usual_environment_labeling_quality_metrics_data_silver'],
    keyedBy: ['season'],
    uses: () => ({ tmp_dir: false }),
    effects: () => ({ [LABELS]: { reread: true } }),
    columns: (own) => column(own, 'season'),
  },
  UsualEnvironmentAggregation: {
    dates: 'span',
    reads: [LABELS, 'grid_data_silver', 'enriched_grid_data_silver'],
    writes: ['aggregated_usual_environments_silver'],
    keyedBy: ['season'],
    uses: (own) => ({
      [LABELS]: { part: partOf(column(own, 'season')) },
      grid_data_silver: onlyIf(switchOf(own, 'uniform_tile_weights')),
      enriched_grid_data_silver: onlyIf(not(switchOf(own, 'uniform_tile_weights'))),
    }),
    columns: (own) => column(own, 'season'),
  },
  InternalMigration: {
    dates: 'compared',
    reads: [LABELS, 'geozones_grid_map_data_silver', 'enriched_grid_data_silver'],
    writes: ['internal_migration_silver', 'internal_migration_quality_metrics'],
    clears: {
      [CLEAR]: ['internal_migration_silver'],
      clear_quality_metrics_directory: ['internal_migration_quality_metrics'],
    },
    keyedBy: ['zoning_dataset_id', 'season_previous', 'season_new'],
    uses: (own) => ({
      [LABELS]: COMPARED_SIDES.map((side) => {
        const span = comparedSpan(own, side);
        return span !== undefined && { span, part: partOf(column(own, 'season', `season_${side}`)), need: 'fails' };
      }),
      enriched_grid_data_silver: onlyIf(not(switchOf(own, 'uniform_tile_weights'))),
    }),
    columns: (own) => ({ ...column(own, 'dataset_id', 'zoning_dataset_id'), ...comparedColumns(own) }),
  },
  TourismStatisticsCalculation: {
    dates: 'month',
    reads: ['tourism_stays_silver', 'mcc_iso_timezones_data_bronze'],
    writes: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver', 'tourism_trips_silver'],
    clears: {
      [CLEAR]: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver'],
      delete_existing_trips: ['tourism_trips_silver'],
    },
    uses: (own) => ({ tourism_stays_silver: tripGap(own, 'max_trip_gap_h') }),
    effects: () => ({ tourism_trips_silver: { carried: true } }),
  },
  TourismOutboundStatisticsCalculation: {
    dates: 'month',
    reads: ['time_segments_silver', 'mcc_iso_timezones_data_bronze', LABELS],
    writes: ['tourism_outbound_aggregations_silver', 'tourism_outbound_trips_silver'],
    clears: {
      [CLEAR]: ['tourism_outbound_aggregations_silver'],
      delete_existing_trips: ['tourism_outbound_trips_silver'],
    },
    uses: (own) => ({ time_segments_silver: tripGap(own, 'max_outbound_trip_gap_h'), ...labelsIfFiltered(own) }),
    effects: () => ({ tourism_outbound_trips_silver: { carried: true } }),
  },

  EventQualityWarnings: {
    dates: 'day',
    reads: ['event_syntactic_quality_metrics_by_column', 'event_syntactic_quality_metrics_frequency_distribution'],
    writes: ['event_syntactic_quality_warnings_log_table', 'event_syntactic_quality_warnings_for_plots'],
    uses: (own) => {
      const use = { daysBefore: lookback(own), need: 'own-days' } as const;
      return {
        event_syntactic_quality_metrics_by_column: use,
        event_syntactic_quality_metrics_frequency_distribution: use,
      };
    },
    effects: (own) => ({ event_syntactic_quality_warnings_for_plots: { spillsBefore: lookback(own) } }),
  },
  SemanticQualityWarnings: {
    dates: 'day',
    hasDateFormat: true,
    reads: ['event_device_semantic_quality_metrics'],
    writes: [
      'event_device_semantic_quality_warnings_log_table',
      'event_device_semantic_quality_warnings_bar_plot_data',
    ],
    clears: NEVER,
    uses: (own) => ({ event_device_semantic_quality_metrics: { daysBefore: semanticLookback(own), need: 'own-days' } }),
  },
  NetworkQualityWarnings: {
    dates: 'day',
    hasDateFormat: true,
    reads: ['network_syntactic_quality_metrics_by_column'],
    uses: (own) => ({ network_syntactic_quality_metrics_by_column: { daysBefore: lookback(own) } }),
    strict: true,
    writes: ['log_table', 'line_plot_data', 'pie_plot_data'].map(
      (name) => `network_syntactic_quality_warnings_${name}`,
    ),
    clears: NEVER,
  },
  CellFootPrintQualityMetrics: {
    dates: 'day',
    reads: ['network_data_silver', 'cell_footprint_data_silver', 'event_data_silver'],
    writes: ['cell_footprint_quality_metrics'],
  },
  DailyPermanenceScoreQualityMetrics: {
    dates: 'day',
    reads: ['daily_permanence_score_data_silver'],
    writes: ['daily_permanence_score_quality_metrics'],
  },
};

/** The components of Multimno 1.0.0, by id. */
export const CATALOGUE: ReadonlyMap<string, KnownComponent> = new Map([...Object.entries(COMPONENTS), ...EXPORTS]);

const UNITS = { day: 'day', time: 'day', month: 'month', span: 'span', compared: undefined } as const;
let units: Map<string, Table['unit']> | undefined;

/** What a table is divided by, which is what the component that writes it works in. */
export function unitOf(key: string): Table['unit'] {
  units ??= new Map([
    ...[...CATALOGUE.values()].flatMap(({ dates, writes }) => writes.map((it) => [it, dates && UNITS[dates]] as const)),
    ['group_to_tile_data_silver', undefined],
  ]);
  return units.get(aggregateOf(key) ?? key);
}
