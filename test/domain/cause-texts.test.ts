import { permutations } from '../support/reading';
import {
  amend,
  auth,
  cancel,
  capture,
  causesOf,
  datedDispute,
  dispute,
  failure,
  foldOrder,
  HAS_SEEN,
  NO_ID,
  refund,
  reversal,
  SEEN,
  setCaptured,
  setRefunded,
  setReturned,
  USD,
} from './facts';

// A review stores the causes of an order's anomalies as text, so these texts must never change.
// In them, 1780272000 is `timeAt(0)`, and amounts have 18 decimals.

test.each([
  [[refund(1, 5, 'refunded')], ['captured_amount_unknown EUR']],
  [
    [capture(1, 5), capture(1, 5, { id: 'C2', ...USD })],
    ['currency_mismatch EUR', 'currency_mismatch USD', 'multiple_captures id C1', 'multiple_captures id C2'],
  ],
  [[capture(1, 5), refund(2, 7, 'refunded')], ['over_refunded EUR 2000000000000000000']],
  [[capture(1, 5), failure(2, null, { captureId: 'C1' })], ['contradicted failed capture id C1']],
  [
    [capture(1, 5), refund(2, 1, 'refunded', NO_ID), refund(3, 1, 'failed', NO_ID)],
    ['contradicted failed refund 1000000000000000000 1780272003'],
  ],
  [[auth(1, 5), capture(2, 5), cancel(3)], ['contradicted void of captured money 1780272003']],
  [[capture(1, 5), setCaptured(1, 6)], ['contradicted captured since the amendment EUR 5000000000000000000 0']],
  [
    [dispute(1, 'lost'), amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: [] })],
    ['contradicted disputed since the amendment D1 lost'],
  ],
])('the causes of order %# keep their stored texts', (facts, causes) => {
  expect(causesOf(facts)).toEqual(causes);
});

test.each([
  ['reversal of no dispute V1', [reversal(1)]],
  [
    'reversal of no dispute V2',
    [
      datedDispute('D1', 1, 'lost'),
      setReturned('4.00'),
      ...['V1', 'V2'].map((id) => reversal(2, { id, amount: '4.00' })),
    ],
  ],
  ['failed capture amended', [setCaptured(1, 50), capture(5, 50, { state: 'failed' })]],
  ['unclear return D1', [datedDispute('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: null } })]],
  [
    'returned since the amendment D1 4000000000000000000',
    [datedDispute('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: '4.00' } }), setReturned('2.00')],
  ],
  ['refunded since the amendment EUR 7000000000000000000', [capture(1, 9), setRefunded(5), refund(2, 7, 'refunded')]],
  ['refunded since the amendment EUR 1 failed', [capture(1, 9), setRefunded(5), refund(2, 5, 'failed')]],
])('the cause "contradicted %s" keeps its stored text', (cause, facts) => {
  for (const shuffled of permutations(facts)) expect(causesOf(shuffled)).toEqual([`contradicted ${cause}`]);
});

test('a review that version 0.2 stored still covers the void of an amended, implied capture', () => {
  const causes = ['contradicted captured since the amendment EUR null 0'];
  const facts = [auth(1, 50), capture(1, 50, { state: 'implied', ...SEEN }), setCaptured(1, 50, HAS_SEEN), cancel(2)];
  expect(foldOrder([...facts, setCaptured(2, 0, { sets: 'reviewed', causes })]).reviewed).toEqual(['contradicted']);
});
