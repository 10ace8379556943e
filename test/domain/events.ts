import { eximpe, timeAt } from '../support/payloads';
import { orderFrom, permutations, read } from '../support/reading';
import { causesOf, foldOrder } from './facts';

// These builders let a test start from a provider's payloads. Every payload is about the order `o`.

export const eximpePayment = (amount = 75, more = {}) => eximpe.paid('o', amount, 1, more);
export const eximpeFailure = (payment_id, second) =>
  eximpe.event('PAYMENT_FAILED', { order_id: 'o', payment_id }, second);
export const eximpeRefund = (amount, id = 'R1') => eximpe.refunded([eximpe.entry('o', id, amount)], 2);
/** Builds a status update of a dispute of 75 rupees. `deadline` and `raised` are times in seconds. */
export const eximpeDispute = (status, deadline, raised, more) =>
  eximpe.dispute('o', status, {
    reply_before: deadline && timeAt(deadline),
    raised_on: raised && timeAt(raised),
    ...more,
  });

/** These are EximPe's statuses for the outcomes of a dispute. */
export const WON = 'CLOSED_IN_MERCHANT_FAVOUR';
export const LOST = 'CLOSED_CUSTOMER_FAVOUR';

/** Checks that the bodies give the expected order, in every sequence in which they can arrive. */
export function expectOrderFrom(provider, bodies, expected) {
  for (const sequence of permutations(bodies)) expect(orderFrom(provider, ...sequence)).toMatchObject(expected);
}

/** Builds a change for `amendedOrder` that sets the captured total. */
export const capturedTotal = (amount, currency = 'INR') => ({ sets: 'captured', amount, currency });

const factsOf = (bodies, idPrefix) =>
  bodies.flatMap((body, n) =>
    read('eximpe', body).orders[0].facts.map((fact) => ({ ...fact, eventId: `${idPrefix}${n}` })),
  );

/** Folds an EximPe order. An operator saw the events `before` and made the `changes`. The events `after` followed. */
export function amendedOrder(before, changes, after = []) {
  const seen = factsOf(before, 'seen');
  const common = {
    kind: 'amendment',
    amount: null,
    currency: null,
    seen: seen.map(({ eventId }) => eventId),
    causes: causesOf(seen),
  };
  // Each amendment is dated earlier than the previous one, as can happen when clocks disagree.
  const amendments = changes.map((change, n) => ({
    ...common,
    ...change,
    at: timeAt(-n),
    sequence: n + 1,
    eventId: `m${n}`,
  }));
  return foldOrder([...seen, ...amendments, ...factsOf(after, 'new')]);
}
