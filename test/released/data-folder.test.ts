import { join } from 'node:path';
import { built } from '../support/built';
import { ebp, eximpe, signatureHeaders } from '../support/payloads';
import { enqueue, KEEP_PENDING, useReleased } from '../support/released';

// Later releases may add fields, so what was released is matched as a part. README.md says what the folder holds.

/** The orders that a later version rightly changes by a new rule of the fold, each with its new values. */
const FOLDED_ANEW = {
  // It was authorized again after its void.
  reauthorized: { status: 'authorized' },
  // The shop chooses an order's id at Eximbay, so that id is the reference.
  'charged-back': { reference: 'charged-back' },
  'euc-kr-상품': { reference: 'euc-kr-상품' },
  'pending-dispute': { reference: 'pending-dispute' },
};
/** The newer fields that the last test's replay fills in. That is no change, so these orders keep their versions. */
const FILLED_IN = {
  'dead-notification': { paidAt: '2026-06-01T00:00:01.000Z' },
  // Its bodies are erased before the replay, so it gains no alias.
  disputed: { paidAt: '2026-06-01T00:00:01.000Z' },
  'over-refunded': { paidAt: '2026-06-01T00:00:01.000Z' },
  'owed-notification': { paidAt: '2026-06-01T00:00:01.000Z' },
  referenced: { paidAt: '2026-06-01T00:00:01.000Z', aliases: ['PAY1'] },
  refunded: { paidAt: '2026-06-01T00:00:02.000Z' },
};

const EVENTS = require('./events.json');
const ORDERS = require('./orders.json');
const BODIES = require('./bodies.json');
const PENDING = EVENTS.filter(({ status }) => status === 'pending');
const NOTIFICATIONS = require('./notification-messages.json');
const [DEAD, ...WAITING] = NOTIFICATIONS;

const { stack, posts, postsOf, printed, expectPosted, openAfresh } = useReleased(join(__dirname, 'data'));

async function expectPendingFinished() {
  for (const event of PENDING) expect(await stack.processed(event.id)).toMatchObject({ ...event, status: 'applied' });
  // Two events of one order make one version or two, as the consumers happen to meet them.
  for (const { version: _, ...order } of require('./orders-finished.json'))
    expect(await stack.order(order.source, order.orderId)).toMatchObject({ ...order, ...FOLDED_ANEW[order.orderId] });
}

describe('in a data folder of version 0.1, before its pending events are queued,', () => {
  beforeEach(() => {
    stack.intercept = KEEP_PENDING;
  });

  test('every event is listed, and found by its status', async () => {
    expect(await printed('events', '--all')).toMatchObject(EVENTS);
    for (const status of ['pending', 'applied', 'logged', 'quarantined', 'failed'])
      expect(await stack.events({ status })).toMatchObject(EVENTS.filter((event) => event.status === status));
  });

  test('every body is there, byte for byte', async () => {
    const [{ storedEvent }, { bodyOf }] = [built('lib/operator/events/events'), built('lambda/aws/log/event-log')];
    for (const { id } of EVENTS)
      expect(bodyOf(await storedEvent(stack.deployment, id)).bytes.toString('base64')).toBe(BODIES[id]);
  });

  test('every order has the values that 0.1 gave it, and its events in its timeline', async () => {
    expect(await printed('orders', '--all')).toMatchObject(ORDERS);
    const { orderWithTimeline } = built('lib/operator/orders/orders');
    for (const order of ORDERS) {
      const behind = EVENTS.filter(({ orderIds }) => orderIds.includes(order.orderId));
      const { timeline } = await orderWithTimeline(stack.deployment, order);
      expect(timeline.map(({ id }) => id).sort()).toEqual(behind.map(({ id }) => id).sort());
    }
  });

  test('the event messages that 0.1 queued are applied', async () => {
    expect(await stack.events({ status: 'pending' })).toMatchObject(PENDING);
    for (const message of require('./event-messages.json')) await enqueue(stack.deployment.queue, message);
    await expectPendingFinished();
  });

  test('the notification messages that 0.1 queued are posted', async () => {
    await stack.drained();
    await stack.drained(stack.deployment.outbox.queue);
    posts.length = 0;
    for (const message of NOTIFICATIONS) await enqueue(stack.deployment.outbox.queue, message);
    for (const message of NOTIFICATIONS) await expectPosted(message);
  });
});

