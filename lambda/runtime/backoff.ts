/**
 * A retry policy with `tries` tries in all. Its waits start at `firstSeconds` and grow by `factor` up to `maxSeconds`.
 */
export interface Backoff {
  readonly firstSeconds: number;
  readonly factor: number;
  readonly maxSeconds: number;
  readonly tries: number;
}

/** The consumer tries a message for about half an hour. */
export const CONSUME_BACKOFF: Backoff = { firstSeconds: 2, factor: 3, maxSeconds: 900, tries: 8 };

/** A notification is tried for at least 25 hours. */
export const NOTIFY_BACKOFF: Backoff = { firstSeconds: 5, factor: 2, maxSeconds: 3600, tries: 35 };

/** The sweeper first waits two minutes, and gives up on an event after about a day. */
export const SWEEP_BACKOFF: Backoff = { firstSeconds: 120, factor: 4, maxSeconds: 43_200, tries: 5 };

/** Returns the wait after `failures` failed tries. `jitter`, from 0 to 1, lengthens the wait by up to a quarter. */
export function waitSeconds({ firstSeconds, factor, maxSeconds }: Backoff, failures: number, jitter = 0): number {
  return Math.round(Math.min(firstSeconds * factor ** (failures - 1), maxSeconds) * (1 + jitter / 4));
}
