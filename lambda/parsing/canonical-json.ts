import { type Json, JsonNumber, REPEATED } from './json';

/**
 * Writes compact JSON with keys sorted at every depth and number literals untouched, as Python's
 * `json.dumps(sort_keys=True, separators=(',', ':'), ensure_ascii=False)` lays it out. Event ids are derived from this
 * text, so it must never change.
 */
export function canonicalJson(value: Json): string {
  if (value === REPEATED) throw new TypeError('JSON with a repeated key has no canonical form');
  if (value instanceof JsonNumber) return value.literal;
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  const members = [...value].sort(([a], [b]) => compareCodePoints(a, b));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`).join(',')}}`;
}

/** Rewrites JSON text so that each UTF-16 unit that `units` matches is an escape. */
export function escapeUnits(json: string, units: RegExp): string {
  return json.replace(units, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Python orders by code point; JavaScript's own order puts an emoji before U+E000 to U+FFFF. */
function compareCodePoints(a: string, b: string): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const difference = (a.codePointAt(i) ?? 0) - (b.codePointAt(i) ?? 0);
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}
