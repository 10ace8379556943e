import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { timeAt } from '../support/payloads';
import { permutations } from '../support/reading';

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
export const total = (second, amount) => fact('refund_total', second, amount, { id: 'T' });
export const notice = (second, state, more) =>
  fact('dispute', second, 9, {
    id: 'D1',
    state,
    providerStatus: 'S',
    respondBy: null,
    reason: null,
    dated: Boolean(more?.stage),
    ...more,
  });
export const amend = (sequence, change) =>
  fact('amendment', 99, null, { sequence, eventId: `a${sequence}`, ...change });
export const setCaptured = (sequence, amount, more) =>
  amend(sequence, { sets: 'captured', amount: `${amount}.00`, seen: [], ...more });
export const setRefunded = (amount, more) => amend(1, { sets: 'refunded', amount: `${amount}.00`, seen: [], ...more });
/** A dated notice of that dispute. */
export const told = (id, second, state, more) => notice(second, state, { id, stage: 1, ...more });
export const reversal = (second, more) =>
  fact('dispute_reversal', second, 9, { id: 'V1', providerStatus: 'S', ...more });

export const [USD, NO_ID, SEEN] = [{ currency: 'USD' }, { id: null }, { eventId: 'seen' }];

/** The order that the facts give in every sequence. */
export function orderOf(facts) {
  const [order, ...others] = permutations(facts).map(foldOrder);
  for (const other of others) expect(other).toEqual(order);
  return order;
}

export const isContradicted = (facts) => orderOf(facts).anomalies.includes('contradicted');
