import { onlyNewAliases, staleCause } from '../../lambda/domain/changes';
import { readFact } from '../../lambda/domain/stored-forms';
import { amend, auth, cancel, capture, fact, notice, orderOf, refund, reversal, total } from './facts';

// New facts beside those that 0.2 stored, or beside an amendment that was made under it.

test('a late notice of a refund does not outrank the total that has since fallen', () => {
  const stored = [total(2, 40), total(5, 0)];
  const late = [capture(1, 100, { uncaptured: '0.00' }), refund(2, 40, 'refunded', { release: 'presumed' })];
  expect(orderOf([...stored, ...late])).toMatchObject({ status: 'paid', refunds: [] });
});

test('a late adjustment does not outrank a later one that was stored as a plain authorization', () => {
  const facts = [auth(1, 100), auth(3, 80), auth(2, 120, { adjusts: true }), auth(9, 100)];
  expect(orderOf(facts).authorized.amount).toBe('80.00');
});

test('a reversal that a person has booked already does not win a second dispute', () => {
  const [first, second] = ['D1', 'D2'].map((id, n) => notice(n + 1, 'lost', { id, stage: 1, eventId: id }));
  const booked = amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: ['D1'] });
  const states = (when) => orderOf([first, second, reversal(when), booked]).disputes.map(({ state }) => state);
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
])('the stored reference of %s may be a lesser one', (_, stored, told) => {
  expect(orderOf([readFact(stored), told]).reference).toBe('new');
});

test('an alias that a full list pushes out is no loss', () => {
  const [before, after, less] = ['bcdefghijk', 'abcdefghijk', 'acdefghijk'].map((letters) =>
    orderOf([capture(1, 9, { aliases: [...letters] })]),
  );
  expect([onlyNewAliases(before, after), onlyNewAliases(before, less)]).toEqual([['a'], undefined]);
});

test('a review of a stale hold does not cover a new one of the same amount', () => {
  const causeOf = (...facts) => staleCause(orderOf(facts), facts);
  expect(causeOf(auth(1, 9), auth(2, 9))).toBe(causeOf(auth(1, 9)));
  expect(causeOf(auth(1, 9), cancel(2), auth(3, 9))).not.toBe(causeOf(auth(1, 9)));
});
