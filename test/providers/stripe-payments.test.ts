import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { amountOf, PAID, reader, testScenarios } from './scenarios';
import { factsOfStripeEvent, withObject } from './stripe-events';

const s = stripe('o');
const old = stripe('o', STRIPE_VERSIONS.old);
const read = reader('stripe');
const paid = s.paid(1);

describe('at Stripe,', () => {
  testScenarios(read, [
    ['a charge and its payment intent report one capture', [paid, s.succeeded(1, 10_000), s.updated(5, 10_000)], PAID],
    [
      'an uncaptured charge makes the order authorized',
      [s.authorized(1), s.capturable(1, 10_000)],
      'authorized',
      { authorized: { amount: '100.00' } },
    ],
    [
      'a partial authorization has the amount that the card authorized',
      [s.authorized(1, 'ch_1', 7000)],
      'authorized',
      { authorized: { amount: '70.00' } },
    ],
    [
      'a charge whose amount_captured is null is only authorized',
      [withObject(old.authorized(1), { amount_captured: null })],
      'authorized',
    ],
    [
      'a partial capture counts with its own amount',
      [s.authorized(1), s.captured(2, 6000), s.succeeded(2, 6000)],
      'paid: captured 60.00',
    ],
    ['a capture can exceed the authorization', [old.captured(2, 11_000)], 'paid: captured 110.00'],
    [
      'captured amounts are cumulative, and are not added together',
      [
        s.authorized(1),
        s.captured(2, 3000),
        s.capturable(2, 7000, 3000),
        s.captured(3, 10_000),
        s.succeeded(3, 10_000),
      ],
      PAID,
      { authorized: { amount: '100.00' } },
    ],
    [
      'the larger of two captured totals in one second counts',
      [s.capturable(2, 7000, 3000), s.capturable(2, 2000, 8000)],
      'paid: captured 80.00',
    ],
    ['a decline makes the order failed', [s.declined(1), s.failed(1, 'ch_1')], 'failed'],
    [
      "a decline does not end another attempt's authorization of the same second",
      [s.declined(1, 'ch_0'), s.failed(1, 'ch_0'), s.authorized(1)],
      'authorized',
    ],
    ['a failure ends its own attempt', [s.capturable(1, 10_000), s.failed(2, 'ch_1')], 'failed'],
    ['a failure that identifies no attempt ends every attempt', [s.authorized(1), s.bounced(2)], 'failed'],
    [
      'an expiry ends only its own attempt',
      [s.authorized(1, 'ch_0'), s.authorized(2), s.expired(3, 'ch_0')],
      'authorized',
    ],
    [
      'a cancelled payment intent ends every attempt',
      [s.authorized(1, 'ch_0'), s.authorized(2), s.canceled(3)],
      'voided',
    ],
    ["another attempt's failure does not contradict a capture", [paid, s.declined(2, 'ch_0')], PAID],
    [
      'a capture still counts after a failure of its own attempt, and is contradicted',
      [paid, s.declined(2)],
      `${PAID}, contradicted`,
    ],
    [
      'a capture still counts after its charge expires, and is contradicted',
      [s.authorized(1), s.captured(2, 10_000), s.expired(3)],
      `${PAID}, contradicted`,
    ],
    ['a completed Checkout Session alone creates no order', [s.checkedOut(1, 'A8')], 'no order'],
  ]);

  const UNCAPTURED = { status: 'succeeded', amount_captured: 0, amount_refunded: 0 };

  test.each([
    ['a charge that is still pending gives no facts', 'charge.succeeded', { ...UNCAPTURED, status: 'pending' }, []],
    ['an update of an uncaptured charge gives no facts', 'charge.updated', UNCAPTURED, []],
    ['the release of part of a hold gives no facts', 'charge.refunded', { ...UNCAPTURED, amount_refunded: 4000 }, []],
    [
      'the release of a whole hold gives a void',
      'charge.refunded',
      { ...UNCAPTURED, amount_refunded: 10_000 },
      [{ kind: 'void', currency: 'EUR' }],
    ],
    [
      'a payment intent with money to capture gives an authorization',
      'payment_intent.amount_capturable_updated',
      { amount_received: 0, amount_capturable: 6000 },
      [{ kind: 'authorization', amount: '60.00' }],
    ],
    [
      'a payment intent with nothing to capture gives no facts',
      'payment_intent.amount_capturable_updated',
      { amount_received: 0, amount_capturable: 0 },
      [],
    ],
  ])('%s', (_, type, members, facts) => expect(factsOfStripeEvent(type, members)).toMatchObject(facts));

  test('the charge is the order if there is no payment intent', () => {
    const legacy = stripe(null);
    const bodies = [legacy.paid(1), legacy.refund(2, 'succeeded', 1), legacy.dispute(3, 'won')];
    expect(bodies.map((body) => read(body).orders[0].orderId)).toEqual(['ch_1', 'ch_1', 'ch_1']);
  });

  test.each([
    ['isk', '100'],
    ['ugx', '100'],
    ['mga', '10000.00'],
    ['jpy', '10000'],
    ['huf', '100.00'],
    ['kwd', '10.000'],
  ])('an amount of 10000 in %s is read as %s', (currency, amount) => {
    expect(amountOf(read(stripe('o', undefined, currency).paid(1)))).toBe(amount);
  });
});
