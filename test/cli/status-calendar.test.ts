import * as fs from 'node:fs';
import * as path from 'node:path';
import { accountFiles, CLEAN, EVENTS, GOLD, line, made, nights, source, TABLES } from '../support/account';
import { callCommand } from '../support/command';
import { scratch } from '../support/paths';
import { homeWith, record } from '../support/records';

const RUN = record('20230204t023000z-main-0001');
const JANUARY = '2023-01-01..2023-01-31';
const missing = (days: string) => ({ table: EVENTS, days, why: 'missing' });

async function status(files: Record<string, string>, ...args: string[]): Promise<string> {
  const { status, stdout } = await callCommand('status', '--from', homeWith([RUN], files), ...args);
  expect(status).toBe(0);
  return stdout;
}

const text = async (files: Record<string, string>, ...args: string[]) =>
  /^Calendar[^]*/m.exec(await status(files, ...args))![0];

async function page(files: Record<string, string>): Promise<string> {
  const file = path.join(scratch(), 'status.html');
  await status(files, '--html', file);
  return fs.readFileSync(file, 'utf8');
}

const waiting = [{ days: '2023-02-02', for: [missing('2023-02-02')] }];
const BUSY = accountFiles(
  [
    ...nights('2023-01-28..2023-02-01'),
    made('silver/month', JANUARY, { unit: 'month', partial: true, lacks: [missing('2023-01-01..2023-01-27')] }),
    made(CLEAN, '2023-02-03', { lacks: [missing('2023-02-04')] }),
    made('silver/long', JANUARY, { unit: 'span' }),
    made('step:abc', undefined),
  ],
  {
    journal: [source(EVENTS, '2023-01-30', { version: 6 })],
    tables: { ...TABLES, 'silver/month': { name: 'month' }, 'silver/long': { name: 'long' }, f: { name: 'flags' } },
    lines: [
      line('step:abc', { step: 'Grid', unit: undefined }),
      line(CLEAN, {
        tables: [CLEAN, 'f'],
        waiting: [{ days: '2019-05-01', for: [missing('2019-05-01')] }, ...waiting],
      }),
      line(GOLD, { waiting }),
      line('silver/month', { unit: 'month' }),
      line('silver/long', { unit: 'span' }),
    ],
  },
);

test('the text has a character for each day, then what waits, is outdated or is incomplete, and why', async () => {
  expect(await text(BUSY)).toBe(`Calendar of 2023-01-01..2023-02-28

                  2023-01                         2023-02
                  1   5    10   15   20   25   30 1   5    10   15   20   25
  clean +1        ...........................##o# #wi.........................
  counts          ...........................##o# #w..........................
  month (months)  ppppppppppppppppppppppppppppppp ............................

  Grid  done
  long  done        2023-01-01..2023-01-31

  # done   w waiting   o outdated   i incomplete   p partial   . not made
  +N: and N more tables that the same step writes

Waiting
  for events 2019-05-01 (missing)
    2019-05-01: clean +1
  for events 2023-02-02 (missing)
    2023-02-02: clean +1, counts

Outdated
  events 2023-01-30 changed
    2023-01-30: clean +1, counts

Incomplete
  given up: events 2023-02-04
    2023-02-03: clean +1
  partial: made without events 2023-01-01..2023-01-27
    2023-01-01..2023-01-31: month
`);
});

test('JSON has an item for every table that a step writes', async () => {
  const { calendar } = JSON.parse(await status(BUSY, '--json', '--period', '2023-02-01..2023-02-02'));
  const partitions = [
    { start: '2023-02-01', end: '2023-02-01', state: 'done' },
    {
      start: '2023-02-02',
      end: '2023-02-02',
      state: 'waiting',
      waitingFor: [{ ...missing('2023-02-02'), table: 'events' }],
    },
  ];
  expect(calendar.slice(0, 3)).toEqual([
    { table: 'Grid', step: 'Grid', partitions: [{ state: 'done' }] },
    { table: 'clean', location: CLEAN, step: 'Cleaning', unit: 'day', partitions },
    { table: 'flags', location: 'f', step: 'Cleaning', unit: 'day', partitions },
  ]);
});

