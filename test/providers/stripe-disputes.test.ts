import { stripe } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import { CHARGED_BACK, DISPUTED, PAID, reader, testScenarios, withDispute } from './scenarios';
import { factsOfStripeEvent } from './stripe-events';

const s = stripe('o');
const read = reader('stripe');
const paid = s.paid(1);

describe('at Stripe,', () => {
  testScenarios(read, [
    [
      'a win after a loss wins the dispute',
      [paid, s.dispute(2, 'needs_response'), s.dispute(3, 'lost'), s.dispute(4, 'won')],
      PAID,
      withDispute('won'),
    ],
    ['an appeal reopens a lost dispute', [paid, s.dispute(3, 'lost'), s.dispute(4, 'appeal_under_review')], DISPUTED],
    ['a loss overrides a win of the same second', [paid, s.dispute(3, 'lost'), s.dispute(3, 'won')], CHARGED_BACK],
    [
      'an inquiry that escalates has the new status and its earlier deadline',
      [paid, s.dispute(2, 'warning_needs_response'), s.dispute(3, 'needs_response', 10_000, 'dp_1', 800)],
      DISPUTED,
      withDispute('open', { providerStatus: 'NEEDS_RESPONSE', respondBy: timeAt(800), reason: 'fraudulent' }),
    ],
    [
      'an inquiry that closes leaves the order paid',
      [paid, s.dispute(2, 'warning_under_review'), s.dispute(2, 'warning_closed', 10_000, 'dp_1', 0)],
      PAID,
      withDispute('closed', { respondBy: null }),
    ],
    [
      'two disputes and a refund that exceed the charge are flagged over_returned',
      [paid, s.refund(2, 'succeeded', 3000), s.dispute(3, 'lost', 4000), s.dispute(4, 'under_review', 5000, 'dp_2')],
      'charged_back: captured 100.00, refunded 30.00, disputed 50.00, chargedBack 40.00, over_returned',
      { totals: { EUR: { net: '30.00' } } },
    ],
  ]);

  test.each([
    ['warning_under_review', 'open'],
    ['appeal_needs_response', 'open'],
    ['appeal_under_review', 'open'],
    ['charge_refunded', 'closed'],
    ['prevented', 'closed'],
  ])('a dispute with the status %s is %s', (status, state) =>
    expect(factsOfStripeEvent('charge.dispute.updated', { status })).toMatchObject([{ state }]),
  );

  test('an unknown dispute status is quarantined', () => {
    expect(read(s.dispute(1, 'novel')).reason).toBe('data.object.status is not a dispute status we know');
  });
});

describe("by Stripe's balance transactions,", () => {
  const lost = (chargedBack, returned) => [
    `charged_back: captured 100.00${chargedBack}`,
    withDispute('lost', { returned }),
  ];

  testScenarios(read, [
    [
      'a lost dispute costs only the part that did not come back',
      [s.paid(1), s.booked(3, 'lost', [-10_000, 4000])],
      ...lost(', chargedBack 60.00', '40.00'),
    ],
    [
      'the longer of two lists in one second decides what came back',
      [s.paid(1), s.booked(3, 'lost', [-10_000]), s.booked(3, 'under_review', [-10_000, 4000])],
      ...lost(', chargedBack 60.00', '40.00'),
    ],
    [
      'a lost dispute never costs less than zero',
      [s.paid(1), s.booked(3, 'lost', [-9000, 9500])],
      ...lost('', '100.00'),
    ],
    [
      'a lost dispute never costs more than its amount',
      [s.paid(1), s.booked(3, 'lost', [-10_000, 1, -10_000])],
      ...lost(', chargedBack 100.00', '0.00'),
    ],
    [
      'a lost dispute costs its whole amount if the only withdrawal is in another currency',
      [s.paid(1), s.booked(3, 'lost', [-9100], 'gbp')],
      CHARGED_BACK,
    ],
    [
      'a lost dispute is contradicted if money came back in another currency',
      [s.paid(1), s.booked(3, 'lost', [-9100, 3000], 'gbp')],
      `${CHARGED_BACK}, contradicted`,
    ],
    [
      'a won dispute has no returned amount',
      [s.paid(1), s.booked(3, 'won', [-9100, 9100], 'gbp')],
      PAID,
      withDispute('won', { returned: '0.00' }),
    ],
    [
      'a dispute that is won and then lost costs its whole amount',
      [s.paid(1), s.booked(3, 'won', [-10_000, 10_000]), s.dispute(4, 'lost')],
      CHARGED_BACK,
    ],
  ]);

  test.each([
    ['zero if there is only the withdrawal', [[-10_000]], '0'],
    ['zero if the only transaction is unreadable', [['n/a']], '0'],
    ['zero if a second transaction is of zero in another currency', [[-10_000], [0, 'usd']], '0'],
    ['the part that came back', [[-10_000], [4000]], '40.00'],
    ['unknown if a second transaction has text before its amount', [[-10_000], ['x4000']], null],
    ['unknown if a second transaction has text after its amount', [[-10_000], ['4000x']], null],
    ['unknown if a second transaction is in another currency', [[-10_000], [4000, 'usd']], null],
  ])('the returned amount of a lost dispute is %s', (_, transactions, returned) => {
    const balance_transactions = transactions.map(([amount, currency = 'eur']) => ({ amount, currency }));
    const [fact] = factsOfStripeEvent('charge.dispute.closed', { status: 'lost', balance_transactions });
    expect(fact.balanceTransactions).toEqual({ count: transactions.length, returned });
  });
});
