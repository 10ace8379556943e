// Refunds that have no id.
//
// Who: EBP. Its page "Webhook - Payment Refund Requested" shows an order number, an amount and a time, and no refund id.
// Problem: Nothing says which request a PAYMENT_REFUNDED answers, or whether an event is a retry or a second refund.
// Rule: Events with the same state, amount and second are one. In time order, each request adds to a pending balance,
// and each refund or failure subtracts from it, never below zero. So two equal refunds in one second count once.
// Example: 30 is requested and then 20 is refunded. The order has 20 refunded and 10 pending.

import type { RefundFact } from '../../fact';
import { unitsIn } from '../../money';
import type { Refund } from '../../order';
import { groupBy, type Rank, sortedBy } from '../../ranking';
import { secondOf } from '../../time';
import { REFUND_STATE_ORDER } from './refunds-with-id';
import { pickLatestAmount } from './repeated-amounts';

export interface RefundRequests {
  /** The amount that was requested and has no outcome yet. Each currency with a refund without an id has an entry. */
  readonly openRequests: ReadonlyMap<string, bigint>;
  /** The failures that came while no request was open. Such a failure may be about a refund that had succeeded. */
  readonly unmatchedFailures: readonly RefundFact[];
}

/** A request is not listed as a refund, since nothing could take it off the list again. */
export function resolveRefundsWithoutId(events: readonly RefundFact[]): RefundRequests & { refunds: Refund[] } {
  const distinct = distinctInTimeOrder(events);
  const outcomes = distinct.filter(({ state }) => state !== 'pending');
  return { refunds: outcomes.map(refundFrom), ...matchRequests(distinct) };
}

function distinctInTimeOrder(events: readonly RefundFact[]): RefundFact[] {
  const identityOf = (event: RefundFact): Rank => [
    secondOf(event.at),
    REFUND_STATE_ORDER.indexOf(event.state),
    event.currency,
    unitsIn(event),
  ];
  const distinct = groupBy(events, (event) => identityOf(event).join()).map(pickLatestAmount);
  return sortedBy(distinct, identityOf);
}

function refundFrom({ at, state, amount, currency }: RefundFact): Refund {
  const wholeSecond = at && new Date(secondOf(at) * 1000).toISOString();
  return { id: null, at: wholeSecond, state, amount, currency };
}

function matchRequests(distinct: readonly RefundFact[]): RefundRequests {
  const openRequests = new Map<string, bigint>();
  const unmatchedFailures: RefundFact[] = [];
  // Within one second the requests are already first. A refund then answers a request before a failure does.
  for (const event of sortedBy(distinct, ({ at, state }) => [secondOf(at), Number(state === 'failed')])) {
    const open = openRequests.get(event.currency) ?? 0n;
    if (event.state === 'failed' && open === 0n) unmatchedFailures.push(event);
    const balance = event.state === 'pending' ? open + unitsIn(event) : open - unitsIn(event);
    openRequests.set(event.currency, balance > 0n ? balance : 0n);
  }
  return { openRequests, unmatchedFailures };
}
