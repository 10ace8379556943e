import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { PAID, partlyRefunded, reader, testScenarios } from './scenarios';
import { factsOfStripeEvent, withObject } from './stripe-events';

// If the shop's own API call uses a version before 2025-03-31, Stripe reports the release of a hold as a refund.
// The titles say "an old call" for such a call. The webhook endpoint has a version of its own, which may differ.

const read = reader('stripe');

describe('at Stripe,', () => {
  const s = stripe('o');
  const old = stripe('o', STRIPE_VERSIONS.old);
  const PARTLY_CAPTURED = 'paid: captured 60.00';
  const UNCAPTURED = { status: 'succeeded', amount_captured: 0, amount_refunded: 0 };

  testScenarios(read, [
    [
      "an old call's release is no refund at a current endpoint",
      [s.captured(2, 6000, 4000), s.refund(2, 'succeeded', 4000)],
      PARTLY_CAPTURED,
      { refunds: [] },
    ],
    [
      'a release that is dated a moment after the capture is no refund',
      [s.captured(2, 6000, 4000), s.refund(5, 'succeeded', 4000)],
      PARTLY_CAPTURED,
    ],
    [
      'a later refund of the same amount is no release',
      [s.captured(2, 6000, 4000), s.refund(60, 'succeeded', 4000, 're_2')],
      'partially_refunded: captured 60.00, refunded 40.00',
    ],
    [
      "a current call's refund counts in full at an old endpoint",
      [old.captured(2, 6000), old.refundedSoFar(60, 6000, 1500)],
      'partially_refunded: captured 60.00, refunded 15.00',
      { refunds: [{ id: 'ch_1', amount: '15.00' }] },
    ],
    [
      'the release of a hold that an old call cancels is no refund',
      [s.authorized(1), s.refund(2, 'succeeded', 10_000), s.canceled(2)],
      'voided',
    ],
    [
      'the release of a hold that expires is no refund',
      [s.authorized(1), s.refund(2, 'succeeded', 10_000), s.expired(2)],
      'voided',
    ],
    [
      'the release of an expired attempt is no refund of a captured attempt',
      [s.expired(1, 'ch_0'), withObject(s.refund(1, 'succeeded', 10_000), { charge: 'ch_0' }), s.paid(2)],
      PAID,
    ],
    [
      "an old endpoint's single refund counts once the payment intent shows a full capture",
      [old.succeeded(1, 10_000), old.refund(3, 'succeeded', 3000)],
      partlyRefunded('30.00'),
    ],
    [
      "a current endpoint's cumulative total does not count until charge.captured comes",
      [s.refundedSoFar(3, 6000, 4000)],
      PARTLY_CAPTURED,
    ],
    [
      "an old endpoint's single refund does not count until charge.captured comes",
      [old.succeeded(2, 6000), old.refund(2, 'succeeded', 4000)],
      PARTLY_CAPTURED,
    ],
  ]);

  test("an old endpoint's cumulative total is read without the uncaptured amount", () => {
    const charge = { ...UNCAPTURED, amount_captured: 6000, amount_refunded: 5500 };
    expect(factsOfStripeEvent('charge.refunded', charge, '2024-06-20')[1]).toMatchObject({
      kind: 'refund_total',
      amount: '15.00',
    });
  });
});

describe.each([STRIPE_VERSIONS.old, STRIPE_VERSIONS.older])('at Stripe version %s,', (version) => {
  const old = stripe('o', version);
  const partCaptured = [old.authorized(1), old.captured(2, 6000, 4000), old.refund(2, 'succeeded', 4000)];

  testScenarios(read, [
    [
      'the release of the rest of a hold is no refund',
      [...partCaptured, old.refundedSoFar(2, 6000, 4000)],
      'paid: captured 60.00',
    ],
    [
      'what is refunded beyond the release counts',
      [...partCaptured, old.refundedSoFar(3, 6000, 5500), old.refund(3, 'succeeded', 1500, 're_2')],
      'partially_refunded: captured 60.00, refunded 15.00',
    ],
    ['the refunded total is never below zero', [old.authorized(1), old.captured(2, 6000)], 'paid: captured 60.00'],
    [
      'the release of a cancelled hold is no refund',
      [old.authorized(1), old.refundedSoFar(2, 0, 10_000), old.refund(2, 'succeeded', 10_000), old.canceled(2)],
      'voided',
    ],
    [
      'a charge that shows its whole hold as refunded voids the order',
      [old.authorized(1), old.refundedSoFar(2, 0, 10_000)],
      'voided',
    ],
  ]);
});
