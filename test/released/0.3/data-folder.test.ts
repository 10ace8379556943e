import { join } from 'node:path';
import { factsOfEvents } from '../../../lambda/domain/fact';
import { foldOrder } from '../../../lambda/domain/fold/fold-order';
import { readFact } from '../../../lambda/domain/stored-forms';
import { contextOf } from '../../../lambda/providers/source';
import { acme } from '../../support/acme';
import { built, eventually } from '../../support/built';
import { listOf } from '../../support/event-lists';
import { useMockServer } from '../../support/mock-server';
import { adyen, stripe } from '../../support/more-payloads';
import { ebp, eximpe } from '../../support/payloads';
import { enqueue, KEEP_PENDING, useReleased } from '../../support/released';

// Later releases may add fields, so what was released is matched as a part. README.md says what the folder holds.

// The orders that a later version rightly changes, each with its new values and a comment that says why, as in
// `'paddle txn_reversed': { status: 'paid' }`, or null where it goes away. Every other order must stay as it was released.

/** By a new rule of the fold, from the same stored facts. */
const FOLDED_ANEW = {
  // The shop chooses an order's id at Eximbay, so that id is the reference.
  'eximbay charged-back': { reference: 'charged-back' },
  'eximbay disputed': { reference: 'disputed' },
  'eximbay filled-chargeback': { reference: 'filled-chargeback' },
  'eximbay listed-a': { reference: 'listed-a' },
  'eximbay listed-b': { reference: 'listed-b' },
  'eximbay pending': { reference: 'pending' },
  'eximbay returned-amended': { reference: 'returned-amended' },
  'eximbay state-amended': { reference: 'state-amended' },
  // Its metadata gave the number 1001 and then 1002, so one payment could have paid for both.
  'stripe pi_reference_changed': { reference: '1002', anomalies: ['contradicted'] },
};
/** By a new reading of the same bodies, which takes a replay. */
const READ_ANEW = {
  // Its refund's `order_reference_id` was not read.
  'eximpe refund-reference': { reference: 'SHOP-REFUND' },
  // Its verification expired, so all of the payment went back to the buyer. That event was only logged.
  'eximpe verification-expired': {
    status: 'refunded',
    totals: { INR: { captured: '900.00', refundPending: '0.00', refunded: '900.00', net: '0.00' } },
    refunds: [{ id: 'PAY1', state: 'refunded', amount: '900.00', currency: 'INR' }],
    anomalies: [],
  },
};

const CONFIG = require('./config.json');
const EVENTS = require('./events.json');
const ORDERS = require('./orders.json');
const FINISHED = require('./orders-finished.json');
const ATTENTION = require('./attention.json');
const BODIES = require('./bodies.json');
const FACTS = require('./facts.json');
const [NOTIFICATION] = require('./notification-messages.json');
const PENDING = EVENTS.filter(({ status }) => status === 'pending');
const ERASED = EVENTS.filter(({ erasedAt }) => erasedAt);
const CHANGED = { ...FOLDED_ANEW, ...READ_ANEW };
const SENDERS = {
  adyen: { login: 'adyen:dummy-password' },
  acme2: { key: 'key for acme2' },
  'stripe-test': { key: 'whsec_a2V5IGZvciBzdHJpcGUncyB0ZXN0cw' },
};
const REVIEWED_STALE = [
  'ebp stale-authorized',
  'ebp stale-refund',
  'ebp stale-voided-before',
  'eximpe stale-refund-disputed',
  'stripe pi_stale_declined_before',
  'stripe pi_stale_processing',
];

const nameOf = ({ source, orderId }) => `${source} ${orderId}`;
const byName = (orders) => Object.fromEntries(orders.map((order) => [nameOf(order), order]));
const unchanged = (orders) => orders.filter((order) => !(nameOf(order) in CHANGED));
/** A listed order has its new values, and keeps the released ones that the list does not name. */
const amendedBy = (changes, order) =>
  changes[nameOf(order)] === null ? null : { ...order, ...changes[nameOf(order)] };
