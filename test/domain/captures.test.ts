import { ebp, eximpe, sums } from '../support/payloads';
import { expectOrderFrom } from './events';
import { capture, orderOf, USD } from './facts';

test.each([
  [
    'a recapture overrides a failure of the same second, and has its own amount',
    [capture(1, 90, { state: 'failed' }), capture(1, 50, { state: 'recaptured' })],
    { totals: { EUR: { captured: '50.00' } } },
  ],
  [
    'a capture that is reported in two currencies counts in only one',
    [capture(1, 50), capture(1, 50, USD)],
    { totals: { EUR: { captured: null } } },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

describe('at EBP,', () => {
  test.each([
    [
      'distinct captures add up',
      [ebp.captured('o', 900, 1), ebp.captured('o', 900, 2)],
      { totals: { EUR: sums('18.00', '0.00', '0.00') }, anomalies: ['multiple_captures'] },
    ],
    [
      'a capture that is reported again with another exponent counts once',
      [ebp.captured('o', 900, 1), ebp.captured('o', '9000', 1, { exponent: 3 })],
      { totals: { EUR: sums('9.00', '0.00', '0.00') }, anomalies: [] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});

describe('at EximPe,', () => {
  test.each([
    [
      'a payment without an amount makes the order paid',
      [eximpe.paid('o', null, 1, { merchant_reference_id: 'shop-7' })],
      { status: 'paid', reference: 'shop-7', totals: { INR: sums(null, '0.00', '0.00') }, anomalies: [] },
    ],
    [
      'a capture has the latest amount that was reported for it',
      [eximpe.paid('o', 90, 1), eximpe.paid('o', 80, 2), eximpe.paid('o', null, 3)],
      { totals: { INR: sums('80.00', '0.00', '0.00') } },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));
});
