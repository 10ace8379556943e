import { square } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import { CHARGED_BACK, DISPUTED, PAID, partlyRefunded, reader, testScenarios, withDispute } from './scenarios';

describe('at Square,', () => {
  const q = square('o');
  const paid = q.payment(2, 'COMPLETED');

  testScenarios(reader('square'), [
    [
      'an approved payment makes the order authorized',
      [q.payment(1, 'PENDING'), q.payment(1, 'APPROVED')],
      'authorized',
      { reference: 'SHOP-1' },
    ],
    ['a cancellation voids an approved payment', [q.payment(1, 'APPROVED'), q.payment(2, 'CANCELED')], 'voided'],
    ['a failure ends an approved payment', [q.payment(1, 'APPROVED'), q.payment(2, 'FAILED')], 'failed'],
    [
      'a payment counts once, with its tip',
      [q.payment(1, 'APPROVED'), paid, q.payment(3, 'COMPLETED', 1500)],
      'paid: captured 115.00',
    ],
    [
      'a refund belongs to the order of its payment',
      [paid, q.refund(3, 'PENDING', 3000), q.refund(4, 'COMPLETED', 3000), q.payment(4, 'COMPLETED')],
      partlyRefunded('30.00'),
    ],
    [
      'a refund that completes and fails in one second is failed',
      [paid, q.refund(3, 'COMPLETED', 3000), q.refund(3, 'FAILED', 3000)],
      PAID,
    ],
    [
      'a closed inquiry leaves the order paid',
      [paid, q.dispute(3, 'INQUIRY_PROCESSING'), q.dispute(4, 'INQUIRY_CLOSED')],
      PAID,
      withDispute('closed'),
    ],
    [
      'a dispute that requires evidence is open, and has its deadline',
      [paid, q.dispute(3, 'EVIDENCE_REQUIRED')],
      DISPUTED,
      withDispute('open', { respondBy: timeAt(900) }),
    ],
    ['an accepted dispute is lost', [paid, q.dispute(3, 'EVIDENCE_REQUIRED'), q.dispute(4, 'ACCEPTED')], CHARGED_BACK],
    ['a win after a loss wins the dispute', [paid, q.dispute(3, 'LOST'), q.dispute(4, 'WON')], PAID],
  ]);
});
