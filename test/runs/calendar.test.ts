import { calendarOf } from '../../lib/runs/account/calendar';
import { daysIn, readDays } from '../../lib/runs/account/days';
import { readAccount } from '../../lib/runs/account/read';
import { accountFiles, CLEAN, EVENTS, GOLD, line, made, nights, source, TABLES } from '../support/account';

const [D8, D9, JANUARY] = ['2023-01-08', '2023-01-09', '2023-01-01..2023-01-31'];
const MISSING = { table: EVENTS, days: D9, why: 'missing' };
const NAMED = { ...MISSING, table: 'events' };

async function calendar(files: Record<string, string>, period?: string) {
  const asked: string[] = [];
  const home = {
    location: 'memory',
    list: () => Promise.reject(new Error('nothing needs listing')),
    read: async (key: string) => (asked.push(key), key in files ? Buffer.from(files[key]!) : undefined),
  };
  const account = await readAccount(home, period === undefined ? undefined : readDays(period));
  const shards = asked.slice(1).map((key) => /account\/(.*)\.json/.exec(key)![1]);
  return { ...(account && calendarOf(account)), shards: shards.sort() };
}

/** Each line's partitions. */
async function states(entries: object[], ledger?: object, period?: string) {
  return (await calendar(accountFiles(entries, ledger), period)).lines!.map(({ partitions }) => partitions);
}

const on = (days: string, state: string, more: object = {}) => ({ ...readDays(days), state, ...more });
const outdated = (days: string, ...outdatedBy: string[]) => on(days, 'outdated', { outdatedBy });

describe('a partition is outdated', () => {
  test('by input that changed after it was made, and so is all that was made from it', async () => {
    const both = [on(D8, 'done'), outdated(D9, 'events 2023-01-09 changed')];
    expect(await states(nights(`${D8}..${D9}`), { journal: [source(EVENTS, D9, { version: 6 })] })).toEqual([
      both,
      both,
    ]);
  });

  test('no longer once the journal has it made again, though its readers still are', async () => {
    const again = made(CLEAN, D9, { sequence: 7, version: 7, madeFrom: [{ table: EVENTS, days: D9 }] });
    expect(await states(nights(D9), { journal: [source(EVENTS, D9, { version: 6 }), again] })).toEqual([
      [on(D9, 'done')],
      [outdated(D9, 'clean 2023-01-09 changed')],
    ]);
  });

  test('by other settings, which its readers name as those of the table above', async () => {
    expect(await states(nights(D9), { lines: [line(CLEAN, { settings: 's2' }), line(GOLD)] })).toEqual([
      [outdated(D9, 'other settings')],
      [outdated(D9, 'other settings of clean')],
    ]);
  });

  test("by a step's second table, and by changed days in as few ranges as can be", async () => {
    const entries = [
      ...[D8, D9, '2023-01-20'].map((day) => made(CLEAN, day, { tables: [CLEAN, 'silver/flags'], version: 6 })),
      made(GOLD, JANUARY, { unit: 'month', madeFrom: [{ table: 'silver/flags', days: JANUARY }] }),
    ];
    expect(await states(entries, { lines: [line(GOLD, { unit: 'month' })] })).toEqual([
      [outdated(JANUARY, 'silver/flags 2023-01-08..2023-01-09 changed', 'silver/flags 2023-01-20 changed')],
    ]);
  });

  test.each([
    [{ level: '1' }, 'outdated'],
    [{ level: '2' }, 'done'],
    [{ zoning: 'nuts' }, 'outdated'],
  ])('by a change to level 1 if it read %j: %s', async (part, state) => {
    const entries = [
      made(CLEAN, D9, { part: { level: '1' }, version: 6 }),
      made(GOLD, D9, { madeFrom: [{ table: CLEAN, days: D9, part }] }),
    ];
    expect(await states(entries, { lines: [line(GOLD)] })).toMatchObject([[{ state }]]);
  });

  test.each([
    ['2022-07-01..2022-12-31', 'outdated'],
    ['2023-01-01..2023-03-31', 'outdated'],
    ['2022-10-01..2022-12-31', 'done'],
  ])('by the span %s, if it is the one read or holds its own days: %s', async (days, state) => {
    const entries = [
      made(CLEAN, days, { unit: 'span', version: 6 }),
      made(GOLD, D9, { madeFrom: [{ table: CLEAN, days: '2022-07-01..2022-12-31' }] }),
    ];
    expect(await states(entries, { lines: [line(GOLD)] })).toMatchObject([[{ state }]]);
  });

  test('by an undated table, but not by an entry that is void', async () => {
    const reader = made(GOLD, D9, { madeFrom: [{ table: CLEAN }] });
    const lines = [line(GOLD)];
    expect(await states([made(CLEAN, undefined, { version: 6 }), reader], { lines })).toEqual([
      [outdated(D9, 'clean changed')],
    ]);
    expect(await states([made(CLEAN, undefined, { version: 6, void: true }), reader], { lines })).toEqual([
      [on(D9, 'done')],
    ]);
  });

  test('through ten years of days that each go on from the one before', async () => {
    const days = daysIn(readDays('2013-01-01..2022-12-31')!);
    const carried = days.map((day, at) =>
      made(CLEAN, day, { madeFrom: [{ table: at ? CLEAN : EVENTS, days: days[at - 1] ?? day }] }),
    );
    const [clean] = await states([source(EVENTS, days[0], { version: 6 }), ...carried], {}, '2013-01-01..2022-12-31');
    expect(clean).toEqual(days.map((day) => outdated(day, 'events 2013-01-01 changed')));
  });
});

