import { ebp } from '../support/payloads';
import { eximpeDispute, eximpePayment, eximpeRefund, expectOrderFrom, LOST, WON } from './events';
import { auth, capture, dispute, orderOf, refund, USD } from './facts';

// The anomaly `contradicted` has its own tests, in contradictions.test.ts and beside the rules that can raise it.

test.each([
  [
    'a pending refund with no known capture is flagged captured_amount_unknown',
    [refund(1, 5, 'pending')],
    { anomalies: ['captured_amount_unknown'] },
  ],
  [
    'an authorization does not cover several captures if one has an unknown amount',
    [auth(1, 50), capture(2, 10), capture(2, null, { id: 'C2' })],
    { anomalies: ['multiple_captures'] },
  ],
  [
    'an authorization does not cover several captures if one is in another currency',
    [auth(1, 50), capture(2, 10), capture(2, 10, { id: 'C2', ...USD })],
    { anomalies: ['currency_mismatch', 'multiple_captures'] },
  ],
  [
    'a win of one dispute does not conflict with the loss of another',
    [dispute(1, 'won'), dispute(1, 'lost', { id: 'D2' })],
    { anomalies: [] },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

describe('at EBP,', () => {
  test.each([
    [
      'several captures within the authorization are no anomaly',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 300, 2), ebp.captured('o', 200, 3)],
      { anomalies: [] },
    ],
    [
      'several captures that exceed the authorization are flagged multiple_captures',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 300, 2), ebp.captured('o', 201, 3)],
      { anomalies: ['multiple_captures'] },
    ],
    [
      'a refund of more than was captured is flagged over_refunded',
      [ebp.captured('o', 200, 1), ebp.refunded('o', 300, 2)],
      { status: 'refunded', anomalies: ['over_refunded'] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});

describe('at EximPe,', () => {
  test.each([
    [
      'a full refund and a lost dispute are flagged over_returned',
      [eximpePayment(), eximpeRefund(75), eximpeDispute(LOST)],
      { totals: { INR: { net: '-75.00' } }, anomalies: ['over_returned'] },
    ],
    [
      'a refund and an open dispute that together exceed the payment are flagged over_returned',
      [eximpePayment(), eximpeRefund(0.01), eximpeDispute('NEW')],
      { totals: { INR: { disputed: '75.00', net: '74.99' } }, anomalies: ['over_returned'] },
    ],
    [
      'a full refund and a won dispute are no anomaly',
      [eximpePayment(), eximpeRefund(75), eximpeDispute(WON)],
      { anomalies: [] },
    ],
    ['a lost dispute of the whole payment is no anomaly', [eximpePayment(), eximpeDispute(LOST)], { anomalies: [] }],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));
});
