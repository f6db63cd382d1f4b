import { build, DAYS, ids, onNode, stepInis } from '../../support/multimno-project';

const CLEAR = 'clear_destination_directory = True\n';
const exporting = (rest: string, own = '') =>
  [
    'OutputIndicators',
    `use_case = PresentPopulationEstimation\n${own}[OutputIndicators.PresentPopulationEstimation]\nstart_date = 2023-01-03\nend_date = 2023-01-03\n${rest}`,
  ] as const;

describe('what a step says of its results', () => {
  test.each([
    ['EventCleaning', DAYS + CLEAR, 'replaces'],
    ['EventCleaning', `${DAYS}clear_destination_directory = no\n`, 'appends'],
    ['NetworkCleaning', DAYS + CLEAR, 'appends'],
    ['ContinuousTimeSegmentation', `${DAYS}clear_time_segments_directory = true\n`, 'replaces'],
    ['TourismStatisticsCalculation', 'delete_existing_trips = True\n', 'appends'],
    ['OurOwn', CLEAR, 'replaces'],
    ['OurOwn', DAYS, 'appends'],
    ['OurOwn', '', 'unaccounted'],
  ])('%s with %j %s', (id, text, writes) => {
    expect(build({ components: [[id, text]] }).steps[0]?.writes).toBe(writes);
  });

  test('its folders, and among them the gold tables', () => {
    const [cleaning, exports] = build({ components: [['EventCleaning', DAYS], exporting('')] }).steps;
    expect(cleaning?.outputs?.map((output) => onNode(output))).toEqual(['<home>/silver/events']);
    expect(cleaning?.results).toBeUndefined();
    expect(exports?.results).toEqual({ present_population_zone_gold: [{ value: 'home' }, '/gold/present'] });
  });

  test('its key follows its output, not its place, dates or parameters', () => {
    const key = build().steps[0]?.key;
    expect(
      build({
        components: [
          ['NetworkCleaning', DAYS],
          ['EventCleaning', `${DAYS}k = 1\n`],
        ],
        studyPeriod: 'yesterday',
      }).steps[1]?.key,
    ).toBe(key);
    const elsewhere = `${DAYS}[Paths.Silver]\nevent_data_silver = \${Paths:home_dir}/other\n`;
    expect(build({ components: [['EventCleaning', elsewhere]] }).steps[0]?.key).not.toBe(key);
  });

  test('entries that write different things to one table have different keys', () => {
    const components = [
      'zoning_dataset_id = nuts\n',
      'zoning_dataset_id = lau\n',
      'zoning_dataset_id = lau\nhierarchical_levels = 2\n',
    ].map((text) => exporting(text));
    const { steps, findings } = build({ components });
    expect(new Set(steps.map(({ key }) => key)).size).toBe(3);
    expect(findings).toEqual([]);
  });

  test('False is made to mean false for the component that reads its switch as text', () => {
    const id = 'DeviceActivityStatistics';
    const deployedWith = (getter: string) => {
      const module = `class ${id}(Component):\n    COMPONENT_ID = "${id}"\n    def f(self):\n        self.config.${getter}(\n self.COMPONENT_ID, "clear_destination_directory")\n`;
      const workload = build({
        components: [[id, DAYS + CLEAR]],
        settings: { DEFAULT: { clear_destination_directory: false } },
        files: { [`multimno/parts/m_${id}.py`]: module },
      });
      expect(workload).toMatchObject({ findings: [], steps: [{ writes: 'appends' }] });
      return stepInis(workload, workload.steps[0]!)[1];
    };
    expect(deployedWith('get')).toContain('clear_destination_directory =\n');
    expect(deployedWith('getboolean')).toContain('clear_destination_directory = false\n');
  });
});

