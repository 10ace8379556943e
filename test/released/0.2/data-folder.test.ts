import { join } from 'node:path';
import { acme } from '../../support/acme';
import { built } from '../../support/built';
import { adyen, STRIPE_VERSIONS, stripe } from '../../support/more-payloads';
import { ebp } from '../../support/payloads';
import { enqueue, KEEP_PENDING, useReleased } from '../../support/released';

// Later releases may add fields, so what was released is matched as a part. README.md says what the folder holds.

// The orders that a later version rightly changes, each with its new values and a comment that says why, as in
// `'paddle txn_reversed': { status: 'paid' }`. Every other order must stay as it was released.

/** By a new rule of the fold, from the same stored facts. */
const FOLDED_ANEW = {};
/** By a new reading of the same bodies, which takes a replay. */
const READ_ANEW = {
  // Its reversal was only logged.
  'paddle txn_reversed': { status: 'paid', anomalies: [] },
  // Their single refunds are listed, and the charge's id has only the rest of the total.
  'stripe pi_both_endpoints': { totals: { EUR: { refunded: '20.00' } }, refunds: [{ id: 're_1' }, { amount: '5.00' }] },
  'stripe pi_old_endpoint': { totals: { EUR: { refunded: '25.00' } }, refunds: [{ id: 'ch_1' }, { id: 're_1' }] },
};

const EVENTS = require('./events.json');
const ORDERS = require('./orders.json');
const BODIES = require('./bodies.json');
const FACTS = require('./facts.json');
const PENDING = EVENTS.filter(({ status }) => status === 'pending');
const ERASED = EVENTS.filter(({ erasedAt }) => erasedAt);
const [NOTIFICATION] = require('./notification-messages.json');
const LOGINS = { adyen: 'adyen:dummy-password' };

const { storedEvent } = built('lib/operator/events/events');

const { stack, posts, printed, expectPosted, openAfresh } = useReleased(
  join(__dirname, 'data'),
  require('./config.json'),
);

const nameOf = ({ source, orderId }) => `${source} ${orderId}`;
const byName = (orders) => Object.fromEntries(orders.map((order) => [nameOf(order), order]));
const idsOf = (events) => events.map(({ id }) => id).sort();
const toReview = async () => (await stack.orders({ toReview: 'anomalies' })).map(nameOf).sort();

async function deliver(source, body, orderId) {
  expect(await stack.deliver(source, body, { login: LOGINS[source] })).toMatchObject({ status: 'applied' });
  return stack.order(source, orderId);
}

async function expectPendingFinished() {
  for (const event of PENDING) expect(await stack.processed(event.id)).toMatchObject({ ...event, status: 'applied' });
  // Two events of one order make one version or two, as the consumers happen to meet them.
  for (const { version: _, ...order } of require('./orders-finished.json'))
    expect(await stack.order(order.source, order.orderId)).toMatchObject(FOLDED_ANEW[nameOf(order)] ?? order);
}

