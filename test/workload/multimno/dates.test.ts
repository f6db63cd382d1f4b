import type { Workload } from '../../../lib/workload/workload';
import { build, DAYS, ids, PERIOD, stepInis } from '../../support/multimno-project';

const TIMES = 'data_period_start = 2023-03-01 00:00:00\ndata_period_end = 2023-03-02 00:00:00\n';
const months = (start: string, end = start) => `start_month = ${start}\nend_month = ${end}\n`;
const exporting = (useCase: string, dates: string) =>
  ['OutputIndicators', `use_case = ${useCase}\n[OutputIndicators.${useCase}]\n${dates}`] as const;
const MIGRATION =
  'start_month_previous = 2022-01\nend_month_previous = 2022-06\nstart_month_new = 2022-07\nend_month_new = 2022-12\n';
const CLEAR = 'clear_destination_directory = True\n';
const UNDATED = { studyPeriod: undefined };

const margins = ({ steps }: Workload) => steps.map(({ period }) => period && [period.daysBefore, period.daysAfter]);
const ofPeriods = ({ findings }: Workload) => findings.filter(({ id }) => /period|date/.test(id));

describe('a study period', () => {
  test.each([
    [['EventCleaning', DAYS], 'day', 'data_period_start = 2023-01-08\ndata_period_end = 2023-01-09'],
    [
      ['PresentPopulationEstimation', TIMES],
      'day',
      'data_period_start = 2023-01-08 00:00:00\ndata_period_end = 2023-01-09 23:59:59',
    ],
    [
      ['SemanticCleaning', 'date_format = %d/%m/%Y\ndata_period_start = 03/04/2023\ndata_period_end = 03/04/2023'],
      'day',
      'end = 09/01/2023',
    ],
    [
      ['TourismStatisticsCalculation', 'data_period_start = 2023-03\ndata_period_end = 2023-04'],
      'month',
      'data_period_end = 2023-01\n',
    ],
    [['MidtermPermanenceScore', months('2023-03')], 'month', months('2023-01')],
    [['LongtermPermanenceScore', months('2023-03')], 'span', months('2023-01')],
    [
      exporting('PresentPopulationEstimation', 'start_date = 2023-01-03\nend_date = 2023-01-03'),
      'day',
      'end_date = 2023-01-09',
    ],
    [exporting('UsualEnvironmentAggregation', months('2023-01', '2023-06')), 'span', months('2023-01')],
    [
      ['OurOwn', 'start_date = 2023-03-01T06:00:00\nend_date = 2023-03-02T06:00:00'],
      'day',
      'end_date = 2023-01-09T23:59:59',
    ],
    [['OurOwn', months('2023-03')], 'span', months('2023-01')],
  ] as const)('sets dates in the form that the component reads: %#', (component, unit, expected) => {
    const workload = build({ components: [component] });
    expect(stepInis(workload, workload.steps[0]!, PERIOD)[1]).toContain(expected);
    expect(workload).toMatchObject({ findings: [], steps: [{ period: { unit } }] });
  });

  test('runs a component with a single date once for each day', () => {
    const diaries = ['SyntheticDiaries', 'initial_date = 2023-03-01\nnumber_of_dates = 5\n'] as const;
    const workload = build({ components: [['SemanticQualityWarnings', 'date_of_study = 2023-03-01\n'], diaries] });
    expect(workload.steps).toMatchObject([{ period: { oneAtATime: true } }, { period: { oneAtATime: true } }]);
    expect(stepInis(workload, workload.steps[1]!, PERIOD)[1]).toContain(
      'initial_date = 2023-01-08\nnumber_of_dates = 1\n',
    );
    expect(workload.files?.['2.ini']).toContain('number_of_dates = 2\n');
  });

  test("leaves migration's two periods, and an export's other use cases, as they are", () => {
    const other = `[OutputIndicators.UsualEnvironmentAggregation]\n${months('2020-01')}`;
    const workload = build({
      components: [['InternalMigration', MIGRATION], exporting('InternalMigration', MIGRATION + other)],
    });
    expect(margins(workload)).toEqual([undefined, undefined]);
    expect(stepInis(workload, workload.steps[1]!, PERIOD)[1]).toContain(`${MIGRATION}\n${other}`);
  });

  test("may be absent, and then the user's own text holds until a backfill gives other days", () => {
    const workload = build({ ...UNDATED, components: [['PresentPopulationEstimation', TIMES]] });
    expect(stepInis(workload, workload.steps[0]!)[1]).toContain(TIMES);
    expect(stepInis(workload, workload.steps[0]!, PERIOD)[1]).toContain('2023-01-09 23:59:59');
    expect(workload.steps[0]?.period?.own).toEqual({ start: '2023-03-01', end: '2023-03-02' });
  });

  test('gives way to dates in settings', () => {
    const workload = build({
      components: [
        ['EventCleaning', DAYS],
        ['LongtermPermanenceScore', months('2023-03')],
      ],
      settings: {
        EventCleaning: { data_period_start: '2022-05-01', data_period_end: '2022-05-02' },
        LongtermPermanenceScore: { start_month: '2022-07' },
      },
    });
    expect(workload.steps.map(({ period }) => period?.fixed)).toEqual([
      { start: '2022-05-01', end: '2022-05-02' },
      { start: '2022-07-01' },
    ]);
    const [cleaning, longterm] = workload.steps.map((step) => stepInis(workload, step, PERIOD)[1]);
    expect(cleaning).toContain('data_period_start = 2022-05-01\ndata_period_end = 2022-05-02');
    expect(longterm).toContain(months('2022-07', '2023-01'));
  });
});

