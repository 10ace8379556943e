import type { Parsed } from '../domain/money';

const DAY = 86_400_000;
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const CLOCK = String.raw`(?<h>\d\d?):(?<i>\d\d)(?::(?<s>\d\d)(?:[.,](?<f>\d+))?)?(?: ?(?<half>[AP]M))?`;
/** A zone's name in brackets, as Java writes it, only repeats the offset before it. */
const ZONE = String.raw` ?(?:(?<zone>Z|UTC|GMT|KST|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)(?:\[[\w/+-]+\])?)?`;

/** Day-first and month-first dates are left out on purpose, because 01/02/2026 could mean either. */
const SPELLINGS = [
  String.raw`(?<y>\d{4})[-/.](?<m>\d\d?)[-/.](?<d>\d\d?)(?:[T ]${CLOCK}${ZONE})?`,
  String.raw`(?<y>\d{4})(?<m>\d\d)(?<d>\d\d)(?:[T ]?(?<h>\d\d)(?<i>\d\d)(?:(?<s>\d\d)(?:[.,]?(?<f>\d+))?)?${ZONE})?`,
  String.raw`(?:[A-Z]{3}, )?(?<d>\d\d?) (?<m>[A-Z]{3}) (?<y>\d{4})(?: ${CLOCK}${ZONE})?`,
].map((spelling) => new RegExp(`^${spelling}$`));

/** Matches a time since 1970 in seconds (with or without a fraction), milliseconds or microseconds. */
const EPOCH = /^(?<seconds>\d{10})(?:\.(?<decimals>\d+)|(?<finer>\d{3}|\d{6}))?$/;

const IMPOSSIBLE = { problem: 'is an impossible date or time' };

/** Reads a time into ISO 8601 UTC. A time without a zone is taken to be in `timeZone`, never in the machine's zone. */
export function parseTime(text: string, timeZone: string): Parsed<string> {
  const normalized = text.length > 80 ? '' : text.toUpperCase().replace(/\s+/g, ' ');
  const epoch = EPOCH.exec(normalized)?.groups;
  if (epoch) return instant(Number(epoch.seconds) * 1000 + milliseconds(epoch.decimals ?? epoch.finer));

  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(normalized)?.groups;
    if (!parts) continue;
    const wall = wallClock(parts);
    return instant(parts.zone ? wall - offsetOf(parts.zone) : fromWallClock(wall, timeZone));
  }
  return { problem: 'is not a date or time in a spelling with one reading' };
}

function instant(time: number): Parsed<string> {
  return time >= -DAY && time < Date.UTC(10_000, 0) ? { value: new Date(time).toISOString() } : IMPOSSIBLE;
}

function milliseconds(fraction = ''): number {
  return Number(fraction.slice(0, 3).padEnd(3, '0'));
}

/** Returns the date and time as if they were in UTC, or NaN if they are impossible, as 30 February is. */
function wallClock({ y, m = '', d, h = '0', i = '0', s = '0', f, half }: Record<string, string | undefined>): number {
  const month = /\d/.test(m) ? Number(m) - 1 : MONTHS.indexOf(m);
  const hour = half ? (Number(h) % 12) + (half === 'PM' ? 12 : 0) : Number(h);
  const date = new Date(Date.UTC(Number(y), month, Number(d), hour, Number(i), Number(s), milliseconds(f)));
  const onCalendar = date.getUTCFullYear() === Number(y) && date.getUTCMonth() === month;
  const onClock = Number(h) <= (half ? 12 : 23) && Number(i) < 60 && Number(s) < 60;
  return onCalendar && onClock ? date.getTime() : Number.NaN;
}

function offsetOf(zone: string): number {
  const [, sign, hours = '0', minutes = '0'] = /([+-])(\d\d):?(\d\d)?/.exec(zone === 'KST' ? '+09' : zone) ?? [];
  if (Number(hours) > 18 || Number(minutes) > 59) return Number.NaN;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/**
 * Converts a local time in `timeZone` to an instant. Around a change of daylight saving time, a local time that the
 * clocks skip gives NaN, and one that they repeat gives the earlier instant.
 */
function fromWallClock(wall: number, timeZone: string): number {
  if (timeZone === 'UTC' || Number.isNaN(wall)) return wall;
  const candidates = [wall - DAY, wall + DAY].map((near) => wall - zoneOffset(near, timeZone));
  return candidates.find((time) => time + zoneOffset(time, timeZone) === wall) ?? Number.NaN;
}

const zoneFormats = new Map<string, Intl.DateTimeFormat>();

function zoneOffset(time: number, timeZone: string): number {
  const format = zoneFormats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  zoneFormats.set(timeZone, format);
  return offsetOf(format.format(time));
}