describe('in a data folder of version 0.2, before its pending events are queued,', () => {
  beforeEach(() => {
    stack.intercept = KEEP_PENDING;
  });

  test('every event is listed, and found by its status', async () => {
    expect(await printed('events', '--all')).toMatchObject(EVENTS);
    for (const status of ['pending', 'applied', 'logged', 'quarantined'])
      expect(await stack.events({ status })).toMatchObject(EVENTS.filter((event) => event.status === status));
    expect(await stack.events({ status: 'quarantined', undismissed: true })).toMatchObject([
      { orderIds: ['quarantined'] },
    ]);
    const { id } = EVENTS.find(({ status, orderIds }) => status === 'quarantined' && orderIds.includes('dismissed'));
    expect(await stack.event(id)).toMatchObject({ dismissal: { by: 'ops', note: 'a test from the provider' } });
  });

  test('every body that was not erased is there, byte for byte', async () => {
    const { bodyOf } = built('lambda/aws/log/event-log');
    for (const { id } of EVENTS.filter(({ erasedAt }) => !erasedAt))
      expect(bodyOf(await storedEvent(stack.deployment, id)).bytes.toString('base64')).toBe(BODIES[id]);
  });

  test('every order has the values that 0.2 gave it, and its events in its timeline', async () => {
    expect(await printed('orders', '--all')).toMatchObject(ORDERS);
    const { orderWithTimeline } = built('lib/operator/orders/orders');
    for (const { source, orderId, events } of FACTS.filter(({ order }) => order)) {
      const behind = EVENTS.filter((event) => event.source === source && event.orderIds.includes(orderId));
      const { timeline } = await orderWithTimeline(stack.deployment, { source, orderId });
      expect(idsOf(timeline)).toEqual(idsOf(behind));
      // Not the facts themselves: a later version may give their members other names.
      expect(idsOf(timeline.filter(({ facts }) => facts.length > 0))).toEqual(
        events.flatMap(({ eventId, facts }) => (facts.length > 0 ? eventId : [])).sort(),
      );
    }
    expect(await printed('find', 'SHOP-ERASED')).toMatchObject([{ source: 'acme', orderId: 'erased' }]);
  });

  // A replay writes most facts anew, so only this shows that each stored member is still understood.
  test('the stored facts fold to the same orders as in 0.2, with their amendments and reviews', async () => {
    const { getFacts } = built('lambda/aws/orders/order-store');
    const [{ factsOfEvents }, { foldOrder }] = [built('lambda/domain/fact'), built('lambda/domain/fold/fold-order')];
    for (const { source, orderId, order } of FACTS) {
      const key = { source, orderId };
      const state = foldOrder(factsOfEvents(await getFacts(stack.deployment.orders, key)));
      const folded = state && { ...key, ...state, version: order?.version };
      expect({ ...key, folded }).toMatchObject({ ...key, folded: FOLDED_ANEW[nameOf(key)] ?? order });
    }
  });

  test('the notification and event messages that 0.2 queued are posted and applied', async () => {
    expect(posts).toEqual([]);
    await enqueue(stack.deployment.outbox.queue, NOTIFICATION);
    expect(await expectPosted(NOTIFICATION)).toMatchObject({ 'x-store-token': 'dummy-token' });

    expect(await stack.events({ status: 'pending' })).toMatchObject(PENDING);
    for (const message of require('./event-messages.json')) await enqueue(stack.deployment.queue, message);
    await expectPendingFinished();
  });
});

