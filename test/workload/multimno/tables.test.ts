import type { Step } from '../../../lib/workload/workload';
import { build, DAYS, type Project } from '../../support/multimno-project';

const MONTHS = 'start_month = 2023-01\nend_month = 2023-01\n';

function stepOf(id: string, text: string, more: Project = {}): Step {
  return build({ components: [[id, text]], ...more }).steps[0]!;
}

function reads(step: Step): Record<string, object> {
  return Object.fromEntries(step.tables!.reads.map(({ name, location, ...use }) => [name, use]));
}

test.each([
  ['False', { grid_data_silver: {} }],
  ['True', { enriched_grid_data_silver: {} }],
  ['perhaps', { grid_data_silver: { need: 'none' }, enriched_grid_data_silver: { need: 'none' } }],
])('a table that a switch turns on is waited for only then: %s', (value, grids) => {
  const step = stepOf('CellFootprintEstimation', `${DAYS}use_elevation = ${value}\n`);
  expect(reads(step)).toEqual({ network_data_silver: { unit: 'day' }, ...grids });
});

test.each([
  [24, 1],
  [25, 2],
  [72, 3],
])('a trip gap of %i hours reaches %i days past the month, but does not move the period', (hours, daysAfter) => {
  const dates = 'data_period_start = 2023-01\ndata_period_end = 2023-01\n';
  const step = stepOf('TourismStatisticsCalculation', `${dates}max_trip_gap_h = ${hours}\n`);
  expect(reads(step).tourism_stays_silver).toEqual({ unit: 'day', daysAfter });
  expect(step.period?.readsAhead).toBeUndefined();
});

test.each([
  ['Europe/Madrid', [0, 1]],
  ['Europe/Lisbon', [0, 1]],
  ['Atlantic/Azores', [1, 0]],
  ['UTC', [0, 0]],
])('events that are converted from %s to UTC are cleaned for %j more days before and after', (zone, days) => {
  const { period } = build({
    components: [
      ['EventCleaning', `${DAYS}do_timestamp_conversion_to_utc = True\n`],
      ['SemanticCleaning', DAYS],
    ],
    settings: { General: { local_timezone: zone } },
  }).steps[0]!;
  expect([period!.daysBefore, period!.daysAfter, period!.oneAtATime]).toEqual([...days, true]);
});

test("an export's parts are its folders' values, and the grid has one level", () => {
  const partsOf = (zoning: string) =>
    stepOf(
      'OutputIndicators',
      `use_case = UsualEnvironmentAggregation\n[OutputIndicators.UsualEnvironmentAggregation]\n${MONTHS}` +
        `zoning_dataset_id = ${zoning}\nhierarchical_levels = 02, 3,2\nlabels = ue,  home\nseason = all\n`,
    ).tables!.parts;
  expect(partsOf('nuts')).toEqual({ dataset_id: ['nuts'], level: ['2', '3'], label: ['ue', 'home'], season: ['all'] });
  expect(partsOf('INSPIRE_1km')?.level).toEqual(['1']);
});

test("the sum over operators reads each one's table, by the same days as it writes", () => {
  const own = 'use_case = PresentPopulationEstimation\nnumber_of_single_mnos = 2\n';
  const dates = '[MultiMNOAggregation.PresentPopulationEstimation]\nstart_date = 2023-01-01\nend_date = 2023-01-01\n';
  expect(reads(stepOf('MultiMNOAggregation', own + dates))).toEqual({
    single_mno_1_present_population_zone_gold: { unit: 'day', part: {} },
    single_mno_2_present_population_zone_gold: { unit: 'day', part: {} },
  });
});

test.each<[string, Project['settings'], boolean]>([
  ['a parameter', { EventCleaning: { limit: 2 } }, true],
  ['the country', { General: { local_mcc: 248 } }, true],
  ["Spark's time zone", { Spark: { 'spark.sql.session.timeZone': 'UTC' } }, true],
  ['a date', { EventCleaning: { data_period_start: '2023-01-01' } }, false],
  ['the clearing switch', { EventCleaning: { clear_destination_directory: true } }, false],
  ["Spark's partitions", { Spark: { 'spark.sql.shuffle.partitions': 4 } }, false],
  ["another component's section", { NetworkCleaning: { limit: 2 } }, false],
])('whether %s shapes the rows', (_, settings, shapes) => {
  const settingsOf = (more: Project) => stepOf('EventCleaning', `${DAYS}limit = 1\n`, more).tables!.settings;
  expect(settingsOf({ settings }) !== settingsOf({})).toBe(shapes);
});

test.each([
  ['yesterday', undefined, 1],
  ['last month', 6, 6],
  [{ start: '2023-01-01', end: '2023-06-30' }, undefined, undefined],
  [{ start: '2023-01-01', end: '2023-06-30' }, 3, 3],
])('over %j with longTermMonths %s, a span has %s months', (studyPeriod, longTermMonths, months) => {
  expect(stepOf('LongtermPermanenceScore', MONTHS, { studyPeriod, longTermMonths }).period?.months).toBe(months);
});
