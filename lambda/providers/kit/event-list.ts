/** A stretch of the providers' times, in ISO 8601 UTC. It includes its start, and without one goes back as far as there are events. */
export interface Window {
  readonly since: string | undefined;
  readonly until: string;
}

/** How a provider lists its past events. Each list comes newest first, with the events in `data`. */
export interface EventList {
  readonly title: string;
  readonly keepsDays: number;
  readonly url: string;
  /** Where the test mode has an API of its own. */
  readonly testUrl?: string;
  /** What a key must be allowed. */
  readonly permission: string;
  /** The path and query of the page after the event `after`. `types` are those that payhook reads. */
  page(window: Window, after: string | undefined, types: readonly string[]): string;
  /** The paths of whether more pages follow, and within an event of its own id. */
  readonly more: string;
  readonly id: string;
  /** Keys that are only for the test mode, and only for the live one. */
  readonly testKey: RegExp;
  readonly liveKey: RegExp;
  /** A key that can do more than read, and what to use instead. */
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
