import {
  amend,
  capture,
  datedDispute,
  dispute,
  isContradicted,
  orderOf,
  reversal,
  SEEN,
  setOutcome,
  setReturned,
} from './facts';

// Part of the money of a lost dispute can come back. Stripe reports that in the dispute's balance transactions, and an
// operator can set the returned amount with an amendment.

test('the larger returned amount counts if lists of balance transactions have the same length and second', () => {
  const lost = (returned) => datedDispute('D1', 1, 'lost', { balanceTransactions: { count: 2, returned } });
  expect(orderOf([lost('2.00'), lost('4.00'), lost(null)]).disputes).toMatchObject([{ returned: '4.00' }]);
});

test('an unknown returned amount is no contradiction once an amendment has set the dispute to won', () => {
  const lost = datedDispute('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: null }, ...SEEN });
  expect(isContradicted([lost, setOutcome('won')])).toBe(false);
});

describe('an amended returned amount', () => {
  const PAID = capture(1, 100, SEEN);

  test.each([
    ['reduces what is charged back', null, []],
    ['counts once if the provider reports the same amount', '4.00', []],
    ['is contradicted if the provider reports another amount', '5.00', ['contradicted']],
  ])('%s', (_, returned, anomalies) => {
    const later = returned ? [dispute(3, 'lost', { stage: 1, balanceTransactions: { count: 2, returned } })] : [];
    const set = amend(1, { sets: 'dispute', id: 'D1', state: 'lost', returned: '4.00', seen: ['seen'] });
    expect(orderOf([PAID, dispute(2, 'lost', { stage: 1, ...SEEN }), set, ...later])).toMatchObject({
      totals: { EUR: { chargedBack: '5.00', net: '95.00' } },
      disputes: [{ returned: '4.00' }],
      anomalies,
    });
  });

  test('accounts for one reversal of that amount, and is contradicted by a second', () => {
    const facts = [dispute(2, 'lost', SEEN), amend(1, { sets: 'dispute', id: 'D1', returned: '4.00', seen: ['seen'] })];
    const part = (id) => reversal(3, { id, amount: '4.00' });
    expect(orderOf([...facts, part('V1')]).anomalies).toEqual([]);
    expect(orderOf([...facts, part('V1'), part('V2')]).anomalies).toEqual(['contradicted']);
  });

  test('is contradicted by a reversal of another amount', () => {
    const facts = [datedDispute('D1', 1, 'lost'), setReturned('4.00'), reversal(2, { amount: '3.00' })];
    expect(isContradicted(facts)).toBe(true);
  });
});
