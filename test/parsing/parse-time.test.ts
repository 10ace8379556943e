import fc from 'fast-check';
import { parseTime } from '../../lambda/parsing/parse-time';
import { SEED } from '../support/reading';

test.each([
  '2026-06-01T13:05:00Z',
  '2026-06-01t13:05:00z',
  '2026-06-01 13:05:00',
  '2026-06-01 13:05',
  '2026-06-01T13:05:00.000000',
  '2026-06-01T13:05:00,000Z',
  '2026-06-01 13:05:00 UTC',
  '2026-06-01T18:35:00+05:30',
  '2026-06-01 18:35:00 +0530',
  '2026-06-01T08:05:00-05',
  '2026-06-01T22:05:00+09:00[Asia/Seoul]',
  '2026-06-01 22:05:00 KST',
  '2026/6/1 1:05:00 PM',
  '2026.06.01 13:05:00',
  '20260601130500',
  '20260601130500000',
  '20260601T130500Z',
  'Mon, 01 Jun 2026 13:05:00 GMT',
  '1780319100',
  '1780319100.0',
  '1780319100000',
  '1780319100000000',
])('the spelling %s is read as 13:05 UTC on 1 June 2026', (text) => {
  expect(parseTime(text, 'UTC')).toEqual({ value: '2026-06-01T13:05:00.000Z' });
});

test.each([
  ['20260601', 'Asia/Seoul', '2026-05-31T15:00:00.000Z'],
  ['2026-06-01 00:00:00.123999', 'Asia/Kolkata', '2026-05-31T18:30:00.123Z'],
  ['2026-06-01T00:00:00Z', 'Asia/Kolkata', '2026-06-01T00:00:00.000Z'],
  ['2026-01-15 12:00', 'Europe/London', '2026-01-15T12:00:00.000Z'],
  ['2026-11-01 01:30', 'America/New_York', '2026-11-01T05:30:00.000Z'],
])('the time %s in the zone %s is read as %s', (text, zone, value) => {
  expect(parseTime(text, zone)).toEqual({ value });
});

test.each([
  '2026-02-29',
  '20261301',
  '2026-04-31 10:00',
  '2026-06-01T24:00:00Z',
  '2026-06-01T10:60:00Z',
  '2026-06-01T10:00:00+25:00',
  '0000-00-00',
  '2026-03-08 02:30',
])('the time %s is refused as impossible in New York', (text) => {
  expect(parseTime(text, 'America/New_York').problem).toMatch(/impossible/);
});

test.each([
  '01/02/2026',
  '1.2.26',
  'yesterday',
  '2026-06-01 10:00 IST',
  '2026-06-01T10:00[Asia/Seoul]',
  '12345',
  '9'.repeat(262_144),
])('ambiguous or unknown spelling %# is refused', (text) => {
  expect(parseTime(text, 'UTC').problem).toMatch(/one reading/);
});

test('any local time in a zone with daylight saving is read as an instant with that local time', () => {
  const local = new Intl.DateTimeFormat('sv-SE', {
    timeZone: 'Australia/Lord_Howe',
    dateStyle: 'short',
    timeStyle: 'medium',
  });
  fc.assert(
    fc.property(fc.integer({ min: 1e9, max: 2.1e9 }), (seconds) => {
      const text = local.format(seconds * 1000);
      expect(local.format(new Date(parseTime(text, 'Australia/Lord_Howe').value))).toBe(text);
    }),
    SEED,
  );
});

test('a time with any character changed gives a problem or a real instant', () => {
  const spelling = fc.constantFrom(
    '2026-06-01T13:05:00.5+05:30',
    '20260601130500',
    '01 Jun 9999 23:05:00 -1100',
    '1780319100',
  );
  fc.assert(
    fc.property(spelling, fc.nat(27), fc.constantFrom('', ...'0159-:.+ TZ'), (text, at, char) => {
      const { value, problem } = parseTime(text.slice(0, at) + char + text.slice(at + 1), 'Asia/Seoul');
      expect(problem ?? value).toMatch(/^is |^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
    }),
    { ...SEED, numRuns: 3000 },
  );
});
