import { DECLINED, ebp, sums } from '../support/payloads';
import { expectOrderFrom } from './events';
import { capture, isContradicted, NO_ID, orderOf, refund } from './facts';

// EBP gives its refunds no id, so a refund is known by its state, amount and time.

describe('at EBP,', () => {
  test.each([
    [
      'a refund answers a request of the same second',
      [ebp.requested('o', 300, 1), ebp.refunded('o', 300, 1)],
      { status: 'refunded', totals: { EUR: sums(null, '0.00', '3.00') } },
    ],
    [
      'a failed refund ends its request',
      [ebp.requested('o', 300, 1), ebp.refunded('o', 300, 2, DECLINED)],
      { status: 'paid', totals: { EUR: sums(null, '0.00', '0.00') }, anomalies: [] },
    ],
    [
      'a failed refund contradicts an earlier refund of the same amount',
      [ebp.captured('o', 500, 1), ebp.refunded('o', 100, 2), ebp.refunded('o', 100, 3, DECLINED)],
      { anomalies: ['contradicted'] },
    ],
    [
      'a failed refund contradicts a refund of the same amount and second',
      [
        ebp.captured('o', 500, 1),
        ebp.requested('o', 100, 2),
        ebp.refunded('o', 100, 3),
        ebp.refunded('o', 100, 3, DECLINED),
      ],
      { anomalies: ['contradicted'] },
    ],
    [
      'a failed refund that answers an open request contradicts nothing',
      [
        ebp.captured('o', 500, 1),
        ebp.refunded('o', 100, 2),
        ebp.requested('o', 100, 3),
        ebp.refunded('o', 100, 4, DECLINED),
      ],
      { anomalies: [] },
    ],
    [
      'a failed refund does not contradict a later refund',
      [ebp.captured('o', 500, 1), ebp.refunded('o', 100, 2, DECLINED), ebp.refunded('o', 100, 3)],
      { anomalies: [] },
    ],
    [
      'a failed refund does not contradict a refund of another amount',
      [ebp.captured('o', 500, 1), ebp.refunded('o', 100, 2), ebp.refunded('o', 101, 3, DECLINED)],
      { anomalies: [] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});

describe('a failed refund without an id', () => {
  const refundWithoutId = (second, state) => refund(second, 25, state, NO_ID);

  test('does not contradict an earlier refund that has an id', () => {
    const facts = [capture(1, 50), refund(2, 5, 'refunded'), refund(3, 5, 'failed', NO_ID)];
    expect(orderOf(facts)).toMatchObject({ anomalies: [] });
  });

  test('is a contradiction if it comes between two refunds of its amount', () => {
    const facts = [refundWithoutId(1, 'refunded'), refundWithoutId(3, 'failed'), refundWithoutId(5, 'refunded')];
    expect(isContradicted(facts)).toBe(true);
  });
});
