import { capture, HAS_SEEN, isContradicted, NO_ID, orderOf, refund, SEEN, setRefunded, total, USD } from './facts';

// An operator has set the refunded total. An event that the amendment had not seen counts as later, whatever its date.

describe('an amended refunded total', () => {
  const PAID = capture(1, 100, SEEN);
  const setRefundedTotal = (amount) => setRefunded(amount, HAS_SEEN);
  const refundThenFailure = [refund(1, 25, 'refunded', { ...NO_ID, ...SEEN }), refund(2, 25, 'failed', NO_ID)];

  test.each([
    ['counts although no refund was reported', 30, [], 'partially_refunded', []],
    ['overrides a refund that the amendment had seen', 0, [refund(2, 30, 'refunded', SEEN)], 'paid', []],
    ['counts once when the refund is reported', 30, [refund(2, 30, 'refunded')], 'partially_refunded', []],
    ['counts once when a cumulative total reports the same amount', 100, [total(2, 100)], 'refunded', []],
    [
      'is contradicted by a refund of another amount',
      30,
      [refund(2, 10, 'refunded')],
      'partially_refunded',
      ['contradicted'],
    ],
    ['is contradicted by a failed refund', 30, [refund(2, 30, 'failed')], 'partially_refunded', ['contradicted']],
    ['of zero agrees with a failed refund', 0, [refund(2, 30, 'refunded', SEEN), refund(3, 30, 'failed')], 'paid', []],
    ['is flagged if it exceeds what was captured', 101, [], 'refunded', ['over_refunded']],
    [
      'resolves a contradiction that the amendment had seen',
      25,
      [refund(2, 25, 'refunded', { ...NO_ID, ...SEEN }), refund(3, 25, 'failed', { ...NO_ID, ...SEEN })],
      'partially_refunded',
      [],
    ],
  ])('%s', (_, amount, more, status, anomalies) => {
    expect(orderOf([PAID, setRefundedTotal(amount), ...more])).toMatchObject({
      status,
      anomalies,
      totals: { EUR: { refunded: `${amount}.00`, net: `${100 - amount}.00` } },
    });
  });

  test.each([
    [
      'is contradicted by a second failure of a refund without an id',
      [
        refundThenFailure[0],
        { ...refundThenFailure[1], ...SEEN },
        setRefunded(25, HAS_SEEN),
        refund(4, 25, 'failed', NO_ID),
      ],
      true,
    ],
    [
      'resolves no contradiction in another currency',
      [...refundThenFailure.map((fact) => ({ ...fact, ...USD })), setRefunded(0)],
      true,
    ],
    [
      'is contradicted by a new failure of a refund without an id',
      [...refundThenFailure, setRefunded(25, HAS_SEEN)],
      true,
    ],
    [
      'of zero is not contradicted by a new failure of a refund without an id',
      [...refundThenFailure, setRefunded(0, HAS_SEEN)],
      false,
    ],
    ['is contradicted by a reversed refund that it may include', [setRefunded(5), refund(2, 5, 'reversed')], true],
    ['is not contradicted by a pending refund', [setRefunded(5), refund(2, 5, 'pending')], false],
    [
      'is not contradicted by a failed refund in another currency',
      [setRefunded(5), refund(2, 5, 'failed', USD)],
      false,
    ],
    [
      'is not contradicted by a failed refund if the other refunds account for the whole total',
      [refund(1, 5, 'refunded', SEEN), setRefunded(5, HAS_SEEN), refund(2, 7, 'failed', { id: 'R2' })],
      false,
    ],
  ])('%s', (_, facts, contradicted) => expect(isContradicted(facts)).toBe(contradicted));
});
