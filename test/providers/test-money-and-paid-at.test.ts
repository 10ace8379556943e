import { classifyUpdate } from '../../lambda/domain/added-fields';
import { expectOrderFrom } from '../domain/events';
import { capture, foldOrder, orderOf, setCaptured } from '../domain/facts';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe, timeAt } from '../support/payloads';
import { read } from '../support/reading';

const isTest = (event) => foldOrder(event.orders[0].facts).test;

test.each([
  ['ebp', ebp.captured('o', 100)],
  ['eximpe', eximpe.paid('o', 1)],
  ['eximbay', eximbay.chargeback('o')],
  ['razorpay', razorpay('o').captured(1)],
  ['paddle', paddle('o').completed(1)],
  ['square', square('o').payment(1, 'COMPLETED')],
])('at %s, only "live": false makes a payment a test, and it changes no event id', (provider, body) => {
  const events = [undefined, true, false].map((live) => read(provider, body, { live }));
  expect(events.map(isTest)).toEqual([false, false, true]);
  expect(new Set(events.map(({ id }) => id)).size).toBe(1);
});

describe.each([
  ['stripe', stripe('o').paid(1), { livemode: false }],
  ['adyen', adyen('o').authorised(1), { live: 'false' }],
])('at %s', (provider, liveBody, testMark) => {
  const testBody = { ...liveBody, ...testMark };

  test('each event has its own mode if the source has none', () => {
    expect([liveBody, testBody].map((body) => isTest(read(provider, body)))).toEqual([false, true]);
  });

  test.each([
    ['a test event at a live source is logged', testBody, true, 'logged', 'a test event at a source with "live": true'],
    [
      'a live event at a test source is quarantined',
      liveBody,
      false,
      'quarantined',
      'a live event at a source with "live": false',
    ],
  ])('%s, with a reason and no facts', (_, body, live, outcome, reason) => {
    const orders = [{ orderId: 'o', facts: [] }];
    expect(read(provider, body, { live })).toMatchObject({ outcome, reason, orders, wrongMode: true });
  });
});

describe('paidAt', () => {
  const secondsOf = (time) => Date.parse(time) / 1000;

  test('is the time of the earliest capture, and not that of an authorization', () => {
    const bodies = [ebp.authorized('o', 50, 1), ebp.captured('o', 30, 5), ebp.captured('o', 20, 9)];
    expectOrderFrom('ebp', bodies, { paidAt: timeAt(5) });
    expectOrderFrom('ebp', [bodies[0]], { paidAt: null });
  });

  test("is the creation time of a Stripe charge that only a later event reports, but never the intent's", () => {
    const [updated, succeeded] = [stripe('o').updated(900, 10_000), stripe('o').succeeded(900, 10_000)];
    for (const { data } of [updated, succeeded]) data.object.created = secondsOf(timeAt(3));
    expectOrderFrom('stripe', [updated], { paidAt: timeAt(3) });
    expectOrderFrom('stripe', [succeeded], { paidAt: timeAt(900) });
  });

  test('is the creation time of a Square payment that only a later event reports', () => {
    const updated = square('o').payment(900, 'COMPLETED');
    updated.data.object.payment.created_at = timeAt(3);
    expectOrderFrom('square', [updated], { paidAt: timeAt(3) });
  });

  test('leaves out a capture that has failed, and one that an operator has set to zero', () => {
    const failed = [capture(1, 9), capture(2, 9, { state: 'failed' })];
    expect(orderOf([...failed, capture(7, 9, { id: 'C2' })]).paidAt).toBe(timeAt(7));
    expect([0, 5].map((total) => orderOf([capture(1, 9), setCaptured(1, total)]).paidAt)).toEqual([null, timeAt(1)]);
  });

  test('is null for an order that only a fill has made', () => {
    expect(orderOf([setCaptured(1, 9, { file: 'digest' })])).toMatchObject({ status: 'paid', paidAt: null });
  });
});

test.each([
  ['paidAt from a replayed capture', 'backfill', { paidAt: timeAt(9) }, {}, true],
  ['paidAt from a new event', 'change', { paidAt: timeAt(9) }, {}, false],
  ['the mark of test money from a replay', 'backfill', {}, { test: true }, true],
  ['the mark of test money from a new event', 'change', {}, { test: true }, false],
  ['a test payment that a replay makes real', 'change', { test: true }, {}, true],
  ['a link that ends', 'change', { linked: true }, {}, true],
])('%s is a %s', (_, expected, storedFields, mark, isReplayed) => {
  const facts = [capture(1, 9, mark)];
  const stored = { state: { ...foldOrder([capture(1, 9)]), ...storedFields }, absentFields: [] };
  expect(classifyUpdate(stored, foldOrder(facts), isReplayed ? facts : [])).toBe(expected);
});