describe('when a data folder of version 0.1 is opened with empty queues,', () => {
  beforeAll(openAfresh);

  test('the pending events are applied', expectPendingFinished);

  test('the waiting notifications arrive, and the dead letter arrives after redeliver', async () => {
    for (const message of WAITING) await expectPosted(message);
    await stack.drained(stack.deployment.outbox.queue);
    expect(postsOf(DEAD)).toEqual([]);
    expect(await printed('redeliver')).toMatchObject([{ queued: 1 }]);
    await expectPosted(DEAD);
  });

  test('the keys work, and a retry of any event is a duplicate', async () => {
    for (const { id, source } of EVENTS) {
      const body = Buffer.from(BODIES[id], 'base64');
      // Only the folder can know that the one body which is not UTF-8 is in EUC-KR.
      const headers = { 'content-type': 'application/json; charset=gbk', ...signatureHeaders(source, body) };
      expect(await stack.post(source, body, { headers })).toMatchObject({ status: 200, result: 'duplicate', id });
    }
  });

  test('the previous key is accepted too, and an unknown key is not', async () => {
    const statusWith = async (key) => (await stack.post('eximpe', eximpe.paid('new', 1), { key })).status;
    expect([await statusWith('previous key for eximpe'), await statusWith('another key')]).toEqual([200, 401]);
  });

  test('new events add to the stored facts, including those of a replayed event', async () => {
    await stack.deliver('ebp', ebp.refunded('replayed', '200', 9));
    expect(await stack.order('ebp', 'replayed')).toMatchObject({
      status: 'partially_refunded',
      totals: { EUR: { captured: '7.00', refunded: '2.00' } },
      version: 2,
    });
  });

  test('a replay applies the failed event', async () => {
    expect(await stack.cli(['replay', '--status', 'failed'])).toMatchObject({ code: 0 });
    expect(await stack.order('ebp', 'failed')).toMatchObject({ status: 'paid', totals: { EUR: { captured: '3.00' } } });
  });
});

test('orders of version 0.1 show the newer totals at once, and a replay makes them findable and changes only what new rules change', async () => {
  await stack.drained();
  await stack.drained(stack.deployment.outbox.queue);
  const before = await stack.orders();
  const lost = before.find(({ status }) => status === 'charged_back');
  expect(Object.values(lost.totals)).toMatchObject([{ chargedBack: lost.disputes[0].amount }]);
  const { reference, orderId } = ORDERS.find((order) => order.reference);
  expect((await stack.cli(['find', reference])).code).toBe(1);

  // Bodies may have expired before the replay.
  const disputed = before.filter(({ status }) => status === 'disputed');
  await printed('erase', '--source', disputed[0].source, '--order', disputed[0].orderId, '--yes');

  posts.length = 0;
  const changed = [...new Set((await printed('replay', '--all')).flatMap(({ changedOrderIds }) => changedOrderIds))];
  await stack.drained();
  await stack.drained(stack.deployment.outbox.queue);
  expect(changed.sort()).toEqual(['charged-back', 'euc-kr-상품', 'reauthorized']);
  const told = posts.map(({ body }) => JSON.parse(body).data).sort((a, b) => a.orderId.localeCompare(b.orderId));
  expect(told).toMatchObject(changed.map((orderId) => ({ orderId, ...FOLDED_ANEW[orderId] })));
  const filledIn = (orders) => orders.map((order) => ({ ...order, ...FILLED_IN[order.orderId] }));
  const others = (orders) => orders.filter((order) => !changed.includes(order.orderId));
  expect(others(await stack.orders())).toEqual(filledIn(others(before)));
  expect(await printed('find', reference)).toMatchObject([{ orderId }]);
  expect(await stack.orders({ toReview: 'disputes' })).toEqual(filledIn(disputed));
});
