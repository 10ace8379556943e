// This module checks what an operator asks of `payhook amend` against the order, and turns it into a change to store.

import type { ListedOrder } from '../../../lambda/aws/orders/order-queries';
import { isoDecimals } from '../../../lambda/domain/currencies';
import { type Change, type DisputeState, type Fact, ofKind } from '../../../lambda/domain/fact';
import { allCauses } from '../../../lambda/domain/fold/account/anomalies';
import { type Ledger, ledgerOf } from '../../../lambda/domain/fold/account/ledger';
import { foldOrder } from '../../../lambda/domain/fold/fold-order';
import { decimalsIn, formatAmount, fromMinor, parseScaled, unitsOf } from '../../../lambda/domain/money';
import type { Order } from '../../../lambda/domain/order';
import { staleCause } from '../../../lambda/domain/stale-orders';
import { UserError } from '../../user-error';
import { isStale } from './attention';

interface DisputeRequest {
  readonly dispute: string;
  readonly state?: DisputeState;
  readonly returned?: string;
}

/** The flags of `amend`, with amounts as they were typed. */
export type AmendmentRequest =
  | { readonly captured: string; readonly currency?: string }
  | { readonly refunded: string; readonly currency?: string }
  | DisputeRequest
  | { readonly reference: string }
  | { readonly reviewed: true }
  | { readonly undo: string };

/** The kinds of fact that can affect each total. Stripe's captures carry its cumulative refund total. */
const RELEVANT_KINDS = {
  captured: ['authorization', 'capture', 'void', 'failure'],
  refunded: ['refund', 'refund_total', 'payment_returned', 'capture'],
};

export function changeOf(request: AmendmentRequest, listed: ListedOrder, facts: readonly Fact[]): Change {
  const { order } = listed;
  const ledger = ledgerOf(facts);
  if ('captured' in request)
    return {
      sets: 'captured',
      ...moneyOf(request.captured, request.currency, order),
      seen: seenFor('captured', ledger),
    };
  if ('refunded' in request)
    return {
      sets: 'refunded',
      ...moneyOf(request.refunded, request.currency, order),
      seen: seenFor('refunded', ledger),
    };
  if ('dispute' in request) return disputeChange(request, order, ledger);
  if ('reference' in request) return { sets: 'reference', reference: request.reference };
  if ('undo' in request) return undoChange(request.undo, facts);
  return reviewChange(listed, ledger, facts);
}

/** Returns the ids of the events that affect a total. It goes by the resolved facts, where a released hold is a void. */
export function seenFor(total: keyof typeof RELEVANT_KINDS, { payment }: Ledger): string[] {
  return eventIdsOf(payment.facts.filter(({ kind }) => RELEVANT_KINDS[total].includes(kind)));
}

function eventIdsOf(facts: readonly Fact[]): string[] {
  return [...new Set(facts.flatMap(({ eventId }) => eventId ?? []))];
}

function reviewChange(listed: ListedOrder, ledger: Ledger, facts: readonly Fact[]): Change {
  const staleState = isStale(listed, Date.now()) ? foldOrder(facts) : null;
  const causes = [...allCauses(ledger), ...(staleState ? [staleCause(staleState, facts)] : [])];
  // The stored order can show an anomaly that today's rules no longer find. The review then has it folded again.
  if (causes.length > 0 || listed.order.anomalies.length > 0) return { sets: 'reviewed', causes };
  throw new UserError('The order has no anomaly to review, and is not stale.');
}

function disputeChange(request: DisputeRequest, order: Order, { payment, disputes }: Ledger): Change {
  const dispute = disputes.find(({ id }) => id === request.dispute);
  if (!dispute) {
    const known = order.disputes.slice(0, 10).map(({ id }) => id);
    throw new UserError(`The order has no dispute ${request.dispute}. It has ${known.join(', ') || 'none'}.`);
  }
  const { id, currency } = dispute;
  const seen = eventIdsOf(ofKind(payment.facts, 'dispute').filter((update) => update.id === id));
  const change = { sets: 'dispute', id, state: request.state, seen } as const;
  if (request.returned === undefined) return change;

  const state = request.state ?? dispute.state;
  if (state !== 'lost')
    throw new UserError(
      `Only of a lost dispute can a part come back, and this one is ${state}. Add --state lost if it is.`,
    );
  const { amount: returned } = moneyOf(request.returned, currency, order);
  if (unitsOf(returned) > unitsOf(dispute.amount))
    throw new UserError(`No more can come back than the dispute's ${dispute.amount} ${currency}.`);
  return { ...change, returned };
}

/** Reads a typed amount. The currency may be left out if the order has exactly one. */
function moneyOf(text: string, given: string | undefined, { totals }: Order): { amount: string; currency: string } {
  const currencies = Object.keys(totals);
  const currency = given?.trim().toUpperCase() ?? (currencies.length === 1 ? currencies[0] : undefined);
  const orderHas = `The order has ${currencies.join(' and ') || 'no currency'}`;
  if (currency === undefined) throw new UserError(`${orderHas}, so name one with --currency.`);
  const inCurrency = currencies.includes(currency) ? totals[currency] : undefined;
  if (!inCurrency && currencies.length > 0) throw new UserError(`${orderHas}, and nothing in ${currency}.`);

  const decimals = isoDecimals(currency) ?? (inCurrency && decimalsIn(inCurrency.refunded));
  if (decimals === undefined) throw new UserError(`${currency} is not an ISO 4217 currency.`);
  const minor = parseScaled(text.trim(), decimals);
  if ('problem' in minor) {
    const example = formatAmount(fromMinor(1250n, 0), decimals);
    throw new UserError(`The amount ${minor.problem}. Write ${currency} in major units, as in ${example}.`);
  }
  return { amount: formatAmount(fromMinor(minor.value, decimals), decimals), currency };
}

function undoChange(id: string, facts: readonly Fact[]): Change {
  const amendments = ofKind(facts, 'amendment');
  const target = amendments.find(({ eventId }) => eventId === id);
  if (!target)
    throw new UserError(`The event ${id} is no amendment of this order. The order's timeline has their ids.`);
  if (target.sets === 'undone')
    throw new UserError('That amendment withdraws another. Make the other one again instead.');
  if (amendments.some((other) => other.sets === 'undone' && other.id === id))
    throw new UserError('That amendment is withdrawn already.');
  return { sets: 'undone', id };
}