describe('when a data folder of version 0.2 is opened with empty queues,', () => {
  beforeAll(openAfresh);

  test('the pending events are applied, and the pending notification arrives', async () => {
    await expectPendingFinished();
    expect(await expectPosted(NOTIFICATION)).toMatchObject({ 'x-store-token': 'dummy-token' });
  });

  test('the keys work, and a retry is a duplicate that restores no erased body', async () => {
    for (const { id, source } of EVENTS.filter(({ type }) => type !== 'PAYHOOK_AMENDMENT')) {
      const reply = await stack.post(source, Buffer.from(BODIES[id], 'base64'), { login: LOGINS[source] });
      expect(reply).toMatchObject({ status: 200, result: 'duplicate', id });
    }
    for (const { id, erasedAt } of ERASED) {
      const stored = await storedEvent(stack.deployment, id);
      expect([stored.erasedAt, stored.body]).toEqual([erasedAt, undefined]);
    }
    expect(await stack.post('adyen', adyen('NO_LOGIN').authorised(1))).toMatchObject({ status: 401 });
  });

  test('the held delivery is listed and readmitted', async () => {
    expect(await stack.held()).toMatchObject(require('./held.json'));
    const readmitted = await stack.readmit();
    expect(readmitted).toMatchObject([{ source: 'ebp', result: 'accepted' }]);
    await stack.processed(readmitted[0].eventId);
    expect(await stack.order('ebp', 'held')).toMatchObject({ status: 'paid', totals: { EUR: { captured: '42.00' } } });
    expect(await stack.held()).toEqual([]);
  });

  test('new events add to the stored facts, including those of erased events', async () => {
    expect(await deliver('acme', acme('refund', 'erased', '7.00', 9, { id: 'second' }), 'erased')).toMatchObject({
      totals: { USD: { captured: '30.00', refunded: '12.00' } },
      disputes: [{ state: 'won' }],
    });
    expect(await deliver('stripe', stripe('pi_erased').refund(9, 'succeeded', 500, 're_2'), 'pi_erased')).toMatchObject(
      { totals: { EUR: { captured: '100.00', refunded: '30.00' } } },
    );
    const old = stripe('pi_old_endpoint', STRIPE_VERSIONS.old);
    expect(await deliver('stripe', old.refundedSoFar(9, 6000, 6500), 'pi_old_endpoint')).toMatchObject({
      totals: { EUR: { captured: '60.00', refunded: '25.00' } },
    });
    expect(await deliver('stripe', stripe('pi_reference_only').succeeded(9, 900), 'pi_reference_only')).toMatchObject({
      status: 'paid',
      reference: 'SHOP-UNPAID',
    });
    expect(await deliver('adyen', adyen('IMPLIED').change('C1')('CAPTURE', 9, 8000), 'IMPLIED')).toMatchObject({
      totals: { EUR: { captured: '80.00' } },
      anomalies: [],
    });
  });

  test('a review stays in force until its anomaly has a new cause', async () => {
    expect(await toReview()).toEqual(['ebp unreviewed']);
    expect(await deliver('ebp', ebp.refunded('captured-twice', '100', 9), 'captured-twice')).toMatchObject({
      status: 'partially_refunded',
      reviewed: ['multiple_captures'],
    });
    expect(await deliver('ebp', ebp.refunded('over-refunded', '100', 9), 'over-refunded')).toMatchObject({
      anomalies: ['over_refunded'],
      reviewed: [],
    });
    expect(await toReview()).toEqual(['ebp over-refunded', 'ebp unreviewed']);
  });

  test('erase finds a logged event that was stored with no order', async () => {
    const planned = await printed('erase', '--source', 'stripe', '--order', 'pi_logged', '--dry-run');
    expect(planned).toMatchObject([{ type: 'PAYMENT_INTENT.CREATED', orderIds: [] }]);
  });

  test('a replay changes only the orders that FOLDED_ANEW and READ_ANEW list', async () => {
    const expected = { ...FOLDED_ANEW, ...READ_ANEW };
    const unlisted = (orders) => byName(orders.filter((order) => !(nameOf(order) in expected)));
    const before = await stack.orders();

    await printed('replay', '--all');
    await stack.drained();
    const after = await stack.orders();
    // The replay fills in the aliases, and the time of payment where an order has none yet.
    const filledIn = before.map((order) => {
      const { aliases, paidAt } = byName(after)[nameOf(order)];
      return { ...order, aliases, paidAt: order.paidAt ?? paidAt };
    });
    expect(unlisted(after)).toEqual(unlisted(filledIn));
    expect(byName(after)).toMatchObject({
      'adyen RECAPTURED': { paidAt: '2026-06-01T00:00:02.000Z' },
      'ebp two-currencies': { paidAt: '2026-06-01T00:00:02.000Z' },
      'ebp withdrawn': { paidAt: '2026-06-01T00:00:01.000Z' },
      'eximpe amount-unknown': { paidAt: '2026-06-01T00:00:01.000Z', aliases: ['PAY1'] },
    });
    expect(Object.values(unlisted(after)).some(({ aliases }) => aliases.includes('ch_1'))).toBe(true);
    expect(byName(after)).toMatchObject(expected);
    expect(await stack.events({ status: 'quarantined', undismissed: true })).toMatchObject([
      { orderIds: ['quarantined'] },
    ]);
  });
});
