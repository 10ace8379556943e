import { secondOf } from '../domain/time';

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
  readonly mightyKey?: readonly [RegExp, advice: string];
}

const query = (members: Record<string, string | number | undefined>): string =>
  String(
    new URLSearchParams(
      Object.entries(members).flatMap(([name, value]): [string, string][] =>
        value === undefined ? [] : [[name, String(value)]],
      ),
    ),
  );

/** By provider. */
const EVENT_LISTS: Readonly<Record<string, EventList>> = {
  stripe: {
    title: 'Stripe',
    keepsDays: 30,
    url: 'https://api.stripe.com',
    permission: 'Events: Read',
    // Its filter takes 20 types, which is too few.
    page: ({ since, until }, after) =>
      `/v1/events?${query({ limit: 100, 'created[gte]': since && secondOf(since), 'created[lt]': secondOf(until) + 1, starting_after: after })}`,
    more: 'has_more',
    id: 'id',
    testKey: /^\w\w_test_/,
    liveKey: /^\w\w_live_/,
    mightyKey: [/^(?!rk_)/, 'is not a restricted key, which starts with rk_. Make one that has only Events: Read'],
  },
  paddle: {
    title: 'Paddle',
    keepsDays: 90,
    url: 'https://api.paddle.com',
    testUrl: 'https://sandbox-api.paddle.com',
    permission: 'notification.read',
    // It has no filter by time.
    page: (_, after, types) =>
      `/events?${query({ per_page: 200, order_by: 'id[DESC]', event_type: types.join(), after })}`,
    more: 'meta.pagination.has_more',
    id: 'event_id',
    testKey: /^pdl_sdbx_/,
    liveKey: /^pdl_live_/,
  },
};

export function eventListOf(provider: string): EventList | undefined {
  return Object.hasOwn(EVENT_LISTS, provider) ? EVENT_LISTS[provider] : undefined;
}
