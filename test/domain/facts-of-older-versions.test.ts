import { readFact } from '../../lambda/domain/stored-forms';
import { amend, auth, capture, dispute, fact, orderOf, refund, reversal, total } from './facts';

// These tests put new facts beside those that version 0.2 stored, or beside an amendment that was made under it.

test('a late Stripe refund event does not outrank a stored cumulative total that has since fallen', () => {
  const stored = [total(2, 40), total(5, 0)];
  const late = [capture(1, 100, { uncaptured: '0.00' }), refund(2, 40, 'refunded', { release: 'presumed' })];
  expect(orderOf([...stored, ...late])).toMatchObject({ status: 'paid', refunds: [] });
});

test('a late adjustment does not outrank a later one that was stored as a plain authorization', () => {
  const facts = [auth(1, 100), auth(3, 80), auth(2, 120, { adjusts: true }), auth(9, 100)];
  expect(orderOf(facts).authorized.amount).toBe('80.00');
});

test('a reversal that an operator has recorded already does not win a second dispute', () => {
  const [first, second] = ['D1', 'D2'].map((id, n) => dispute(n + 1, 'lost', { id, stage: 1, eventId: id }));
  const recorded = amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: ['D1'] });
  const states = (when) => orderOf([first, second, reversal(when), recorded]).disputes.map(({ state }) => state);
  // The amendment is made in second 99, so it cannot be of a reversal after that.
  expect([states(3), states(100)]).toEqual([
    ['won', 'lost'],
    ['won', 'won'],
  ]);
});

test.each([
  ['a session', fact('reference', 5, null, { reference: 'old' }), capture(1, 9, { reference: 'new' })],
  [
    'a Razorpay capture',
    capture(1, 9, { id: 'pay_1', attempt: 'pay_1', reference: 'old' }),
    capture(5, 9, { reference: 'new', fallback: true }),
  ],
])('the stored reference of %s counts as a fallback reference', (_, stored, later) => {
  expect(orderOf([readFact(stored), later]).reference).toBe('new');
});