describe('deleting and doubling', () => {
  const components = [
    ['InspireGridGeneration', CLEAR],
    ['EventCleaning', DAYS + CLEAR],
    ['ContinuousTimeSegmentation', `${DAYS}clear_time_segments_directory = true\n`],
  ] as const;

  test('one warning names all that erase other periods; on a schedule it is an error that can be acknowledged', () => {
    const { findings, findingsIf } = build({ components });
    const message = expect.stringMatching(/of EventCleaning, ContinuousTimeSegmentation$/);
    expect(findings).toMatchObject([{ id: 'erases-results', severity: 'warning', line: 4, message }]);
    expect(findingsIf?.scheduled).toMatchObject([
      { id: 'schedule-erases-results', severity: 'error', acknowledgeable: true, message },
    ]);
  });

  test('the line that the remedy gives mends it for every component', () => {
    const { remedy } = build({ components }).findingsIf!.scheduled![0]!;
    const keys = [...remedy.matchAll(/(\w+): false/g)].map(([, key]) => [key, false]);
    const mended = build({ components, settings: { DEFAULT: Object.fromEntries(keys) } });
    expect(mended.findingsIf?.scheduled).toEqual([]);
    expect(mended.steps.map(({ writes }) => writes)).toEqual(['appends', 'appends', 'appends']);
  });

  test("a named section's setting wins over DEFAULT", () => {
    const settings = {
      InspireGridGeneration: { clear_destination_directory: true },
      DEFAULT: { clear_destination_directory: false },
    };
    expect(build({ components, settings }).steps.map(({ writes }) => writes)).toEqual([
      'replaces',
      'appends',
      'replaces',
    ]);
  });

  test('appending gets a warning only where neither its tables nor a study period account for it', () => {
    const own = ['OurOwn', DAYS] as const;
    expect(build({ studyPeriod: undefined }).findings).toEqual([]);
    expect(build({ components: [own] }).findings).toEqual([]);
    expect(ids(build({ components: [own], studyPeriod: undefined }).findings)).toEqual(['appends-results']);
    expect(ids(build({ components: [['EventCleaning', DAYS + CLEAR], own] }).findings)).toContain('appends-results');
  });

  test('an entry that repeats another, or deletes what it wrote, gets a warning', () => {
    expect(
      ids(
        build({
          components: [
            ['EventCleaning', DAYS],
            ['EventCleaning', DAYS],
          ],
        }).findings,
      ),
    ).toEqual(['repeated-step']);
    const exports = [exporting('zoning_dataset_id = nuts\n'), exporting('zoning_dataset_id = lau\n', CLEAR)];
    expect(ids(build({ components: exports }).findings)).toContain('erases-earlier-step');
  });

  test('exports may overlap, but not with different settings', () => {
    const withK = (k: number, levels: string) =>
      exporting(`zoning_dataset_id = nuts\nhierarchical_levels = ${levels}\n`, `k = ${k}\n`);
    expect(build({ components: [withK(5, '1,2'), withK(5, '2,3')] }).findings).toEqual([]);
    expect(build({ components: [withK(5, '1,2'), withK(9, '3')] }).findings).toEqual([]);
    expect(build({ components: [withK(5, '1,2'), withK(9, '02, 3')] }).findings).toMatchObject([
      { id: 'results-clash', severity: 'error', line: 10, message: expect.stringMatching(/line 6 .* with other k$/) },
    ]);
  });

  test("spans that overlap must not write a season's scores", () => {
    const found = (season: string, longTermMonths?: number) => {
      const text = `start_month = 2023-01\nend_month = 2023-01\nperiod_combinations = {"${season}": {"all": ["all"]}}\n`;
      return ids(build({ components: [['LongtermPermanenceScore', text]], longTermMonths }).findings);
    };
    expect([found('winter', 6), found('all', 6), found('winter')]).toEqual([['seasons-doubled'], [], []]);
  });

  test('a component that downloads is refused in an air gap alone', () => {
    const { findings, findingsIf } = build({ components: [['GiscoDataIngestion', CLEAR]] });
    expect(findings).toEqual([]);
    expect(findingsIf?.airGapped).toMatchObject([{ id: 'component-needs-internet', severity: 'error', line: 6 }]);
  });
});
