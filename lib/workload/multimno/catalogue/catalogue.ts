import { EXPORTS } from './exports';
import { CLEAR, type KnownComponent, type Margin, type OwnValue } from './known-component';

const DAY_SECONDS = 86_400;
const EACH_SIDE: Margin = { before: 1, after: 1 };
const LOOKBACK_DAYS: Readonly<Record<string, number>> = { week: 7, month: 30, quarter: 90 };
const NEVER = {};
const LANDING = ['transportation', 'landuse', 'landcover', 'buildings', 'water'].map((name) => `${name}_data_landing`);

/** It looks `tolerance_period_s` to each side of time points that start at midnight. */
function presentPopulationMargins(own: OwnValue): Record<string, Margin> {
  const seconds = (key: string): number => Number(own(key)?.replaceAll('_', ''));
  const given = seconds('tolerance_period_s');
  const tolerance = given >= 0 && given <= 366 * DAY_SECONDS ? given : 3600;
  const gap = seconds('time_point_gap_s');
  const lastPoint = DAY_SECONDS - (DAY_SECONDS % gap === 0 ? gap : 1);
  const margin = {
    before: Math.ceil(tolerance / DAY_SECONDS),
    after: Math.floor((lastPoint + tolerance) / DAY_SECONDS),
  };
  return { event_data_silver_flagged: margin, cell_connection_probabilities_data_silver: margin };
}

const COMPONENTS: Readonly<Record<string, KnownComponent>> = {
  SyntheticNetwork: { dates: 'day', hasDateFormat: true, writes: ['network_data_bronze'], clears: NEVER },
  SyntheticDiaries: { dates: 'day', hasDateFormat: true, writes: ['diaries_data_bronze'], clears: NEVER },
  SyntheticEvents: {
    dates: 'day',
    reads: ['diaries_data_bronze', 'network_data_bronze'],
    writes: ['event_data_bronze'],
    clears: NEVER,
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
  },
  InspireGridGeneration: { reads: ['countries_data_bronze'], writes: ['grid_data_silver'] },
  GridEnrichment: {
    reads: ['grid_data_silver', 'transportation_data_bronze', 'landuse_data_bronze'],
    writes: ['enriched_grid_data_silver'],
  },
  GeozonesGridMapping: {
    reads: ['grid_data_silver', 'admin_units_data_bronze', 'geographic_zones_data_bronze'],
    writes: ['geozones_grid_map_data_silver'],
  },

  EventCleaning: {
    dates: 'day',
    reads: ['event_data_bronze'],
    writes: [
      'event_data_silver',
      'event_syntactic_quality_metrics_by_column',
      'event_syntactic_quality_metrics_frequency_distribution',
    ],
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
  },

  CellFootprintEstimation: {
    dates: 'day',
    reads: ['network_data_silver', 'grid_data_silver', 'enriched_grid_data_silver'],
    writes: ['cell_footprint_data_silver'],
  },
  CellConnectionProbabilityEstimation: {
    dates: 'day',
    reads: ['cell_footprint_data_silver', 'enriched_grid_data_silver'],
    writes: ['cell_connection_probabilities_data_silver'],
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
  },

  PresentPopulationEstimation: {
    dates: 'time',
    reads: ['event_data_silver_flagged', 'cell_connection_probabilities_data_silver', 'grid_data_silver', 'tmp_dir'],
    margins: presentPopulationMargins,
    writes: ['present_population_silver'],
  },
  DailyPermanenceScore: {
    dates: 'day',
    reads: ['event_data_silver_flagged', 'event_cache', 'cell_footprint_data_silver', 'cell_to_group_data_silver'],
    margins: () => ({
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
    margins: () => ({ event_cache: { before: 0, after: 1 } }),
    writes: ['time_segments_silver'],
    clears: { clear_time_segments_directory: ['time_segments_silver'] },
  },
  TourismStaysEstimation: {
    dates: 'day',
    reads: [
      'time_segments_silver',
      'cell_connection_probabilities_data_silver',
      'geozones_grid_map_data_silver',
      'grid_data_silver',
    ],
    writes: ['tourism_stays_silver'],
  },

  MidtermPermanenceScore: {
    dates: 'month',
    reads: ['daily_permanence_score_data_silver', 'group_to_tile_data_silver', 'holiday_calendar_data_bronze'],
    writes: ['midterm_permanence_score_data_silver'],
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
    writes: ['usual_environment_labels_data_silver', 'usual_environment_labeling_quality_metrics_data_silver'],
    parts: ['season'],
  },
  UsualEnvironmentAggregation: {
    dates: 'span',
    reads: ['usual_environment_labels_data_silver', 'grid_data_silver', 'enriched_grid_data_silver'],
    writes: ['aggregated_usual_environments_silver'],
    parts: ['season'],
  },
  InternalMigration: {
    dates: 'compared',
    reads: ['usual_environment_labels_data_silver', 'geozones_grid_map_data_silver', 'enriched_grid_data_silver'],
    writes: ['internal_migration_silver', 'internal_migration_quality_metrics'],
    clears: {
      [CLEAR]: ['internal_migration_silver'],
      clear_quality_metrics_directory: ['internal_migration_quality_metrics'],
    },
    parts: ['zoning_dataset_id', 'season_previous', 'season_new'],
  },
  TourismStatisticsCalculation: {
    dates: 'month',
    reads: ['tourism_stays_silver', 'mcc_iso_timezones_data_bronze'],
    writes: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver', 'tourism_trips_silver'],
    clears: {
      [CLEAR]: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver'],
      delete_existing_trips: ['tourism_trips_silver'],
    },
  },
  TourismOutboundStatisticsCalculation: {
    dates: 'month',
    reads: ['time_segments_silver', 'mcc_iso_timezones_data_bronze'],
    writes: ['tourism_outbound_aggregations_silver', 'tourism_outbound_trips_silver'],
    clears: {
      [CLEAR]: ['tourism_outbound_aggregations_silver'],
      delete_existing_trips: ['tourism_outbound_trips_silver'],
    },
  },

  EventQualityWarnings: {
    dates: 'day',
    reads: ['event_syntactic_quality_metrics_by_column', 'event_syntactic_quality_metrics_frequency_distribution'],
    writes: ['event_syntactic_quality_warnings_log_table', 'event_syntactic_quality_warnings_for_plots'],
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
  },
  NetworkQualityWarnings: {
    dates: 'day',
    hasDateFormat: true,
    reads: ['network_syntactic_quality_metrics_by_column'],
    margins: (own) => ({
      network_syntactic_quality_metrics_by_column: {
        before: Number(LOOKBACK_DAYS[own('lookback_period') ?? '']) || 0,
        after: 0,
      },
    }),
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
