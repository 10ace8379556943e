/** Whole seconds since 1970, for comparing. An undated fact comes before every dated one. */
export function secondOf(time: string | null): number {
  return time === null ? Number.MIN_SAFE_INTEGER : Math.floor(Date.parse(time) / 1000);
}

/** Whether both are dated, and the first in a later second. */
export function isAfter(time: string | null | undefined, other: string | null | undefined): boolean {
  return Boolean(time && other && secondOf(time) > secondOf(other));
}