test('the page has a square for each day or month, which tells its state and why', async () => {
  const html = await page(BUSY);
  expect(html).toContain('<span class="outdated" title="2023-01-30: outdated\nevents 2023-01-30 changed">o</span>');
  expect(html).toContain('class="waiting" title="2023-02-02: waiting\nwaits for events 2023-02-02 (missing)">w<');
  expect(html).toContain('class="partial" title="2023-01: partial\n');
  expect(html).toContain('<dt>for events 2019-05-01 (missing)</dt><dd>2019-05-01: clean +1</dd>');
  expect(html.match(/class="done" title/g)).toHaveLength(8);
});

test('parts with equal rows share one, and days outside the period are blank', async () => {
  const parts = ['1', '2', '3'].map((level) => ({ zoning: 'nuts', level }));
  const entries = parts.slice(0, 2).map((part) => made(GOLD, '2023-01-03', { part }));
  const files = accountFiles(entries, { lines: parts.map((part) => line(GOLD, { part })) });
  expect(await text(files, '--period', '2023-01-02..2023-01-04')).toContain(
    '  counts zoning=nuts level=1,2   .#.\n  counts zoning=nuts level=3     ...\n',
  );
});

test("long names fit 100 columns, and users' text is neither markup nor control codes", async () => {
  const odd = '<img src="x">\u001b[2J';
  const lack = { table: odd, days: odd, why: 'gone' };
  const tables = {
    [CLEAN]: { name: 'x'.repeat(150) },
    [GOLD]: { name: `present_population_zone_aggregated_gold ${odd}` },
  };
  const lines = [
    line(CLEAN, { step: odd, waiting: [{ days: '2023-01-02', for: [lack] }] }),
    line(GOLD, { part: { [odd]: odd }, unit: 'span', waiting: [{ days: JANUARY, for: [lack] }] }),
  ];
  const files = accountFiles(nights('2022-12-31..2023-01-01'), { tables, lines });
  const printed = await text(files);
  expect(printed.split('\n').filter(({ length }) => length > 100)).toEqual([]);
  expect(printed).toContain('present_population_zone_aggregated_gold <img src="x">\\x1b[2J');
  expect(printed).not.toContain('\u001b');
  expect(await page(files)).not.toMatch(/<(img|script|link)\b|https?:|url\(/);
});

test('one run is shown without the calendar, unless a period asks for it', async () => {
  expect(await status(BUSY, RUN.id)).not.toContain('Calendar');
  expect(await text(BUSY, RUN.id, '--period', '2020-01-01')).toContain('No day or month in it is made or waits.');
});

test('a rolling period counts back from today', async () => {
  const yesterday = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
  expect(await text(BUSY, '--period', 'yesterday')).toMatch(new RegExp(`^Calendar of ${yesterday}\n`));
});

test.each([{}, { 'state/ledger.json': '{"formatVersion":1,"batches":[]}' }])(
  '%j gives no calendar',
  async (files: object) => {
    expect(await status({ ...files })).not.toMatch(/calendar/i);
    expect(Object.keys(JSON.parse(await status({ ...files }, '--json')))).toEqual(['home', 'total', 'runs']);
  },
);

const SHARD = 'state/account/2023-01.json';
test.each([
  [{ 'state/ledger.json': '{"formatV' }, 'state/ledger.json is damaged: it is not JSON.'],
  [{ 'state/ledger.json': 'null' }, 'state/ledger.json is damaged at its top.'],
  [
    { 'state/ledger.json': '{"formatVersion":3}' },
    'state/ledger.json has the newer format 3; update multimno-cdk to read it.',
  ],
  [accountFiles([], { shards: ['../x'] }), 'state/ledger.json is damaged at shards.0.'],
  [accountFiles([], { shards: ['2023-01'] }), `${SHARD} is missing, though state/ledger.json lists it.`],
  [accountFiles([made(CLEAN, '2023-01-32')]), `${SHARD} is damaged at entries.0.days.`],
  [accountFiles([made(CLEAN, '2023-01-01..9999-01-01')]), `${SHARD} is damaged at entries.0.days.`],
])('an account that cannot be read hides no run (%#)', async (files, why) => {
  const calendarFault = `There is no calendar: ${why}`;
  expect(JSON.parse(await status(files, '--json'))).toMatchObject({ runs: [{ id: RUN.id }], calendarFault });
  expect((await status(files)).replace(/\s+/g, ' ')).toContain(calendarFault);
  expect(await page(files)).toContain(calendarFault);
});