test('what waits is waiting, or outdated if it was made before', async () => {
  const lines = [line(CLEAN, { waiting: [{ days: `${D8}..${D9}`, for: [MISSING], since: 'x' }] }), line(GOLD)];
  expect(await states(nights(D8), { lines })).toEqual([
    [on(D8, 'outdated', { waitingFor: [NAMED] }), on(D9, 'waiting', { waitingFor: [NAMED] })],
    [outdated(D8, 'clean 2023-01-08 waits to be made again')],
  ]);
});

test('what was made without some input is incomplete, and partial where the study period was short', async () => {
  const entries = [
    made(CLEAN, D8, { lacks: [MISSING] }),
    made(GOLD, JANUARY, { unit: 'month', lacks: [MISSING], partial: true }),
  ];
  expect(await states(entries, { lines: [line(CLEAN), line(GOLD, { unit: 'month' })] })).toEqual([
    [on(D8, 'incomplete', { lacks: [NAMED] })],
    [on(JANUARY, 'incomplete', { lacks: [NAMED], partial: true })],
  ]);
});

test('an entry that is void, or older than a clearing, does not count', async () => {
  const entries = [made(CLEAN, D8, { void: true }), made(GOLD, D8), made(GOLD, D9, { sequence: 6 })];
  const tables = { ...TABLES, [GOLD]: { name: 'counts', clearedAt: 6 } };
  expect(await states(entries, { tables })).toEqual([[], [on(D9, 'done')]]);
});

test('a partition that no run made is found, if it has objects and no run has undone it since', async () => {
  const entries = [
    source(CLEAN, D8),
    source(CLEAN, D9, { objects: undefined }),
    ...[source(GOLD, D8), made(GOLD, D8, { void: true })],
  ];
  expect(await states(entries)).toEqual([[on(D8, 'done', { found: true })], []]);
});

describe('a batch from format 1', () => {
  const batch = { kind: 'old', key: 'k', sequence: 2, days: '2023-01-30..2023-02-01', outputs: [CLEAN, GOLD] };

  test('is done day by day or month by month, except where a later entry stands', async () => {
    const entries = [batch, made(CLEAN, '2023-01-31', { void: true })];
    const lines = [line(CLEAN, { adopted: 's1' }), line(GOLD, { unit: 'month', adopted: 's0' })];
    expect(await states(entries, { lines, journal: [batch] })).toEqual([
      [on('2023-01-30', 'done'), on('2023-02-01', 'done')],
      [outdated(JANUARY, 'other settings'), outdated('2023-02-01..2023-02-28', 'other settings')],
    ]);
  });

  test('is one span, and is gone once its table was cleared', async () => {
    const ledger = { lines: [line(CLEAN, { unit: 'span' }), line(GOLD)], tables: { [GOLD]: { clearedAt: 3 } } };
    expect(await states([batch], ledger)).toEqual([[on(batch.days, 'done')], []]);
  });
});

describe('of ten years', () => {
  const decade = nights('2013-01-01..2022-12-31');

  test('the last two months are read, with the month that they were made from and those that wait', async () => {
    const margin = made(GOLD, '2022-11-01', { madeFrom: [{ table: CLEAN, days: '2022-10-31..2022-11-01' }] });
    const journal = [margin, made(CLEAN, '2022-10-31', { version: 8 })];
    const lines = [line(CLEAN, { waiting: [{ days: '2015-03-04', for: [MISSING] }] }), line(GOLD)];
    const { shards, lines: [clean, gold] = [] } = await calendar(accountFiles(decade, { journal, lines }));
    expect(shards).toEqual(['2015-03', '2022-10', '2022-11', '2022-12']);
    expect(clean!.partitions.map(({ start }) => start)).toEqual([
      '2015-03-04',
      ...daysIn(readDays('2022-11-01..2022-12-31')!),
    ]);
    expect(gold!.partitions[0]).toEqual(outdated('2022-11-01', 'clean 2022-10-31 changed'));
  });

  test('a period reads and shows its own days alone', async () => {
    const lines = [line(CLEAN, { waiting: [{ days: '2015-03-04', for: [MISSING] }] })];
    expect(await calendar(accountFiles(decade, { lines }), '2016-02-29')).toMatchObject({
      shards: ['2016-02'],
      lines: [{ partitions: [on('2016-02-29', 'done')] }],
    });
  });
});

test('a month that only the journal has is the latest, and its shard is not asked for', async () => {
  const { window, shards } = await calendar(accountFiles(nights('2022-11-30..2022-12-01'), { journal: nights(D8) }));
  expect([window, shards]).toEqual([[readDays('2022-12-01..2022-12-31'), readDays(JANUARY)], ['2022-12']]);
});

test('an account of spans alone shows the latest ones', async () => {
  const spans = ['2022-01-01..2022-06-30', '2022-07-01..2022-12-31', '2023-01-01..2023-06-30'];
  const entries = spans.map((days) => made(GOLD, days, { unit: 'span' }));
  expect(await states(entries, { lines: [line(GOLD, { unit: 'span' })] })).toEqual([
    spans.slice(1).map((days) => on(days, 'done')),
  ]);
});
