import { allCauses } from '../../lambda/domain/fold/account/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/account/ledger';
import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { timeAt } from '../support/payloads';
import { permutations } from '../support/reading';

// These builders let a test state a rule of docs/orders.md in facts, without any provider's payloads.
// A provider's fact takes its time in seconds and then its amount in whole euros. Either can be null.

export { foldOrder };

export const fact = (kind, second, amount, more) => ({
  kind,
  at: second === null ? null : timeAt(second),
  amount: amount === null ? null : `${amount}.00`,
  currency: 'EUR',
  ...more,
});
export const auth = (second, amount, more) => fact('authorization', second, amount, more);
export const cancel = (second, more) => fact('void', second, null, more);
export const failure = (second, amount, more) => fact('failure', second, amount, more);
export const capture = (second, amount, more) => fact('capture', second, amount, { id: 'C1', ...more });
export const refund = (second, amount, state, more) => fact('refund', second, amount, { id: 'R1', state, ...more });
/** Builds a cumulative refund total, such as Stripe's `amount_refunded`. */
export const total = (second, amount) => fact('refund_total', second, amount, { id: 'T' });
/** Builds a status update of a dispute of 9 euros. The update counts as dated only if it has a `stage`. */
export const dispute = (second, state, more) =>
  fact('dispute', second, 9, {
    id: 'D1',
    state,
    providerStatus: 'S',
    respondBy: null,
    reason: null,
    dated: Boolean(more?.stage),
    ...more,
  });
export const datedDispute = (id, second, state, more) => dispute(second, state, { id, stage: 1, ...more });
export const reversal = (second, more) =>
  fact('dispute_reversal', second, 9, { id: 'V1', providerStatus: 'S', ...more });

export const amend = (sequence, change) =>
  fact('amendment', 99, null, { sequence, eventId: `a${sequence}`, ...change });
export const setCaptured = (sequence, amount, more) =>
  amend(sequence, { sets: 'captured', amount: `${amount}.00`, seen: [], ...more });
export const setRefunded = (amount, more) => amend(1, { sets: 'refunded', amount: `${amount}.00`, seen: [], ...more });
export const setReturned = (amount) => amend(1, { sets: 'dispute', id: 'D1', returned: amount, seen: [] });
export const setOutcome = (state) => amend(1, { sets: 'dispute', id: 'D1', state, ...HAS_SEEN });

export const USD = { currency: 'USD' };
export const NO_ID = { id: null };
/** An amendment with `HAS_SEEN` was made in the knowledge of the facts with `SEEN`. Any other fact is new to it. */
export const SEEN = { eventId: 'seen' };
export const HAS_SEEN = { seen: ['seen'] };

/** Folds the facts in every sequence, checks that the results agree, and returns the order. */
export function orderOf(facts) {
  const [order, ...others] = permutations(facts).map(foldOrder);
  for (const other of others) expect(other).toEqual(order);
  return order;
}

export const isContradicted = (facts) => orderOf(facts).anomalies.includes('contradicted');

/** Returns the causes of the order's anomalies, in the texts that a review stores. */
export const causesOf = (facts) => allCauses(ledgerOf(facts));
