import { awsError, HANG } from '../support/answers';
import { built, eventually, native } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { ebp, eximbay, eximpe } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const { Webhook } = native('standardwebhooks');
const store = useMockServer(() => [204]);
const stack = useStack(() => ({ notify: { url: `${store.url}/hooks` } }));
const DENIED = awsError(400, 'AccessDeniedException');

const currentKey = async () => (await stack.cli(['secret', 'show', 'notify'])).stdout.trim();
const verified = (key, { body, headers }) => new Webhook(key).verify(body, headers);
const waitForPosts = (count) => eventually(() => store.requests.length >= count && store.requests);
const postedIds = () => new Set(store.requests.map(({ headers }) => headers['webhook-id']));
const finding = async () =>
  (await stack.cli(['doctor', '--json'])).json().find(({ check }) => check === 'notifications');

/** Waits until everything is processed and posted, and checks that the sweeper finds no pending notification. */
async function expectNothingPending() {
  await stack.drained();
  await stack.drained(stack.deployment.outbox.queue);
  expect(await stack.sweep(10_000)).toEqual({ queued: 0 });
}

test('each change of an order is posted to the store, and the Standard Webhooks library verifies it', async () => {
  const [key, expected] = [await currentKey(), []];
  for (const body of [ebp.captured('주문 🧾', '900', 1), ebp.refunded('주문 🧾', 100, 2)]) {
    await stack.deliver('ebp', body);
    expected.push({
      type: 'order.updated',
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      data: await stack.order('ebp', '주문 🧾'),
    });
    await waitForPosts(expected.length);
  }
  expect(store.requests.map((request) => verified(key, request))).toEqual(expected);
  expect(store.requests[0]).toMatchObject({
    method: 'POST',
    path: '/hooks',
    headers: { 'content-type': 'application/json' },
  });
  expect(postedIds().size).toBe(2);
  await expectNothingPending();
});

test('a logged event is posted with its data intact, even at the largest size', async () => {
  const { id, receivedAt } = await stack.deliver(
    'eximbay',
    '{"type":"payout","data":{"amount":1.10,"ref":12345678901234567890}}',
  );
  const [{ body }] = await waitForPosts(1);
  expect(body).toContain('"data":{"amount":1.10,"ref":12345678901234567890}}}');
  expect(JSON.parse(body)).toMatchObject({
    type: 'event.logged',
    timestamp: receivedAt,
    data: { id, source: 'eximbay', type: 'PAYOUT_REMITTANCE_COMPLETE' },
  });

  const data = '🧾'.repeat(65_000);
  await stack.deliver('eximbay', { type: 'submall', data });
  expect(verified(await currentKey(), (await waitForPosts(2))[1]).data.data).toBe(data);
  await expectNothingPending();
});

test('a duplicate, a second event for the same capture, a replay, a probe and an unreadable body notify nobody', async () => {
  await stack.deliver('ebp', ebp.captured('주문 🧾', '900', 1));
  await stack.deliver('ebp', ebp.captured('주문 🧾', '900', 1, { resultMessage: 'again' }));
  await stack.deliver('ebp', '{');
  expect((await stack.cli(['replay', '--all'])).code).toBe(0);
  expect(await finding()).toMatchObject({ result: 'ok' });
  await expectNothingPending();
  expect(store.requests).toEqual([]);
});

test('a failure between the write and the send loses no notification', async () => {
  stack.intercept = on('consume', 'SendMessage', DENIED);
  await stack.deliver('eximpe', eximpe.paid('crash', 5));
  await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('crash', 'R1', 5)]));
  await stack.deliver('eximpe', eximpe.event('PAYMENT_SETTLED', {}));
  await stack.drained();
  expect(await stack.sweep(3)).toEqual({ queued: 2 });
  const messages = (await waitForPosts(2))
    .map(({ body }) => JSON.parse(body))
    .sort((a, b) => a.type.localeCompare(b.type));
  expect(messages).toMatchObject([{ type: 'event.logged' }, { data: { status: 'refunded', version: 2 } }]);
  await expectNothingPending();
});

test('a store that hangs delays no event, and a restart loses no notification', async () => {
  store.answer = () => HANG;
  for (const order of ['a', 'b', 'c', 'd', 'e', 'f'])
    expect((await stack.deliver('ebp', ebp.captured(order, '1'))).status).toBe('applied');
  const hung = postedIds();
  await stack.stop();
  Object.assign(store, { answer: () => [200], requests: [] });
  await stack.start(stack.config, {});
  await waitForPosts(6);
  expect([...postedIds()]).toEqual(expect.arrayContaining([...hung]));
  await expectNothingPending();
});

test("acknowledging an older version leaves the latest version's notification pending", async () => {
  let release;
  store.answer = () => new Promise((resolve) => (release = () => resolve([200])));
  await stack.deliver('ebp', ebp.captured('overtaken', '900', 1));
  await waitForPosts(1);
  stack.intercept = on('consume', 'SendMessage', DENIED);
  await stack.deliver('ebp', ebp.refunded('overtaken', 900, 2));
  store.answer = () => [200];
  release();
  await stack.drained(stack.deployment.outbox.queue);
  await stack.sweep(3);
  expect(JSON.parse((await waitForPosts(2))[1].body).data.version).toBe(2);
  await expectNothingPending();
});

