import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { PAID, partlyRefunded, reader, refundPending, testScenarios } from './scenarios';
import { factsOfStripeEvent } from './stripe-events';

const s = stripe('o');
const read = reader('stripe');
const paid = s.paid(1);

describe('at Stripe,', () => {
  const old = stripe('o', STRIPE_VERSIONS.old);

  testScenarios(read, [
    [
      'a pending refund makes the order refund_in_progress',
      [paid, s.refund(2, 'pending', 3000)],
      refundPending('30.00'),
    ],
    ['a later failure undoes a refund', [paid, s.refund(2, 'succeeded', 3000), s.refund(9, 'failed', 3000)], PAID],
    [
      'a cancellation in the same second undoes a refund',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(2, 'canceled', 3000)],
      PAID,
    ],
    [
      'a refund that succeeded is pending again once it requires action',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'requires_action', 3000)],
      refundPending('30.00'),
    ],
    [
      'a refund that required action counts again once it succeeds',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'requires_action', 3000), s.refund(4, 'succeeded', 3000)],
      partlyRefunded('30.00'),
    ],
    [
      'a plain pending status does not reopen a refund that succeeded',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'pending', 3000)],
      partlyRefunded('30.00'),
    ],
    [
      'the cumulative total is not added to the single refunds that it includes',
      [paid, s.refund(2, 'succeeded', 3000), s.refundedSoFar(2, 10_000, 3000), s.refund(3, 'succeeded', 500, 're_2')],
      partlyRefunded('35.00'),
    ],
    [
      'the cumulative total counts if no single refund is reported',
      [s.refundedSoFar(3, 10_000, 10_000)],
      'refunded: captured 100.00, refunded 100.00',
    ],
    [
      'a refund that is reported at two API versions counts once',
      [
        old.refund(3, 'succeeded', 3000),
        s.refund(3, 'succeeded', 3000),
        old.refundedSoFar(3, 10_000, 3000),
        s.refundedSoFar(3, 10_000, 3000),
      ],
      partlyRefunded('30.00'),
      { refunds: [{ id: 're_1' }] },
    ],
    [
      'a pending refund stays pending although the cumulative total includes it',
      [old.refundedSoFar(3, 10_000, 3000), old.refund(3, 'pending', 3000)],
      refundPending('30.00'),
    ],
    [
      'a refund that fails stops counting although no new cumulative total comes',
      [old.refundedSoFar(3, 10_000, 3000), old.refund(9, 'failed', 3000, 're_1', 3)],
      PAID,
    ],
    [
      'the cumulative total does not include a refund that failed before it',
      [s.refund(4, 'failed', 3000, 're_1', 3), s.refundedSoFar(5, 10_000, 3000)],
      partlyRefunded('30.00'),
    ],
    [
      'the cumulative total is taken to include a refund that failed in the same second',
      [s.refund(5, 'failed', 3000, 're_1', 3), s.refundedSoFar(5, 10_000, 3000)],
      PAID,
    ],
    [
      'a refund that failed in the second of a cumulative total is not in it if the previous total shows its deduction',
      [s.refundedSoFar(3, 10_000, 5500), s.refund(5, 'failed', 1500, 're_2', 3), s.updated(5, 10_000, 4000)],
      partlyRefunded('40.00'),
    ],
    [
      'a refund between two captures counts',
      [s.updated(1, 4000), s.refund(2, 'succeeded', 1000), s.captured(3, 7000, 1000)],
      'partially_refunded: captured 70.00, refunded 10.00',
    ],
  ]);

  test('a refund without a status gives no facts at an old API version', () =>
    expect(factsOfStripeEvent('refund.updated', {}, '2024-06-20')).toEqual([]));
});

describe.each([STRIPE_VERSIONS.old, STRIPE_VERSIONS.older])('at Stripe version %s,', (version) => {
  const old = stripe('o', version);

  testScenarios(read, [
    [
      'the larger of two cumulative totals in one second counts',
      [old.refundedSoFar(2, 10_000, 1000), old.refundedSoFar(2, 10_000, 3000)],
      partlyRefunded('30.00'),
    ],
    [
      'the cumulative total can fall',
      [old.paid(1), old.refundedSoFar(2, 10_000, 3000), old.updated(3, 10_000, 1000)],
      partlyRefunded('10.00'),
    ],
    [
      'the cumulative total of a failed charge does not count',
      [old.refundedSoFar(2, 10_000, 3000), old.declined(3, 'ch_0')],
      partlyRefunded('30.00'),
    ],
    [
      'only later refunds are added to the cumulative total once the endpoint is upgraded',
      [
        old.refundedSoFar(2, 10_000, 3000),
        s.refund(3, 'succeeded', 3000, 're_1', 2),
        s.refund(4, 'succeeded', 500, 're_2'),
        s.refundedSoFar(4, 10_000, 3500),
      ],
      partlyRefunded('35.00'),
    ],
  ]);
});
