// Refunds that have an id.
//
// Who: EximPe, Stripe, Adyen, Razorpay, Paddle, Square and described providers.
// Problem: One refund is reported several times as it moves from pending to an outcome, and a bank can still reject it
// after a success. The providers' dates are not always fine or honest enough to put these events in order.
// Rule: A refund has its latest outcome, and is pending while it has none. These are the exceptions:
// - Within one second, EximPe's `reversed` beats `refunded`, which beats `failed`, because its REFUND_FAILED may only mean
//   "not confirmed yet". At the other providers a failure beats a success of the same second (`undoes: 'same_second'`).
// - Adyen's failure beats a success of any date, because its retries carry later dates (`undoes: 'any_date'`).
// - A pending event after a failure means that the refund is being tried again, as at EximPe. After a success it changes
//   nothing, unless it is Stripe's `requires_action`, where the bank has sent the money back (`undoes: 'earlier'`).
// Example: R1 is pending at 10:00, refunded at 10:01 and failed at 15:00, so it does not count. If it is initiated again
// at 16:00, it is pending.

import type { RefundFact, RefundState } from '../../fact';
import type { Refund } from '../../order';
import { groupBy, highest, type Rank, sortedBy } from '../../ranking';
import { secondOf } from '../../time';
import { pickLatestAmount } from './repeated-amounts';

/** Within one second a state beats those that are listed before it, unless an event's `undoes` says otherwise. */
export const REFUND_STATE_ORDER: readonly RefundState[] = ['pending', 'failed', 'refunded', 'reversed'];

/** A refund with the two times that say whether a cumulative total includes it. */
export interface DatedRefund {
  readonly refund: Refund;
  readonly createdSecond: number;
  /** The second of its first failure, or infinity if it never failed. */
  readonly failedSecond: number;
}

/** Returns one refund for each id, sorted by id. */
export function resolveRefundsWithId(events: readonly RefundFact[]): DatedRefund[] {
  const refunds = groupBy(events, ({ id }) => String(id)).map(refundFrom);
  return sortedBy(refunds, ({ refund }) => [String(refund.id)]);
}

function refundFrom(events: [RefundFact, ...RefundFact[]]): DatedRefund {
  const { id, amount, currency } = pickLatestAmount(events);
  const failures = events.filter(({ state }) => state === 'failed');
  return {
    refund: { id, at: null, state: stateFrom(events), amount, currency },
    createdSecond: earliest(events.map(({ createdAt, at }) => secondOf(createdAt ?? at))),
    failedSecond: earliest(failures.map(({ at }) => secondOf(at))),
  };
}

function stateFrom(events: readonly RefundFact[]): RefundState {
  const outcomes = events.filter(({ state }) => state !== 'pending');
  const outcome = highest(outcomes, rankOfOutcome);
  if (!outcome) return 'pending';

  const pendingSince = events.filter(({ state, at }) => state === 'pending' && secondOf(at) > secondOf(outcome.at));
  const isTriedAgain = outcome.state === 'failed' && pendingSince.length > 0;
  // The only pending event with `undoes` is Stripe's `requires_action`.
  const wasSentBack = pendingSince.some(({ undoes }) => undoes !== undefined);
  return isTriedAgain || wasSentBack ? 'pending' : outcome.state;
}

function rankOfOutcome({ at, state, undoes }: RefundFact): Rank {
  return [
    Number(undoes === 'any_date'),
    secondOf(at),
    Number(undoes === 'same_second'),
    REFUND_STATE_ORDER.indexOf(state),
  ];
}

function earliest(seconds: readonly number[]): number {
  return seconds.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
}