test('the sweeper leaves a notification alone while its retry is scheduled, and the reason for the wait is listed', async () => {
  stack.retrySeconds = 60;
  store.answer = () => [store.requests.length === 1 ? 503 : 200];
  await stack.deliver('ebp', ebp.captured('retried', '1'));
  const { listUndelivered } = built('lib/operator/stack/notifications');
  expect(await eventually(async () => (await listUndelivered(stack.deployment, 5))[0])).toMatchObject({
    orderId: 'retried',
    state: 'waiting',
    reason: 'the store answered 503',
  });
  expect(await stack.sweep(10)).toEqual({ queued: 0 });
  stack.retrySeconds = 0;
  await expectNothingPending();
  expect([store.requests.length, postedIds().size]).toEqual([2, 1]);
});

describe.each(['from its dead letter', 'after a restart'])(
  'a notification that runs out of tries is sent again %s',
  (how) => {
    test('and keeps its id', async () => {
      stack.waits = [];
      store.answer = () => [307, '', { location: '/elsewhere' }];
      await stack.deliver('eximbay', eximbay.chargeback(how));
      await eventually(async () => (await stack.depth(stack.deployment.outbox.deadLetters)) === 1);
      expect(store.requests.map(({ path }) => path)).toEqual(Array(35).fill('/hooks'));
      expect(stack.waits[0]).toBeLessThan(10);
      expect(stack.waits.reduce((a, b) => a + b)).toBeGreaterThan(24 * 3600);
      expect(new Set(stack.waits.slice(12)).size).toBeGreaterThan(5);
      await expectNothingPending();

      store.answer = () => [200];
      if (how === 'after a restart') await stack.restart();
      expect(await finding()).toMatchObject({
        result: 'problem',
        detail: expect.stringMatching(/^1 out of tries.*answered 307/),
        fix: expect.stringContaining('payhook redeliver'),
      });
      expect((await stack.cli(['redeliver', '--json'])).json()).toEqual([{ queued: 1 }]);
      await expectNothingPending();
      expect([store.requests.length, postedIds().size, (await finding()).result]).toEqual([36, 1, 'ok']);
    });
  },
);

test('notifications are signed with both the old and the new key until the overlap is ended', async () => {
  const [old, next] = [await currentKey(), `whsec_${Buffer.alloc(32, 7).toString('base64')}`];
  const accepts = (key) => {
    try {
      return Boolean(verified(key, store.requests.at(-1)));
    } catch {
      return false;
    }
  };
  async function afterSetting(...flags) {
    await stack.cli(['secret', 'set', 'notify', ...flags], { input: next });
    await stack.fn('notify').kill();
    await stack.deliver('ebp', ebp.captured(`key ${flags}`, '1'));
    await expectNothingPending();
    return [accepts(old), accepts(next)];
  }
  expect(await stack.cli(['secret', 'set', 'notify'], { input: 'whsec_c2hvcnQ=' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('24 to 64 bytes'),
  });
  expect(await afterSetting()).toEqual([true, true]);
  expect(await afterSetting('--keep-old', '0s')).toEqual([false, true]);
  expect([await currentKey(), (await stack.cli(['secret', 'show', 'ebp'])).code]).toEqual([next, 2]);
});

test('without a URL, notifications wait in the queue and count as delivered', async () => {
  await stack.restart({ notify: {} });
  await stack.deliver('ebp', ebp.captured('queued', '1'));
  await stack.drained();
  const { client, url } = stack.deployment.outbox.queue;
  const { Messages } = await client.send(
    new (native('@aws-sdk/client-sqs').ReceiveMessageCommand)({
      QueueUrl: url,
      MaxNumberOfMessages: 10,
      MessageAttributeNames: ['All'],
    }),
  );
  expect(Messages).toMatchObject([
    { MessageAttributes: { 'webhook-id': { StringValue: expect.stringMatching(/^msg_\w{32}$/) } } },
  ]);
  expect(JSON.parse(Messages[0].Body)).toMatchObject({
    type: 'order.updated',
    data: await stack.order('ebp', 'queued'),
  });
  expect(await stack.sweep(10_000)).toEqual({ queued: 0 });
});

test('an order that a replay removes is posted as order.removed', async () => {
  const config = (currency) => ({ notify: { url: store.url }, sources: { eximpe: { provider: 'eximpe', currency } } });
  await stack.restart(config('INR'));
  const { id } = await stack.deliver('eximpe', eximpe.paid('gone', 0.5));
  await expectNothingPending();
  await stack.restart(config('JPY'));
  await stack.cli(['replay', id]);
  expect(JSON.parse((await waitForPosts(2))[1].body)).toMatchObject({
    type: 'order.removed',
    data: { source: 'eximpe', orderId: 'gone', version: 2 },
  });
});