describe('widening', () => {
  const daily = (...names: string[]) => build({ components: names.map((name) => [name, DAYS]) });

  test('reaches back through every component that a later one depends on, and no other', () => {
    const workload = daily(
      'EventCleaning',
      'NetworkCleaning',
      'SemanticCleaning',
      'CellFootprintEstimation',
      'CellProximityEstimation',
      'DailyPermanenceScore',
    );
    expect(margins(workload)).toEqual([
      [1, 1],
      [1, 1],
      [1, 1],
      [1, 1],
      [0, 0],
      [0, 0],
    ]);
    expect(workload.steps[5]?.period?.readsAhead).toBe(1);
    expect(workload.changes).toContainEqual(
      expect.objectContaining({ to: '2023-01-07', reason: 'the study period, 1 day wider for DailyPermanenceScore' }),
    );
  });

  test('is only for components that come later', () => {
    expect(margins(daily('DailyPermanenceScore', 'SemanticCleaning'))).toEqual([
      [0, 0],
      [0, 0],
    ]);
    expect(margins(daily('SemanticCleaning', 'ContinuousTimeSegmentation'))).toEqual([
      [0, 1],
      [0, 0],
    ]);
  });

  test.each([
    [43200, 3600, [1, 0]],
    [3600, 3600, [1, 1]],
    [7000, 1, [1, 1]],
    [3600, 0, [0, 0]],
  ])('for present population follows its gap of %i s and tolerance of %i s', (gap, tolerance, expected) => {
    const present = `${TIMES}time_point_gap_s = ${gap}\ntolerance_period_s = ${tolerance}\n`;
    expect(
      margins(
        build({
          components: [
            ['SemanticCleaning', DAYS],
            ['PresentPopulationEstimation', present],
          ],
        }),
      )[0],
    ).toEqual(expected);
  });

  test('covers the days that network warnings look back on', () => {
    const warnings = 'date_of_study = 2023-03-01\nlookback_period = week\n';
    expect(
      margins(
        build({
          components: [
            ['NetworkCleaning', DAYS],
            ['NetworkQualityWarnings', warnings],
          ],
        }),
      )[0],
    ).toEqual([7, 0]);
  });
});