const valuesOf = (field, orders) => Object.fromEntries(orders.map((order) => [nameOf(order), order[field]]));
const idsOf = (events) => events.map(({ id }) => id).sort();
const bodyOf = ({ id }) => Buffer.from(BODIES[id], 'base64');
/** Version 0.3 read no aliases at EximPe and Eximbay. This gives the order those that its bodies have. */
function withNewAliases(order) {
  const { source, orderId, disputes } = order;
  // A chargeback's id is its `transaction_id`.
  if (source === 'eximbay') return { ...order, aliases: disputes.map(({ id }) => id).sort() };
  if (source !== 'eximpe') return order;
  const payments = EVENTS.filter(({ type, orderIds }) => type === 'PAYMENT_SUCCESSFUL' && orderIds.includes(orderId));
  return { ...order, aliases: [...new Set(payments.map((event) => JSON.parse(bodyOf(event)).data.payment_id))].sort() };
}
/** One event for each source, type and origin, erased and not. More would only take longer. */
const ONE_OF_EACH = [
  ...new Map(EVENTS.map((event) => [[event.source, event.type, event.origin, !event.erasedAt].join(), event])).values(),
];
const fetchedFrom = (name) => EVENTS.find(({ source, origin }) => source === name && origin === 'fetched');

/** What the providers list of past events, newest first. */
const listed = {
  stripe: [JSON.parse(bodyOf(fetchedFrom('stripe')))],
  paddle: [JSON.parse(bodyOf(fetchedFrom('paddle')))],
};
const api = useMockServer((request) => listOf(request.path.startsWith('/v1') ? listed.stripe : listed.paddle, request));

const { stack, posts, printed, expectPosted, openAfresh } = useReleased(join(__dirname, 'data'), () => {
  const [stripe, paddle] = ['stripe', 'paddle'].map((name) => ({ ...CONFIG.sources[name], apiUrl: api.url }));
  return { ...CONFIG, sources: { ...CONFIG.sources, stripe, paddle } };
});

const attention = async () =>
  Object.fromEntries((await printed('orders', '--attention', '--all')).map((row) => [nameOf(row), row.attention]));
const report = (name) => join(__dirname, 'reports', name);

async function deliver(source, body, orderId) {
  expect(await stack.deliver(source, body, SENDERS[source])).toMatchObject({ status: 'applied' });
  return stack.order(source, orderId);
}

async function expectPendingFinished(finished, changed) {
  for (const event of PENDING) expect(await stack.processed(event.id)).toMatchObject({ ...event, status: 'applied' });
  // Two events of one order make one version or two, as the consumers happen to meet them.
  for (const { version: _, ...order } of finished)
    expect({ order: await stack.order(order.source, order.orderId) }).toMatchObject({
      order: amendedBy(changed, order),
    });
}

/** Whatever else becomes of a reviewed order, its review must hold. */
async function expectReviewsToHold() {
  const needs = await attention();
  const reviewed = ORDERS.filter(({ reviewed }) => reviewed.length > 0).map(nameOf);
  expect([...reviewed, ...REVIEWED_STALE].filter((name) => name in needs)).toEqual([]);
  expect(needs).toMatchObject({ 'ebp stale-unreviewed': ['stale'], 'ebp unreviewed': ['anomaly'] });
  return needs;
}

/** Until the store has heard of all that has happened. */
async function settled() {
  await stack.drained();
  await stack.drained(stack.deployment.outbox.queue);
}

