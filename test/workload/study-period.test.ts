import { isTimeZone, parseStudyPeriod, suggestTimeZone } from '../../lib/workload/study-period';

test.each([
  ['yesterday', { kind: 'last-days', days: 1 }],
  ['The last  7 days', { kind: 'last-days', days: 7 }],
  ['last-7-days', { kind: 'last-days', days: 7 }],
  ['last-month', { kind: 'last-month' }],
  ['last month', { kind: 'last-month' }],
  ['2024-02-29', { kind: 'fixed', start: '2024-02-29', end: '2024-02-29' }],
  ['2023-01-08..2023-01-09', { kind: 'fixed', start: '2023-01-08', end: '2023-01-09' }],
])('%s is a study period', (text, parsed) => {
  expect(parseStudyPeriod(text)).toEqual(parsed);
});

test.each([
  ['2023-02-29', 'does not exist'],
  ['03/04/2023', "'03/04/2023' is ambiguous"],
  ['23/04/2023', 'year-month-day'],
  ['2023-01-09..2023-01-08', 'before the start'],
  ['last 0 days', 'not a study period'],
])('%s is refused', (text, fault) => {
  expect(parseStudyPeriod(text)).toEqual({ kind: 'invalid', fault: expect.stringContaining(fault) });
});

test('only names that Python and the schedulers know are time zones', () => {
  const names = [
    'Europe/Madrid',
    'UTC',
    'Europe/Kyiv',
    'America/Port-au-Prince',
    'Europe/Madird',
    'Europe/MADRID',
    '+01:00',
  ];
  expect(names.map(isTimeZone)).toEqual([true, true, true, true, false, false, false]);
});

test.each([
  ['Europe/Madird', 'Did you mean Europe/Madrid?'],
  ['europe/madrid', 'Did you mean Europe/Madrid?'],
  ['New York', 'Did you mean America/New_York?'],
  ['utc', 'Did you mean UTC?'],
  ['CEST', undefined],
])('the time zone %s gets the advice %s', (name, remedy) => {
  expect(suggestTimeZone(name)).toBe(remedy);
});