describe("the user's own dates", () => {
  test.each([
    ['2023-02-30', '2023-03-01', 2, 'does not exist'],
    ['03/04/2023', '2023-05-01', 2, "'03/04/2023' is ambiguous"],
    ['2023-03-01', '2023-03', 3, 'not written like 2023-01-31'],
    ['2023-03-02', '2023-03-01', 3, 'is before the start'],
  ])('%s to %s is refused, or only warned of where the study period replaces it', (start, end, line, message) => {
    const components = [['EventCleaning', `data_period_start = ${start}\ndata_period_end = ${end}\n`]] as const;
    expect(ofPeriods(build({ ...UNDATED, components }))).toMatchObject([
      { id: 'ini-date', line, message: expect.stringContaining(message) },
    ]);
    expect(ids(build({ components }).findings)).toEqual(['ini-date-unused']);
  });

  test('a period with one end is refused', () => {
    const components = [['EventCleaning', 'data_period_start = 2023-03-01\ndata_period_ende = 2023-03-02\n']] as const;
    expect(ofPeriods(build({ components }))).toMatchObject([{ id: 'ini-date', remedy: 'Add data_period_end.' }]);
  });

  test("migration's are checked even with a study period", () => {
    expect(
      ids(ofPeriods(build({ components: [['InternalMigration', MIGRATION.replace('2022-12', '2022-13')]] }))),
    ).toEqual(['ini-date']);
  });

  test('an export that asks for other days than were written gets a warning, until a study period is given', () => {
    const components = [
      ['PresentPopulationEstimation', TIMES],
      exporting('PresentPopulationEstimation', 'start_date = 2023-01-03\nend_date = 2023-01-03'),
    ] as const;
    expect(ofPeriods(build({ ...UNDATED, components }))).toMatchObject([
      {
        id: 'period-not-written',
        severity: 'warning',
        line: 4,
        message: expect.stringContaining(
          'asks for 2023-01-03, but PresentPopulationEstimation writes 2023-03-01 to 2023-03-02',
        ),
      },
    ]);
    expect(build({ components }).findings).toEqual([]);
  });

  test('a long-term result is found only under its exact months', () => {
    const asking = (dates: string) =>
      ofPeriods(
        build({
          ...UNDATED,
          components: [
            ['UsualEnvironmentAggregation', months('2023-01', '2023-06')],
            exporting('UsualEnvironmentAggregation', dates),
          ],
        }),
      );
    expect(ids(asking(months('2023-01', '2023-05')))).toEqual(['period-not-written']);
    expect(asking(months('2023-01', '2023-06'))).toEqual([]);
  });

  test('the same dates everywhere lack the neighbouring days: an error if no earlier run can have left them', () => {
    const after = (cleaning: string) =>
      ofPeriods(
        build({
          ...UNDATED,
          components: [
            ['SemanticCleaning', cleaning],
            ['DailyPermanenceScore', DAYS],
          ],
        }),
      );
    expect(after(DAYS)).toMatchObject([
      { id: 'period-not-written', message: expect.stringContaining('needs 2023-02-28 to 2023-03-03') },
    ]);
    expect(after(DAYS + CLEAR)).toMatchObject([{ id: 'period-erased', severity: 'error' }]);
    expect(after(`data_period_start = 2023-02-28\ndata_period_end = 2023-03-03\n${CLEAR}`)).toEqual([]);
  });

  test('migration gets a warning if the pipeline labels neither of its periods', () => {
    const components = [
      ['UsualEnvironmentLabeling', months('2023-01')],
      ['InternalMigration', MIGRATION],
    ] as const;
    expect(ids(ofPeriods(build({ components })))).toEqual(['migration-periods']);
    expect(ofPeriods(build({ components, studyPeriod: { start: '2022-07-01', end: '2022-12-31' } }))).toEqual([]);
  });

  test('an unknown use case is refused with the nearest', () => {
    expect(build({ components: [['OutputIndicators', 'use_case = InternalMigraton\n']] }).findings[0]).toMatchObject({
      id: 'ini-value',
      remedy: 'Did you mean InternalMigration?',
    });
  });
});
