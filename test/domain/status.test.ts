import { DECLINED, ebp } from '../support/payloads';
import { orderFrom } from '../support/reading';
import { expectOrderFrom } from './events';
import {
  auth,
  cancel,
  capture,
  fact,
  failure,
  foldOrder,
  orderOf,
  refund,
  setCaptured,
  setRefunded,
  USD,
} from './facts';

test('there is no order without facts, and a failed refund request or a failed void at EBP creates none', () => {
  expect(foldOrder([])).toBeNull();
  expect(orderFrom('ebp', ebp.requested('o', 100, 1, DECLINED), ebp.voided('o', null, 1, DECLINED))).toBeNull();
});

test('a reference and an amendment create no order', () => {
  expect(orderOf([fact('reference', 1, null, { reference: 'S-1' }), setCaptured(1, 60)])).toBeNull();
});

test.each([
  ['a failed capture alone makes the order failed', [capture(2, 50, { state: 'failed' })], { status: 'failed' }],
  [
    'a pending refund in one of two currencies makes the order refund_in_progress',
    [capture(1, 50), refund(2, 5, 'pending', USD)],
    { status: 'refund_in_progress' },
  ],
  [
    'the order is partially_refunded if one currency is refunded in full and another in part',
    [capture(1, 50), refund(2, 5, 'refunded'), refund(2, 5, 'refunded', { id: 'R2', ...USD })],
    { status: 'partially_refunded' },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

test.each([
  ['a failed refund and a void make the order voided', [refund(2, 5, 'failed'), cancel(3)], 'voided'],
  [
    'a failed refund and a failed capture make the order failed',
    [refund(2, 5, 'failed'), capture(3, 5, { state: 'failed' })],
    'failed',
  ],
  [
    'a failed refund of a plain authorization implies that the order is paid',
    [refund(2, 5, 'failed'), auth(1, 5)],
    'paid',
  ],
  [
    'a failed refund of a debit that is under way leaves the order authorized',
    [refund(2, 5, 'failed'), auth(1, 5, { processing: true })],
    'authorized',
  ],
  [
    'a reversed refund implies that the order is paid, in spite of a decline',
    [refund(2, 5, 'reversed'), failure(1, null)],
    'paid',
  ],
  ['a captured total from a report creates a paid order', [setCaptured(1, 50, { file: 'f' })], 'paid'],
  ['a refunded total from a report creates a refunded order', [setRefunded(5, { file: 'f' })], 'refunded'],
  [
    'an order from a report is failed once an operator sets its captured total to zero',
    [setCaptured(1, 50, { file: 'f' }), setCaptured(2, 0)],
    'failed',
  ],
  ["an operator's amendment alone gives no status", [setCaptured(1, 50)], undefined],
])('%s', (_, facts, status) => expect(orderOf(facts)?.status).toBe(status));

describe('at EBP,', () => {
  test.each([
    [
      'a captured order stays paid after a void',
      [ebp.captured('o', 900, 1), ebp.voided('o', null, 2)],
      { status: 'paid' },
    ],
    [
      'a voided order stays voided after a later failure',
      [ebp.voided('o', 0, 1), ebp.authorized('o', 500, 2), ebp.authorized('o', 500, 3, DECLINED)],
      { status: 'voided' },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});
