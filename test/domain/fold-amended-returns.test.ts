import { amend, capture, NO_ID, notice, orderOf, refund, reversal, SEEN, total } from './facts';

// Amendments of what went back: the refunded total, and what came back of a lost dispute.

const PAID = capture(1, 100, SEEN);
const setRefunded = (amount) => amend(1, { sets: 'refunded', amount: `${amount}.00`, currency: 'EUR', seen: ['seen'] });

test.each([
  ['stands alone', 30, [], 'partially_refunded', []],
  ['outranks what it has seen', 0, [refund(2, 30, 'refunded', SEEN)], 'paid', []],
  ['counts once when the refund comes', 30, [refund(2, 30, 'refunded')], 'partially_refunded', []],
  ['or a running total of it', 100, [total(2, 100)], 'refunded', []],
  ['is contradicted by another sum', 30, [refund(2, 10, 'refunded')], 'partially_refunded', ['contradicted']],
  ['and by a failure', 30, [refund(2, 30, 'failed')], 'partially_refunded', ['contradicted']],
  ['agrees with a failure at zero', 0, [refund(2, 30, 'refunded', SEEN), refund(3, 30, 'failed')], 'paid', []],
  ['can be too much', 101, [], 'refunded', ['over_refunded']],
  [
    'settles a doubt that it has seen',
    25,
    [refund(2, 25, 'refunded', { ...NO_ID, ...SEEN }), refund(3, 25, 'failed', { ...NO_ID, ...SEEN })],
    'partially_refunded',
    [],
  ],
])('a refunded total %s', (_, amount, more, status, anomalies) => {
  expect(orderOf([PAID, setRefunded(amount), ...more])).toMatchObject({
    status,
    anomalies,
    totals: { EUR: { refunded: `${amount}.00`, net: `${100 - amount}.00` } },
  });
});

test.each([
  ['stands', null, []],
  ['counts once when the provider says the same', '4.00', []],
  ['is contradicted when it says otherwise', '5.00', ['contradicted']],
])('what a person says came back %s', (_, returned, anomalies) => {
  const later = returned ? [notice(3, 'lost', { stage: 1, balanceTransactions: { count: 2, returned } })] : [];
  const set = amend(1, { sets: 'dispute', id: 'D1', state: 'lost', returned: '4.00', seen: ['seen'] });
  expect(orderOf([PAID, notice(2, 'lost', { stage: 1, ...SEEN }), set, ...later])).toMatchObject({
    totals: { EUR: { chargedBack: '5.00', net: '95.00' } },
    disputes: [{ returned: '4.00' }],
    anomalies,
  });
});

test('the outcome and what came back are set and withdrawn apart', () => {
  const of = (sequence, change) => amend(sequence, { sets: 'dispute', id: 'D1', seen: ['seen'], ...change });
  const facts = [notice(2, 'open', SEEN), of(1, { state: 'lost' }), of(2, { returned: '4.00' })];
  const after = (last) => orderOf([...facts, last]).disputes;
  expect(after(of(3, { state: 'lost' }))).toMatchObject([{ state: 'lost', returned: '4.00' }]);
  expect(after(amend(3, { sets: 'undone', id: 'a1' }))).toMatchObject([{ state: 'open', returned: '0.00' }]);
});

test('one reversal of the part that a person has booked is no contradiction', () => {
  const facts = [notice(2, 'lost', SEEN), amend(1, { sets: 'dispute', id: 'D1', returned: '4.00', seen: ['seen'] })];
  const part = (id) => reversal(3, { id, amount: '4.00' });
  expect(orderOf([...facts, part('V1')]).anomalies).toEqual([]);
  expect(orderOf([...facts, part('V1'), part('V2')]).anomalies).toEqual(['contradicted']);
});
