import { eventually, native } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { ebp } from '../support/payloads';
import { useStack } from '../support/test-stack';

const TOKEN = 'Bearer s3cr3t';
const store = useMockServer(({ headers }) => [headers.authorization === TOKEN ? 204 : 401]);
const stack = useStack(() => ({ notify: { url: store.url } }));
const setHeader = (name, input, ...flags) =>
  stack.cli(['secret', 'set', 'notify', '--header', name, ...flags], { input });
const ping = async () =>
  (await stack.cli(['doctor', '--ping-store', '--json'])).json().find(({ check }) => check === 'store');

test('doctor posts to the store only with --ping-store, and then reports the answer', async () => {
  await stack.examine();
  expect(store.requests).toEqual([]);
  expect(await ping()).toMatchObject({
    result: 'problem',
    detail: 'the store answered 401',
    fix: expect.stringContaining('--header'),
  });
  const [{ body, headers }] = store.requests;
  const key = (await stack.cli(['secret', 'show', 'notify'])).stdout.trim();
  expect(new (native('standardwebhooks').Webhook)(key).verify(body, headers)).toEqual({
    type: 'payhook.ping',
    timestamp: expect.any(String),
    data: {},
  });
});

test('a custom header authenticates posts to the store, survives a change of key and reaches no log or output', async () => {
  const runs = [await setHeader('Authorization', `${TOKEN}\n`, '--json')];
  runs.push(await stack.cli(['secret', 'set', 'notify'], { input: `whsec_${Buffer.alloc(32, 7).toString('base64')}` }));
  runs.push(await stack.cli(['secret', 'show', 'notify']));
  expect(await ping()).toMatchObject({ result: 'ok', detail: 'the store answered 204' });
  await stack.deliver('ebp', ebp.captured('behind a login', 1));
  await stack.logged({ outcome: 'delivered' });
  expect(JSON.stringify([stack.lines, runs.map(({ stdout, stderr }) => stdout + stderr)])).not.toContain('s3cr3t');

  expect((await setHeader('AUTHORIZATION', '', '--remove', '--json')).json()).toEqual([
    { source: 'notify', headers: [] },
  ]);
  expect((await ping()).result).toBe('problem');
});

test('header names and values that would break the request are refused, and are not echoed', async () => {
  const wrong = [
    ['Webhook-Signature', 'v', 2],
    ['content-length', 'v', 2],
    ['Host', 'v', 2],
    ['Authorization: s3cr3t', 'v', 2],
    ['X-A', 's3cr3t\r\nX-B: 1', 1],
    ['X-A', 's3cr3té', 1],
    ['X-A', ' s3cr3t', 1],
  ];
  const runs = await Promise.all(wrong.map(([name, value]) => setHeader(name, value)));
  expect(runs.map(({ code }) => code)).toEqual(wrong.map(([, , code]) => code));
  expect(runs.map(({ stderr }) => stderr).join()).not.toContain('s3cr3t');
});

test.each([
  ['120', (wait) => wait === 120],
  [() => new Date(Date.now() + 600_000).toUTCString(), (wait) => wait > 540 && wait <= 600],
  ['99999999', (wait) => wait === 3600],
  ['0', (wait) => wait >= 5 && wait <= 7],
  ['soon', (wait) => wait >= 5 && wait <= 7],
])("the store's Retry-After is honoured within bounds (%#)", async (header, isRight) => {
  stack.waits = [];
  store.answer = () =>
    store.requests.length === 1 ? [429, '', { 'retry-after': typeof header === 'string' ? header : header() }] : [204];
  await stack.deliver('ebp', ebp.captured(`later ${header}`.slice(0, 20), 1));
  await eventually(() => store.requests.length === 2);
  expect(stack.waits.map(isRight)).toEqual([true]);
});

test('a 410 from the store makes the notification a dead letter at once, and redeliver still sends it', async () => {
  const { queue, deadLetters } = stack.deployment.outbox;
  store.answer = () => [410];
  await stack.deliver('ebp', ebp.captured('gone', 1));
  await stack.logged({ outcome: 'failed', reason: 'the store answered 410' });
  await stack.drained(queue);
  expect([await stack.sweep(10_000), await stack.depth(deadLetters), store.requests.length]).toEqual([
    { queued: 0 },
    1,
    1,
  ]);
  expect((await stack.examine()).find(({ check }) => check === 'notifications').detail).toMatch(/^1 out of tries.*410/);

  store.answer = () => [204];
  await stack.cli(['redeliver']);
  await eventually(() => store.requests.length === 2);
  expect(store.requests[1].body).toBe(store.requests[0].body);
});
