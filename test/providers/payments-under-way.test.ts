import { acme } from '../support/acme';
import { square, stripe } from '../support/more-payloads';
import { PAID, reader, testScenarios } from './scenarios';
import { withObject } from './stripe-events';

// With the setting `processing`, a payment that is under way, such as a bank debit, makes its order authorized.

const UNDER_WAY = { processing: true };

describe('at Stripe,', () => {
  const s = stripe('o');
  const [refunded, cancelled] = ['pending', 'canceled'].map((status, n) =>
    withObject(s.refund(3 + n, status, 10_000), { charge: 'py_1' }),
  );

  testScenarios(reader('stripe'), [
    [
      'a debit that is under way does not count without the setting',
      [s.declined(1), s.debited(2), s.processing(2)],
      'failed',
    ],
    [
      'a debit that is refunded and then bounces makes the order failed',
      [refunded, cancelled, s.declined(4, 'py_1')],
      'failed',
    ],
    ['a failed refund alone still implies a payment', [cancelled], 'paid'],
  ]);

  testScenarios(reader('stripe', UNDER_WAY), [
    [
      'a debit that is under way after a decline makes the order authorized and processing',
      [s.declined(1), s.debited(2), s.processing(2)],
      'authorized',
      UNDER_WAY,
    ],
    [
      'a debit is still under way after its refund is cancelled',
      [s.processing(2), refunded, cancelled],
      'authorized',
      UNDER_WAY,
    ],
    [
      'a debit that bounces makes the order failed',
      [s.processing(2), s.declined(9, 'py_1')],
      'failed',
      { processing: false },
    ],
    [
      'a debit that arrives makes the order paid',
      [s.processing(2), s.succeeded(9, 10_000)],
      PAID,
      { processing: false },
    ],
    [
      'an order with a card authorization beside the debit is not processing',
      [s.authorized(1), s.processing(2)],
      'authorized',
      { processing: false },
    ],
  ]);
});

describe('at Square,', () => {
  const q = square('o');

  testScenarios(reader('square', UNDER_WAY), [
    ['a pending payment makes the order authorized and processing', [q.payment(1, 'PENDING')], 'authorized', UNDER_WAY],
    [
      'a pending payment that is cancelled voids the order, in spite of a failed refund',
      [q.payment(1, 'PENDING'), q.refund(2, 'FAILED', 1), q.payment(2, 'CANCELED')],
      'voided',
    ],
  ]);
});

describe('at a described provider, a payment that is under way', () => {
  testScenarios(reader('acme', UNDER_WAY), [
    ['makes the order authorized and processing', [acme('processing', 'o', 5)], 'authorized', UNDER_WAY],
  ]);
  testScenarios(reader('acme'), [['creates no order without the setting', [acme('processing', 'o', 5)], 'no order']]);
});
