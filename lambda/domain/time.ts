/**
 * Returns whole seconds since 1970. Most providers date events no finer than that, so the fold compares seconds. An
 * undated fact comes before every dated one.
 */
export function secondOf(time: string | null): number {
  return time === null ? Number.MIN_SAFE_INTEGER : Math.floor(Date.parse(time) / 1000);
}

/** Whether both times are known, and the first is in a later second. */
export function isAfter(time: string | null | undefined, other: string | null | undefined): boolean {
  return Boolean(time && other && secondOf(time) > secondOf(other));
}
