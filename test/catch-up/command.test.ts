import { built, eventually } from '../support/built';
import { API_KEY, listOf, minutesAgo } from '../support/event-lists';
import { useMockServer } from '../support/mock-server';
import { paddle, stripe } from '../support/more-payloads';
import { useStack } from '../support/test-stack';

const events = { stripe: [], paddle: [] };
const api = useMockServer((request) => listOf(events[request.path.startsWith('/v1') ? 'stripe' : 'paddle'], request));
const stack = useStack(() => ({
  notify: {},
  sources: {
    ebp: { provider: 'ebp' },
    stripe: { provider: 'stripe', live: true, apiUrl: api.url },
    paddle: { provider: 'paddle', apiUrl: `${api.url}/` },
  },
}));
const setKey = (source, input, ...flags) => stack.cli(['secret', 'set', source, '--api-key', ...flags], { input });
const catchUp = (source, ...flags) => stack.cli(['catch-up', source, '--json', ...flags]);
const finding = async (source, check) =>
  (await stack.examine()).find((each) => each.source === source && each.check === check);

test('secret set --api-key validates the API key, stores it beside the webhook key and never prints it', async () => {
  expect((await catchUp('stripe')).stderr).toMatch(
    /API key of stripe is not set. Run `payhook secret set stripe --api-key --local/,
  );
  for (const [key, message] of [
    ['rk_test_1', 'is a test key, and the source is live'],
    ['whsec_1', "is the webhook's secret"],
    ['rk_live_é', 'a character that no API key has'],
  ])
    expect(await setKey('stripe', key)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect((await setKey('stripe', 'sk_live_wrong')).stderr).toContain('Warning: the API key is not a restricted key');
  expect(await catchUp('stripe')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/answered 401: the API key is wrong, or has been revoked\.\n$/),
  });

  for (const source of ['stripe', 'paddle']) expect((await setKey(source, API_KEY)).stderr).not.toContain('Warning');
  await stack.cli(['secret', 'set', 'stripe', '--keep-old', '1h'], { input: 'whsec_next' });
  expect(await catchUp('stripe', '--since', '1h')).toMatchObject({ code: 0, stdout: '' });
});

test('catch-up suggests reconcile for a provider that has no list of events', async () => {
  expect(await catchUp('ebp')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('payhook reconcile FILE --source ebp'),
  });
});

test('catch-up fetches each missing event of a supported type once, and counts none as a real delivery', async () => {
  const s = stripe('pi_1');
  const [refund, paid, old] = [
    minutesAgo(1, s.refund(0, 'succeeded', 2500)),
    minutesAgo(2, s.paid(0)),
    minutesAgo(3000, stripe('pi_old').paid(0)),
  ];
  const others = Array.from({ length: 150 }, (_, n) =>
    minutesAgo(1, { ...refund, id: `evt_${n}`, type: 'customer.created' }),
  );
  events.stripe = [refund, ...others, paid, old];
  expect((await catchUp('stripe', '--since', '1h', '--dry-run')).json()).toHaveLength(2);
  expect(await stack.events({ type: 'refund.updated' })).toEqual([]);

  const run = await catchUp('stripe', '--since', '1h');
  expect(run.json()).toMatchObject(Array(2).fill({ origin: 'fetched', status: 'applied', orderIds: ['pi_1'] }));
  expect(run.json()).toEqual(expect.arrayContaining(await stack.events({ order: 'pi_1' })));
  expect(run.stderr).not.toContain('old order');
  expect(await stack.order('stripe', 'pi_1')).toMatchObject({ totals: { EUR: { net: '75.00' } } });
  expect(await stack.post('stripe', { ...paid, pending_webhooks: 0 })).toMatchObject({ result: 'duplicate' });
  expect((await finding('stripe', 'deliveries')).detail).toContain('no real one yet');
  expect((await finding('stripe', 'catch-up')).detail).toMatch(/^caught up by hand from 20.* up to 20/);
});

test('a first long catch-up warns that the store will be notified of old orders, and restores no erased body', async () => {
  await stack.cli(['erase', '--source', 'stripe', '--order', 'pi_1', '--yes']);
  const run = await catchUp('stripe');
  expect([run.json(), run.stderr]).toMatchObject([[{ orderIds: ['pi_old'] }], expect.stringContaining('old order')]);
  expect(await catchUp('stripe')).toMatchObject({ stdout: '', stderr: expect.not.stringContaining('old order') });
  expect(await stack.events({ order: 'pi_1' })).toMatchObject(
    Array(2).fill({ origin: 'fetched', erasedAt: expect.any(String) }),
  );
  expect((await stack.cli(['replay', '--type', 'charge.succeeded', '--json'])).json()).toMatchObject([
    { changedOrderIds: [] },
  ]);
});

test("catch-up reads Paddle's pages only as far back as --since, and keeps every digit of a body", async () => {
  const [p, early] = [
    paddle('txn_1'),
    Array.from({ length: 450 }, () => minutesAgo(120, paddle('txn_early').failed(0))),
  ];
  const delivered = minutesAgo(2, p.completed(0));
  await stack.deliver('paddle', delivered);
  events.paddle = [minutesAgo(1, p.adjusted(0, 'refund', 'approved', '2500')), delivered, ...early];
  api.answer = (request) => [
    200,
    JSON.stringify(listOf(events.paddle, request)[1]).replace('"fraud"', '"fraud","n":1.100000000000000000001'),
  ];
  const [{ id }, ...more] = (await catchUp('paddle', '--since', '1h')).json();
  expect([more, api.requests.length]).toEqual([[], 1]);
  expect((await stack.cli(['event', id, '--raw'])).stdout).toContain('"n":1.100000000000000000001');
  expect((await stack.events({ order: 'txn_1' })).map(({ origin }) => origin)).toEqual(['fetched', 'webhook']);
});

test.each([
  ['lacks the permission Events: Read', () => [403, { error: { message: API_KEY } }]],
  ['is not JSON', () => [200, `<html>${API_KEY}`]],
  ['is no list of events', () => [200, { data: [7], has_more: false }]],
  ['repeats a page', (event) => [200, { data: [event], has_more: true }]],
  [
    'too large to store',
    (event) => [200, { data: [{ ...event, id: 'evt_big', note: 'x'.repeat(270_000) }, event], has_more: false }],
  ],
])('a bad reply from the provider makes catch-up fail with "%s"', async (message, answer) => {
  const event = minutesAgo(1, stripe(message).paid(0));
  api.answer = () => answer(event);
  const { code, stderr } = await catchUp('stripe');
  expect([code, stderr, stderr.includes(API_KEY)]).toEqual([1, expect.stringContaining(message), false]);
  if (/page|store/.test(message)) await eventually(() => stack.order('stripe', message));
});

test('removing the API key leaves the webhook key in place', async () => {
  await setKey('paddle', '', '--remove');
  const { secrets, sources } = stack.deployment;
  const secret = await built('lambda/aws/keys/secrets').readSecret(secrets, sources.get('paddle').secretId);
  expect(JSON.parse(secret)).toEqual({ format: 1, key: 'key for paddle', previous: [] });
});