describe('in the data folder of version 0.3, while the sweeper is held back,', () => {
  beforeEach(() => {
    stack.intercept = KEEP_PENDING;
  });

  test('every event is listed with its origin, and is found by its status', async () => {
    expect(await printed('events', '--all')).toMatchObject(EVENTS);
    for (const status of ['pending', 'applied', 'logged', 'quarantined'])
      expect(await printed('events', '--all', '--status', status)).toMatchObject(
        EVENTS.filter((event) => event.status === status),
      );
  });

  test('a quarantined event is found by the order that it names, and a dismissed one stays dismissed', async () => {
    const [{ id }] = await printed('events', '--source', 'ebp', '--order', 'dismissed');
    expect(await printed('event', id)).toMatchObject([{ dismissal: { by: 'ops', note: 'a test from the provider' } }]);
    expect(await stack.events({ status: 'quarantined', undismissed: true })).toMatchObject([
      { orderIds: ['quarantined'] },
    ]);
  });

  test('the body of each kind of event that was not erased is there, byte for byte', async () => {
    for (const { id } of ONE_OF_EACH.filter(({ erasedAt }) => !erasedAt))
      expect((await stack.cli(['event', id, '--raw'])).bytes.toString('base64')).toBe(BODIES[id]);
  });

  test('every order has its released values, and any new field comes after the released ones', async () => {
    const orders = await printed('orders', '--all');
    expect(orders).toMatchObject(ORDERS);
    for (const [n, released] of ORDERS.entries()) {
      const fields = Object.keys(released);
      expect(Object.keys(orders[n]).slice(0, fields.length)).toEqual(fields);
      expect(Object.keys(orders[n].totals)).toEqual(Object.keys(released.totals));
    }
  });

  test.each([
    ['ebp', 'withdrawn'],
    ['eximpe', 'filled-agreed'],
    ['eximpe', 'verification-expired'],
    ['eximbay', 'listed-b'],
    ['stripe', 'pi_erased'],
    ['stripe', 'pi_fetched'],
  ])('the timeline of the %s order %s has the events behind it, each with its facts', async (source, orderId) => {
    const [{ timeline }] = await printed('order', source, orderId);
    const behind = EVENTS.filter((event) => event.source === source && event.orderIds.includes(orderId));
    expect(idsOf(timeline)).toEqual(idsOf(behind));
    // Not the facts themselves: a later version may give their members other names.
    const { events } = byName(FACTS)[nameOf({ source, orderId })];
    expect(Object.fromEntries(timeline.map(({ id, facts }) => [id, facts.length]))).toMatchObject(
      Object.fromEntries(events.map(({ eventId, facts }) => [eventId, facts.length])),
    );
  });

  test.each([
    ['SHOP-EXIMPE', ['eximpe paid']],
    ['SHOP-FILLED', ['ebp filled-captured']],
    ['SHOP-SESSION', ['stripe pi_second_best']],
    ['SHOP-ERASED', ['stripe pi_erased']],
    ['in_1', ['stripe pi_paid']],
    ['customer-77', ['stripe pi_outranked']],
    ['1002', ['stripe pi_reference_changed']],
    ['SHOP-UNFILLED', []],
  ])('a search for the reference or alias %s finds the orders %j', async (text, names) => {
    expect((await stack.cli(['find', text, '--json'])).json().map(nameOf)).toEqual(names);
  });

  // A replay writes most facts anew, so only this shows that each stored member is still understood.
  test('the stored facts fold to the released orders, with their amendments, fills and reviews', () => {
    for (const { events, ...key } of FACTS) {
      const name = nameOf(key);
      const released = byName(ORDERS)[name] ?? null;
      const facts = factsOfEvents(events.map((event) => ({ ...event, facts: event.facts.map(readFact) })));
      const state = foldOrder(facts, contextOf(stack.deployment.sources.get(key.source), key.orderId));
      const folded = state && { ...key, ...state, version: released?.version };
      expect({ name, folded }).toMatchObject({ name, folded: released && amendedBy(FOLDED_ANEW, released) });
    }
  });

  test('reviewed anomalies and reviewed stale orders need no attention, and unreviewed ones do', async () => {
    expect(await expectReviewsToHold()).toMatchObject(
      Object.fromEntries(ATTENTION.map((row) => [nameOf(row), row.attention])),
    );
  });

  test('the released queue messages are posted and applied', async () => {
    expect(posts).toEqual([]);
    await enqueue(stack.deployment.outbox.queue, NOTIFICATION);
    expect(await expectPosted(NOTIFICATION)).toMatchObject({ 'x-store-token': 'dummy-token' });

    expect(await printed('events', '--status', 'pending')).toMatchObject(PENDING);
    for (const message of require('./event-messages.json')) await enqueue(stack.deployment.queue, message);
    await expectPendingFinished(FINISHED, FOLDED_ANEW);
  });

  test('the keys work, and a retry of each kind of event is a duplicate that brings no erased body back', async () => {
    for (const event of ONE_OF_EACH.filter(({ origin }) => origin !== 'amendment')) {
      const reply = await stack.post(event.source, bodyOf(event), SENDERS[event.source]);
      expect(reply).toMatchObject({ status: 200, result: 'duplicate', id: event.id });
    }
    for (const { id, erasedAt } of ERASED) {
      expect(await printed('event', id)).toMatchObject([{ erasedAt }]);
      expect(await stack.cli(['event', id, '--raw'])).toMatchObject({ stdout: '' });
    }
    expect(await stack.post('adyen', adyen('NO_LOGIN').authorised(1))).toMatchObject({ status: 401 });
  });

  test.each(['shared', 'shared-erased'])(
    'a retry with another body is a duplicate under the shared id of the order %s, and other money is not',
    async (order) => {
      const refund = (id, sum) => acme('refund', order, sum, 50, { id });
      for (const retry of [refund('r1', '3.00'), refund('r2', '7.00')])
        expect(await stack.post('acme2', retry, SENDERS.acme2)).toMatchObject({ result: 'duplicate' });
      expect(await deliver('acme2', refund('r3', '1.00'), order)).toMatchObject({
        totals: { USD: { refunded: '11.00' } },
      });
    },
  );

  test('the held delivery is listed and readmitted', async () => {
    expect(await printed('refused', '--all')).toMatchObject(require('./held.json'));
    const readmitted = await printed('readmit');
    expect(readmitted).toMatchObject([{ source: 'ebp', result: 'accepted' }]);
    await stack.processed(readmitted[0].eventId);
    expect(await stack.order('ebp', 'held')).toMatchObject({ status: 'paid', totals: { EUR: { captured: '42.00' } } });
    expect(await printed('refused', '--all')).toEqual([]);
  });

  test('new events add to the released facts, also to those of erased events', async () => {
    expect(await deliver('acme', acme('refund', 'erased', '7.00', 9), 'erased')).toMatchObject({
      totals: { USD: { captured: '30.00', refunded: '7.00', chargedBack: '0.00' } },
      disputes: [{ state: 'won' }],
    });
    expect(await deliver('stripe', stripe('pi_erased').refund(9, 'succeeded', 500, 're_2'), 'pi_erased')).toMatchObject(
      { totals: { EUR: { captured: '100.00', refunded: '30.00', chargedBack: '30.00' } } },
    );
    expect(await deliver('stripe', stripe('pi_reference_only').succeeded(9, 900), 'pi_reference_only')).toMatchObject({
      status: 'paid',
      reference: 'SHOP-UNPAID',
    });
  });

  test('the review of an anomaly stays in force until the anomaly has a new cause', async () => {
    expect(await deliver('ebp', ebp.refunded('captured-twice', '100', 9), 'captured-twice')).toMatchObject({
      status: 'partially_refunded',
      reviewed: ['multiple_captures'],
    });
    expect(await deliver('ebp', ebp.refunded('over-refunded', '100', 9), 'over-refunded')).toMatchObject({
      anomalies: ['over_refunded'],
      reviewed: [],
    });
  });

  test('a reviewed stale order needs attention again once its review is withdrawn', async () => {
    const { id } = EVENTS.find(({ origin, orderIds }) => origin === 'amendment' && orderIds.includes('stale-refund'));
    await printed('amend', 'ebp', 'stale-refund', '--undo', id, '--note', 'not yet');
    expect(await attention()).toMatchObject({ 'ebp stale-refund': ['stale'] });
  });

  test('a new amendment outranks a released one', async () => {
    expect(await printed('amend', 'eximpe', 'captured-amended', '--captured', '600', '--note', 'less')).toMatchObject([
      { totals: { INR: { captured: '600.00' } } },
    ]);
  });

  test("a provider's event for a filled order counts once", async () => {
    expect(await deliver('eximpe', eximpe.paid('filled-amount', 640, 9), 'filled-amount')).toMatchObject({
      totals: { INR: { captured: '640.00' } },
      anomalies: [],
    });
  });

  test('reconcile --undo withdraws the fills of a released report, and none that were withdrawn before', async () => {
    const undo = async (name) => (await stack.cli(['reconcile', report(name), '--undo', '--yes'])).stderr;
    expect(await undo('undone.csv')).toContain('No fill from a file of exactly this content');
    expect(await undo('filled.csv')).toContain('Withdrew 7');

    const orders = byName(await printed('orders', '--all'));
    expect(orders).toMatchObject({
      'eximbay filled-chargeback': { status: 'charged_back', totals: { USD: { captured: null } } },
      'eximpe filled-amended': { totals: { INR: { captured: '400.00' } } },
      'eximpe filled-agreed': { totals: { INR: { captured: '20.00', refunded: '5.00' } } },
      'eximpe filled-contradicted': { totals: { INR: { captured: '25.00' } }, anomalies: [] },
    });
    expect(['ebp filled-captured', 'eximpe filled-refunded'].filter((name) => name in orders)).toEqual([]);
    await settled();
    const removed = posts.map(({ body }) => JSON.parse(body)).filter(({ type }) => type === 'order.removed');
    expect(removed.map(({ data }) => nameOf(data)).sort()).toEqual(['ebp filled-captured', 'eximpe filled-refunded']);
  });
});

