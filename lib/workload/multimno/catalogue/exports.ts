import type { Column, DateKind, KnownComponent, OwnValue, Use } from './known-component';
import { column, comparedColumns, listColumn, numberOf, onlyIf, partOf } from './own-values';

interface Product {
  readonly dates: DateKind;
  /** What OutputIndicators reads. */
  readonly silver: readonly string[];
  /** What it writes. */
  readonly gold: readonly string[];
  /** What MultiMNOAggregation writes. */
  readonly aggregated: string;
  /** It reads `single_mno_<number>_<this>_gold`. */
  readonly single: string;
  /** Whether the export takes a zoning and levels: to sum tiles by them, or to pick rows that have them already. */
  readonly zoning?: 'sums' | 'picks';
  /** Further columns of both silver and gold. */
  readonly columns?: (own: OwnValue) => Record<string, Column>;
  readonly hasLabels?: boolean;
}

const PRODUCTS: Readonly<Record<string, Product>> = {
  PresentPopulationEstimation: {
    dates: 'day',
    silver: ['present_population_silver'],
    gold: ['present_population_zone_gold'],
    aggregated: 'multimno_aggregated_present_population_zone_gold',
    single: 'present_population_zone',
    zoning: 'sums',
  },
  UsualEnvironmentAggregation: {
    dates: 'span',
    silver: ['aggregated_usual_environments_silver'],
    gold: ['aggregated_usual_environments_zone_gold'],
    aggregated: 'multimno_aggregated_usual_environment_zone_gold',
    single: 'usual_environment_zone',
    zoning: 'sums',
    columns: (own) => column(own, 'season'),
    hasLabels: true,
  },
  InternalMigration: {
    dates: 'compared',
    silver: ['internal_migration_silver'],
    gold: ['internal_migration_gold'],
    aggregated: 'multimno_internal_migration_gold',
    single: 'internal_migration',
    zoning: 'picks',
    columns: comparedColumns,
  },
  TourismStatisticsCalculation: {
    dates: 'month',
    silver: ['tourism_geozone_aggregations_silver', 'tourism_trip_aggregations_silver'],
    gold: ['tourism_geozone_aggregations_gold', 'tourism_trip_aggregations_gold'],
    aggregated: 'multimno_inbound_tourism_zone_aggregations_gold',
    single: 'inbound_tourism_zone_aggregations',
    zoning: 'picks',
  },
  TourismOutboundStatisticsCalculation: {
    dates: 'month',
    silver: ['tourism_outbound_aggregations_silver'],
    gold: ['tourism_outbound_aggregations_gold'],
    aggregated: 'multimno_outbound_tourism_aggregations_gold',
    single: 'outbound_tourism_aggregations',
  },
};
const KEYED_BY = ['zoning_dataset_id', 'labels', 'season', 'season_previous', 'season_new'];

/** The two components that do one of several things, as their `use_case` says. */
export const EXPORTERS = ['OutputIndicators', 'MultiMNOAggregation'];
export const USE_CASES = Object.keys(PRODUCTS);

const ZONES = 'geozones_grid_map_data_silver';
const GRID = 'grid_data_silver';
const INBOUND_FACTORS = 'inbound_estimation_factors_bronze';
/** These zonings are the grid itself, and have one level whatever the configuration says. */
const GRIDS = ['INSPIRE_100m', 'INSPIRE_1km'];
const MOST_OPERATORS = 100;

function isOnGrid(own: OwnValue): boolean | undefined {
  const zoning = own('zoning_dataset_id');
  return zoning === undefined ? undefined : GRIDS.includes(zoning);
}

function zoningColumns(own: OwnValue): Record<string, Column> {
  const levels =
    isOnGrid(own) === true
      ? { level: { values: ['1'], givenBy: ['hierarchical_levels'] } }
      : listColumn(own, 'level', 'hierarchical_levels');
  return { ...column(own, 'dataset_id', 'zoning_dataset_id'), ...levels };
}

function columnsOf({ columns, hasLabels }: Product, own: OwnValue, isZoned: boolean): Record<string, Column> {
  return {
    ...(isZoned && zoningColumns(own)),
    ...(hasLabels && listColumn(own, 'label', 'labels')),
    ...columns?.(own),
  };
}

function outputIndicators(product: Product): KnownComponent {
  const { dates, silver, gold, zoning } = product;
  const isInbound = product === PRODUCTS.TourismStatisticsCalculation;
  function uses(own: OwnValue): Record<string, Use> {
    const picked = zoning === 'picks' ? column(own, 'dataset_id', 'zoning_dataset_id') : {};
    const part = partOf({ ...picked, ...product.columns?.(own) });
    const onGrid = isOnGrid(own);
    return {
      ...Object.fromEntries(silver.map((key) => [key, { part }])),
      [ZONES]: onlyIf(onGrid === undefined ? undefined : !onGrid),
      [GRID]: onlyIf(onGrid),
      [INBOUND_FACTORS]: { need: 'none' },
    };
  }
  return {
    dates,
    reads: [...silver, ...(zoning === 'sums' ? [ZONES, GRID] : []), ...(isInbound ? [INBOUND_FACTORS] : [])],
    uses,
    writes: gold,
    columns: (own) => columnsOf(product, own, zoning !== undefined),
    keyedBy: KEYED_BY,
  };
}

function aggregation(product: Product): KnownComponent {
  const { dates, aggregated, single, zoning } = product;
  const singles = (own: OwnValue): string[] =>
    Array.from(
      { length: numberOf(own, 'number_of_single_mnos', MOST_OPERATORS, 0) },
      (_, index) => `single_mno_${index + 1}_${single}_gold`,
    );
  // It takes every zoning and level that the operators' tables hold, where those were summed from tiles.
  const columns = (own: OwnValue): Record<string, Column> => columnsOf(product, own, zoning === 'picks');
  function uses(own: OwnValue): Record<string, Use> {
    const part = partOf(Object.fromEntries(Object.entries(columns(own)).filter(([, { listedBy }]) => !listedBy)));
    return Object.fromEntries(singles(own).map((key) => [key, { part }]));
  }
  return { dates, alsoReads: singles, uses, writes: [aggregated], columns, keyedBy: KEYED_BY };
}

/** For one operator's table, the table that it is summed into. */
export function aggregateOf(key: string): string | undefined {
  const single = /^single_mno_\d+_(.*)_gold$/.exec(key)?.[1];
  return Object.values(PRODUCTS).find((product) => product.single === single)?.aggregated;
}

/** By `<id>.<use case>`, which is also the section that holds the dates. */
export const EXPORTS = Object.entries(PRODUCTS).flatMap(([useCase, product]): [string, KnownComponent][] => [
  [`OutputIndicators.${useCase}`, outputIndicators(product)],
  [`MultiMNOAggregation.${useCase}`, aggregation(product)],
]);
