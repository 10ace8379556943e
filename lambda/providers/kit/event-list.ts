/**
 * A range of the provider's event times, in ISO 8601 UTC. It includes `since`. Without `since`, it starts at the oldest
 * event.
 */
export interface TimeRange {
  readonly since: string | undefined;
  readonly until: string;
}

/** How a provider lists its past events. Each page has its events in `data`, newest first. */
export interface EventList {
  readonly title: string;
  readonly keepsDays: number;
  readonly url: string;
  /** The URL of the test mode's API, if that mode has its own, as Paddle's sandbox does. */
  readonly testUrl?: string;
  /** The permission that an API key needs to list events. */
  readonly permission: string;
  /**
   * Gives the path and query of the page that follows the event `after`. `types` are the event types that payhook
   * reads.
   */
  page(window: TimeRange, after: string | undefined, types: readonly string[]): string;
  /** The path, within a page, of the flag that says whether more pages follow. */
  readonly more: string;
  /** The path, within an event, of the event's id. */
  readonly id: string;
  /** Matches the API keys that work only in the test mode. */
  readonly testKey: RegExp;
  /** Matches the API keys that work only in the live mode. */
  readonly liveKey: RegExp;
  /** A pattern for API keys that can do more than read, and advice on what to use instead. */
  readonly overPrivilegedKey?: readonly [RegExp, advice: string];
}

export const queryString = (members: Record<string, string | number | undefined>): string =>
  String(
    new URLSearchParams(
      Object.entries(members).flatMap(([name, value]): [string, string][] =>
        value === undefined ? [] : [[name, String(value)]],
      ),
    ),
  );
