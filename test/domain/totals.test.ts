import { readState } from '../../lambda/domain/stored-forms';
import { ebp, eximpe, sums } from '../support/payloads';
import { orderFrom, permutations } from '../support/reading';
import { eximpeDispute, eximpePayment, expectOrderFrom, LOST } from './events';
import { auth, capture, dispute, foldOrder, orderOf, refund, USD } from './facts';

test.each([
  [
    "amounts are listed with their currency's decimals",
    [refund(1, 5, 'refunded', { amount: '5.000' })],
    { refunds: [{ amount: '5.00' }] },
  ],
  [
    'the net total can be negative',
    [capture(1, 5), refund(2, 5, 'refunded', { amount: '5.25' })],
    { totals: { EUR: { net: '-0.25' } } },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

describe('at EBP,', () => {
  const NO_CURRENCY = { currencyCode: null, exponent: null };

  test.each([
    [
      "an exponent above the currency's adds only the decimals that the amount needs",
      [ebp.captured('o', 9005, 1, { exponent: 3 })],
      { totals: { EUR: sums('9.005', '0.00', '0.00') } },
    ],
    [
      "a currency outside ISO 4217 has the decimals of the provider's exponent",
      [ebp.captured('o', 9000, 1, { currencyCode: 'ZZZ', exponent: 3 })],
      { totals: { ZZZ: sums('9.000', '0.000', '0.000') } },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));

  test('the totals are empty while no currency is known', () => {
    expect(orderFrom('ebp', ebp.authorized('o', null, 1, NO_CURRENCY)).totals).toEqual({});
  });
});

describe('at EximPe,', () => {
  test.each([
    [
      'a partial chargeback reduces the net total by its own amount',
      [eximpePayment(100), eximpeDispute(LOST)],
      { totals: { INR: { disputed: '0.00', chargedBack: '75.00', net: '25.00' } }, anomalies: [] },
    ],
    [
      'the net total is null while the captured amount is unknown',
      [eximpeDispute(LOST)],
      { totals: { INR: { net: null } }, anomalies: [] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));
});

describe('in the lists of an order,', () => {
  test('open disputes come first', () => {
    const facts = [dispute(1, 'won'), dispute(1, 'open', { id: 'D2' })];
    expect(orderOf(facts)).toMatchObject({ disputes: [{ id: 'D2' }, { id: 'D1' }], unlisted: 0 });
  });

  test('refunds that do not fit still count in the totals', () => {
    const order = orderFrom(
      'eximpe',
      eximpe.refunded(Array.from({ length: 2000 }, (_, n) => eximpe.entry('o', `R${n}`, 0.01))),
    );
    expect(order.totals.INR.refunded).toBe('20.00');
    expect(order.unlisted).toBeGreaterThan(0);
    expect(order.refunds.length + order.unlisted).toBe(2000);
  });

  test('disputes that do not fit still count in the totals, also once the state is stored', () => {
    const lost = ['D1', 'D2', 'D3'].map((id) => dispute(1, 'lost', { id, reason: 'x'.repeat(100_000) }));
    const expected = { totals: { EUR: { chargedBack: '27.00' } }, unlisted: 1 };
    expect([foldOrder(lost), readState(foldOrder(lost))]).toMatchObject([expected, expected]);
  });
});

test('a stored state has its totals sorted by currency, however DynamoDB returns them', () => {
  const state = foldOrder([capture(1, 5), auth(1, 5, USD), auth(1, 5, { currency: 'GBP' })]);
  for (const totals of permutations(Object.entries(state.totals)).map(Object.fromEntries))
    expect(Object.keys(readState({ ...state, totals }).totals)).toEqual(['EUR', 'GBP', 'USD']);
});
