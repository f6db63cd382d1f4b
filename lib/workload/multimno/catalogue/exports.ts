import type { DateKind, KnownComponent } from './known-component';

interface Product {
  readonly dates: DateKind;
  /** What OutputIndicators reads. */
  readonly silver: readonly string[];
  /** What it writes. */
  readonly gold: readonly string[];
  /** What MultiMNOAggregation writes. */
  readonly aggregated: string;
}

const PRODUCTS: Readonly<Record<string, Product>> = {
  PresentPopulationEstimation: {
    dates: 'day',
    silver: ['present_population_silver'],
    gold: ['present_population_zone_gold'],
    aggregated: 'multimno_aggregated_present_population_zone_gold',
  },
  UsualEnvironmentAggregation: {
    dates: 'span',
    silver: ['aggregated_usual_environments_silver'],
    gold: ['aggregated_usual_environments_zone_gold'],
    aggregated: 'multimno_aggregated_usual_environment_zone_gold',
  },
  InternalMigration: {
    dates: 'compared',
    silver: ['internal_migration_silver'],
    gold: ['internal_migration_gold'],
    aggregated: 'multimno_internal_migration_gold',
  },
  TourismStatisticsCalculation: {
    dates: 'month',
    silver: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver'],
    gold: ['tourism_geozone_aggregations_gold', 'tourism_trip_aggregations_gold'],
    aggregated: 'multimno_inbound_tourism_zone_aggregations_gold',
  },
  TourismOutboundStatisticsCalculation: {
    dates: 'month',
    silver: ['tourism_outbound_aggregations_silver'],
    gold: ['tourism_outbound_aggregations_gold'],
    aggregated: 'multimno_outbound_tourism_aggregations_gold',
  },
};
const PARTS = ['zoning_dataset_id', 'labels', 'season', 'season_previous', 'season_new'];

/** The two components that do one of several things, as their `use_case` says. */
export const EXPORTERS = ['OutputIndicators', 'MultiMNOAggregation'];
export const USE_CASES = Object.keys(PRODUCTS);

/** By `<id>.<use case>`, which is also the section that holds the dates. */
export const EXPORTS = Object.entries(PRODUCTS).flatMap(
  ([useCase, { dates, silver, gold, aggregated }]): [string, KnownComponent][] => [
    [`OutputIndicators.${useCase}`, { dates, reads: silver, writes: gold, parts: PARTS }],
    [`MultiMNOAggregation.${useCase}`, { dates, writes: [aggregated], parts: PARTS }],
  ],
);
