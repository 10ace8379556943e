import { timeAt } from '../support/payloads';
import { capture, orderOf, refund, total } from './facts';

// Stripe reports all that has been refunded so far in `amount_refunded`, as well as each single refund.

describe('a cumulative refund total', () => {
  const createdRefund = (second, amount) => refund(second, amount, 'refunded', { createdAt: timeAt(second) });

  test.each([
    ['is replaced by a later total', [total(2, 10), total(3, 15)], '15.00'],
    [
      'takes the place of an earlier refund, which may be the release of a hold',
      [createdRefund(4, 40), total(5, 15)],
      '15.00',
    ],
    ['is added to a refund that was created after it', [total(5, 15), createdRefund(7, 10)], '25.00'],
    [
      'includes every refund if it has no date',
      [capture(1, 50, { uncaptured: '0.00' }), total(null, 15), createdRefund(7, 10)],
      '15.00',
    ],
  ])('%s', (_, facts, refunded) => expect(orderOf(facts).totals.EUR.refunded).toBe(refunded));

  test('of zero is not listed as a refund', () => {
    expect(orderOf([capture(1, 50), total(2, 0)])).toMatchObject({ refunds: [] });
  });

  test('of zero creates no order', () => {
    expect(orderOf([total(1, 0)])).toBeNull();
  });
});
