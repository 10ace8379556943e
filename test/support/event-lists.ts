// This file mocks Stripe's and Paddle's lists of past events. test/catch-up/event-lists.test.ts checks the mocks
// against the official SDKs.

export const API_KEY = 'rk_live_a2V5IGZvciB0aGUgbGlzdA';

export const minutesAgo = (minutes, event) => {
  const time = Date.now() - minutes * 60_000;
  return event.event_id
    ? { ...event, occurred_at: new Date(time).toISOString() }
    : { ...event, created: Math.floor(time / 1000) };
};

const after = (events, id, idOf) => events.slice(events.findIndex((event) => idOf(event) === id) + 1);

/** Returns the provider's answer to a request. `events` are all the events that the provider has, newest first. */
export function listOf(events, { path, headers }) {
  const { pathname, searchParams } = new URL(path, 'http://api');
  const query = Object.fromEntries(searchParams);
  if (headers.authorization?.replace(/^bearer /i, '') !== API_KEY)
    return [401, { error: { message: `Invalid ${headers.authorization}` } }];
  if (pathname === '/v1/events') {
    const rest = after(events, query.starting_after, ({ id }) => id).filter(
      ({ created }) =>
        created >= (query['created[gte]'] ?? 0) && created < (query['created[lt]'] ?? Number.POSITIVE_INFINITY),
    );
    const limit = Number(query.limit ?? 10);
    return [
      200,
      JSON.stringify({ object: 'list', data: rest.slice(0, limit), has_more: rest.length > limit }, null, 2),
    ];
  }
  if (pathname !== '/events' || (query.order_by ?? 'id[DESC]') !== 'id[DESC]') return [404, {}];
  const rest = after(events, query.after, ({ event_id }) => event_id).filter(
    ({ event_type }) => query.event_type?.split(',').includes(event_type) ?? true,
  );
  const per_page = Number(query.per_page ?? 50);
  const data = rest.slice(0, per_page).map(({ notification_id: _, ...event }) => event);
  searchParams.set('after', data.at(-1)?.event_id);
  const next = `http://${headers.host}/events?${searchParams}`;
  return [
    200,
    {
      data,
      meta: { pagination: { per_page, next, has_more: rest.length > per_page, estimated_total: events.length } },
    },
  ];
}