describe('in the data folder of version 0.3, opened afresh with nothing in its queues,', () => {
  beforeAll(async () => {
    const paidAt = (order, time) => ({ ...stripe(order).paid(0), created: Date.parse(time) / 1000 });
    // The schedule began at midnight, and had caught up to 00:20.
    listed.stripe.unshift(paidAt('pi_missed', '2026-06-02T00:25:00Z'));
    listed.stripe.push(paidAt('pi_before', '2026-06-01T23:50:00Z'));
    await openAfresh();
  });

  test('the pending events are finished, and the owed notification arrives', async () => {
    // No queue message has their released facts, so their bodies are read anew.
    await expectPendingFinished(FINISHED.map(withNewAliases), CHANGED);
    expect(await expectPosted(NOTIFICATION)).toMatchObject({ 'x-store-token': 'dummy-token' });
  });

  test('the scheduled catch-up goes on from its released state, with the released API key', async () => {
    expect(await eventually(() => stack.order('stripe', 'pi_missed'), 20)).toMatchObject({ status: 'paid' });
    const fetched = (await printed('events', '--all', '--source', 'stripe')).filter(
      ({ origin }) => origin === 'fetched',
    );
    expect(fetched.flatMap(({ orderIds }) => orderIds)).toEqual(['pi_missed', 'pi_fetched']);
  });

  test('the command catch-up does not fetch a released event again', async () => {
    expect(await printed('catch-up', 'paddle', '--yes')).toEqual([]);
    expect(api.requests.filter(({ path }) => path.startsWith('/events'))).toHaveLength(1);
  });

  describe('replay --all', () => {
    let before;
    let after;
    let told;
    let predicted;
    let reported;

    const changedBy = (results) =>
      [
        ...new Set(
          results.flatMap(({ source, changedOrderIds }) =>
            changedOrderIds.map((orderId) => nameOf({ source, orderId })),
          ),
        ),
      ].sort();
    /** The replay gives these orders no new version, and the store hears nothing of them. */
    function expectOnlyFilledIn(names) {
      const named = (orders) => orders.filter((order) => names.includes(nameOf(order)));
      expect(named(before)).toHaveLength(names.length);
      expect(valuesOf('version', named(after))).toEqual(valuesOf('version', named(before)));
      expect(named(told.map(({ data }) => data))).toEqual([]);
    }

    beforeAll(async () => {
      await settled();
      before = await printed('orders', '--all');
      const from = posts.length;
      predicted = await printed('replay', '--all', '--dry-run');
      reported = await printed('replay', '--all');
      await settled();
      after = await printed('orders', '--all');
      told = posts.slice(from).map(({ body }) => JSON.parse(body));
    });

    test('changes no version, and no released value except aliases, of any order but those that are listed', () => {
      const versions = (orders) => valuesOf('version', unchanged(orders));
      expect(versions(after)).toEqual(versions(before));
      const finished = FINISHED.map(({ version: _, ...order }) => order);
      const released = [...ORDERS, ...finished].map(withNewAliases);
      expect(byName(after)).toMatchObject(byName(unchanged(released)));
      const listedNow = Object.keys(CHANGED).map((name) => [name, byName(after)[name] ?? null]);
      expect(Object.fromEntries(listedNow)).toMatchObject(CHANGED);
      for (const { version: _, ...order } of released.filter((each) => CHANGED[nameOf(each)]))
        expect(byName(after)[nameOf(order)]).toMatchObject(amendedBy(CHANGED, order));
    });

    test('tells the store of nothing but the orders that are listed', () => {
      expect(told.filter(({ data }) => !(nameOf(data) in CHANGED))).toEqual([]);
    });

    test('changes exactly the orders that its dry run predicted, and reports the same ones', () => {
      const versionsBefore = valuesOf('version', before);
      const changed = after
        .filter((order) => order.version !== versionsBefore[nameOf(order)])
        .map(nameOf)
        .sort();
      // The orders of the pending events were made by today's rules, so the replay has nothing to change in them.
      expect(changed).toEqual(
        Object.keys(CHANGED)
          .filter((name) => !(name in byName(FINISHED)))
          .sort(),
      );
      expect(changedBy(predicted)).toEqual(changed);
      expect(changedBy(reported)).toEqual(changed);
    });

    test('marks the test payments and no others, also an erased one, with no new version and no notification', () => {
      const testPayments = (orders) =>
        orders
          .filter((order) => order.test)
          .map(nameOf)
          .sort();
      expect(testPayments(before)).toEqual([]);
      expect(testPayments(after)).toEqual(['stripe-test pi_test', 'stripe-test pi_test_erased']);
      expectOnlyFilledIn(testPayments(after));
    });

    test('dates each payment by its earliest capture, with no new version and no notification', () => {
      const [first, second, third] = [1, 2, 3].map((n) => `2026-06-01T00:00:0${n}.000Z`);
      const paidAt = {
        // An authorization came before each of these captures.
        'ebp paid': second,
        'adyen ADJUSTED': third,
        'razorpay order_paid': second,
        'square sq_paid': second,
        // Adyen captures this one automatically, so its authorization gives the time.
        'adyen PAID': first,
        'eximpe paid': first,
        'eximpe no-amount': first,
        'eximpe paid-twice': first,
        'eximpe filled-agreed': first,
        'paddle txn_paid': first,
        'stripe pi_paid': first,
        // The bodies of these are erased, so the stored facts give the time.
        'acme erased': first,
        'stripe pi_erased': first,
        'stripe-test pi_test_erased': first,
        // One was never captured, and the other is known only from a report.
        'ebp declined': null,
        'ebp filled-captured': null,
      };
      expect(valuesOf('paidAt', after)).toMatchObject(paidAt);
      expectOnlyFilledIn(Object.keys(paidAt));
    });

    test('gives EximPe payments their aliases, with no new version and no notification', async () => {
      const aliases = { 'eximpe paid': ['PAY1'], 'eximpe paid-twice': ['PAY1', 'PAY2'], 'eximpe failed': [] };
      expect(valuesOf('aliases', before)).toMatchObject({ 'eximpe paid': [], 'eximpe paid-twice': [] });
      expect(valuesOf('aliases', after)).toMatchObject(aliases);
      expectOnlyFilledIn(Object.keys(aliases));
      expect((await printed('find', 'PAY2')).map(nameOf)).toContain('eximpe paid-twice');
    });

    test('tells the store that the expired EximPe payment is refunded, and does not send its logged event again', async () => {
      // The payment's own event may be replayed after the expiry, so the notification need not have its alias.
      const { aliases: _, ...order } = byName(after)['eximpe verification-expired'];
      expect(order).toMatchObject({ status: 'refunded', anomalies: [], version: 2 });
      expect(told.filter(({ data }) => nameOf(data) === nameOf(order))).toMatchObject([
        { type: 'order.updated', data: order },
      ]);
      expect(told.filter(({ type }) => type === 'event.logged')).toEqual([]);
      const { id } = EVENTS.find(({ type }) => type === 'VERIFICATION_NEEDED');
      expect(await stack.event(id)).toMatchObject({ status: 'logged' });
    });

    test('flags the Stripe payment whose metadata changed as contradicted, and tells the store', () => {
      const order = byName(after)['stripe pi_reference_changed'];
      expect(order).toMatchObject({ status: 'paid', reference: '1002', anomalies: ['contradicted'], version: 3 });
      expect(told.filter(({ data }) => nameOf(data) === nameOf(order))).toMatchObject([
        { type: 'order.updated', data: order },
      ]);
    });

    test('gives each Eximbay order its id as the reference, by which the reader then finds it', async () => {
      const { findOrders } = built('lambda/aws/orders/order-queries');
      const orders = after.filter(({ source }) => source === 'eximbay');
      expect(orders).toHaveLength(8);
      for (const order of orders) {
        expect(order).toMatchObject({ reference: order.orderId, linked: false });
        expect(await findOrders(stack.deployment.orders, order.orderId)).toMatchObject([{ order }]);
      }
    });

    test('leaves every review of an anomaly or of a stale order in force', async () => {
      const needs = await expectReviewsToHold();
      expect(needs).toEqual({
        ...valuesOf('attention', ATTENTION),
        'paddle txn_pending': ['anomaly'],
        'stripe pi_reference_changed': ['anomaly'],
      });
    });

    test('leaves erased events erased and the dismissed one dismissed, and quarantines the live event of a test source', async () => {
      const erased = (await printed('events', '--all')).filter(({ erasedAt }) => erasedAt);
      expect(idsOf(erased)).toEqual(idsOf(ERASED));
      expect(await stack.events({ status: 'quarantined', undismissed: true })).toMatchObject([
        { orderIds: ['quarantined'] },
        { source: 'stripe-test', orderIds: ['pi_live'], reason: 'a live event at a source with "live": false' },
      ]);
    });
  });
});
