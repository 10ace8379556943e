import { built, native } from '../support/built';
import { API_KEY, listOf, minutesAgo } from '../support/event-lists';
import { useMockServer } from '../support/mock-server';
import { paddle, stripe } from '../support/more-payloads';

const { eventListOf } = built('lambda/providers/event-lists');
const { compacted, readPage } = built('lambda/shared/catching-up/page');
const { get } = built('lambda/shared/catching-up/request');

const EVENTS = {
  stripe: [1, 2, 3].map((n) => minutesAgo(n, stripe('o').paid(n))),
  paddle: [1, 2, 3].map((n) => minutesAgo(n, { ...paddle('o').failed(n), event_type: 'other.thing' })),
};
const api = useMockServer((request) => listOf(EVENTS[request.path.startsWith('/v1') ? 'stripe' : 'paddle'], request));
const all = async (list) => {
  const items = [];
  for await (const item of list) items.push(item);
  return items;
};

test("Stripe's SDK can page through the mock list, and sends the same query as payhook", async () => {
  const { hostname: host, port } = new URL(api.url);
  const client = new (native('stripe'))(API_KEY, { host, port, protocol: 'http', telemetry: false });
  expect(await all(client.events.list({ limit: 2 }))).toEqual(EVENTS.stripe);
  await client.events.list({ limit: 100, created: { gte: 60, lt: 121 }, starting_after: 'evt_1' });
  const window = { since: new Date(60_000).toISOString(), until: new Date(120_000).toISOString() };
  expect(decodeURIComponent(eventListOf('stripe').page(window, 'evt_1', []))).toBe(
    decodeURIComponent(api.requests.at(-1).path),
  );
});

test("Paddle's SDK can page through the mock list, and sends the same query as payhook", async () => {
  const client = new (native('@paddle/paddle-node-sdk').Paddle)(API_KEY, { environment: api.url });
  expect((await all(client.events.list({ perPage: 2 }))).map(({ eventId }) => eventId)).toEqual(
    EVENTS.paddle.map(({ event_id }) => event_id),
  );
  await client.events.list({ perPage: 200, orderBy: 'id[DESC]', eventType: ['a.b', 'c.d'], after: 'evt_1' }).next();
  expect(decodeURIComponent(eventListOf('paddle').page({}, 'evt_1', ['a.b', 'c.d']))).toBe(
    decodeURIComponent(api.requests.at(-1).path),
  );
});

test("an event's text is extracted from a page unchanged, whatever it contains", () => {
  const texts = ['{ "id": "a", "n": 12345678901234567890.10, "data": [{"s": "}]\\"\\\\"}] }', '{"id":"b"}'];
  const reply = `{"url":"data","other":[{"id":"no"}], "data" : [${texts.join(' ,\n')}],"has_more":false}`;
  expect(readPage(reply, eventListOf('stripe')).events.map(({ text }) => text)).toEqual(texts);
  expect(compacted('{ "a b" :\n 1.10 }')).toBe('{"a b":1.10}');
});

describe("a request for a provider's events", () => {
  const ask = (deadline = Number.POSITIVE_INFINITY) =>
    get({ list: eventListOf('stripe'), url: api.url, key: API_KEY, deadline }, '/');

  test('is retried after a 429 and a 503', async () => {
    const replies = [[429], [503], [200, 'page']];
    api.answer = () => replies.shift();
    expect(await ask()).toBe('page');
  });

  test('is not retried if the wait would pass the deadline', async () => {
    api.answer = () => [429, '', { 'retry-after': '60' }];
    await expect(ask(Date.now() + 30_000)).rejects.toThrow('answered 429');
    expect(api.requests).toHaveLength(1);
  });

  test('times out after 15 s without an answer', async () => {
    api.answer = () => new Promise(() => {});
    const timeout = jest.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(AbortSignal.timeout(50));
    await expect(ask(0)).rejects.toThrow('did not answer within 15 s');
    expect(timeout).toHaveBeenLastCalledWith(15_000);
    timeout.mockRestore();
  });

  test('follows no redirect, and rejects an oversized reply', async () => {
    api.answer = () => [302, '', { location: `${api.url}/elsewhere` }];
    await expect(ask()).rejects.toThrow('a redirect, which is not followed');
    api.answer = () => [200, ' '.repeat(20_000_001)];
    await expect(ask()).rejects.toThrow('too large');
    expect(api.requests).toHaveLength(2);
  });
});
