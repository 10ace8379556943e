import { eximpe, sums } from '../support/payloads';
import { expectOrderFrom } from './events';

describe('at EximPe,', () => {
  const entry = eximpe.entry('o', 'R1', 30);

  test.each([
    [
      'a refund that has two amounts in one second counts with the larger',
      [eximpe.refunded([entry], 1), eximpe.refunded([{ ...entry, amount: 31 }], 1)],
      { totals: { INR: sums(null, '0.00', '31.00') } },
    ],
    [
      'a refund that succeeds and is reversed in one second is reversed',
      [eximpe.refunded([entry], 1), eximpe.refundIs('REVERSED', entry, 1)],
      { status: 'paid' },
    ],
    [
      'a refund that succeeds and fails in one second is refunded',
      [eximpe.refunded([entry], 1), { ...eximpe.refundFailed([entry]), event_time: '2026-06-01 00:00:01.900000' }],
      { status: 'refunded' },
    ],
    [
      'a later failure undoes a refund',
      [eximpe.refunded([entry], 1), eximpe.refundIs('BANK_REJECTED_REFUND', entry, 2)],
      { status: 'paid', refunds: [{ id: 'R1', state: 'failed' }] },
    ],
    [
      'a pending status after a failure makes the refund pending again',
      [eximpe.refundFailed([entry], 1), eximpe.refundIs('INITIATED', entry, 2)],
      { status: 'refund_in_progress' },
    ],
    [
      'a pending status in the second of a failure leaves the refund failed',
      [eximpe.refundFailed([entry], 1), eximpe.refundIs('ON_HOLD', entry, 1)],
      { status: 'paid' },
    ],
    [
      'a pending status after a success leaves the refund refunded',
      [eximpe.refunded([entry], 1), eximpe.refundIs('PROCESSING', entry, 2)],
      { status: 'refunded' },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));
});
