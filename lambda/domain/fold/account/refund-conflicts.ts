// Events that conflict with a refund that counts, or with a refunded total that an operator has set.

import type { RefundFact } from '../../fact';
import { moneyKey, unitsIn } from '../../money';
import type { Refund } from '../../order';
import { sortedBy } from '../../ranking';
import { isAfter, secondOf } from '../../time';
import { type Amendment, splitBySeen } from '../amendments';
import type { Payment } from '../resolve/payment';
import { type ResolvedRefunds, refundedIn, resolveRefunds } from '../resolve/refunds';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

export function refundConflicts(ledger: Ledger): Contradiction[] {
  const amendments = [...ledger.amendments.refunded.values()];
  return [
    ...unamendedFailures(ledger.payment, amendments),
    ...amendments.flatMap((amendment) => conflictsWithAmendment(amendment, ledger.payment)),
  ];
}

/**
 * EBP's refunds have no id. Suppose that 25 is refunded, and a refund of 25 then fails while no request is open. The
 * failure may be about that same refund, and the buyer may not have the money.
 */
function failuresOfCompletedRefunds({ unmatchedFailures, refunds }: ResolvedRefunds): RefundFact[] {
  const completed = refunds.filter(({ id, state }) => id === null && state === 'refunded');
  const latestFirst = sortedBy(completed, ({ at }) => [-secondOf(at)]);
  // A map keeps the last entry for each key, which here is the earliest refund.
  const earliestByAmount = new Map(latestFirst.map((refund) => [moneyKey(refund), refund]));
  return unmatchedFailures.filter((failure) => {
    const refund = earliestByAmount.get(moneyKey(failure));
    return refund !== undefined && !isAfter(refund.at, failure.at);
  });
}

/** An operator answers such a failure by setting the refunded total after seeing it, or by setting it to zero. */
function unamendedFailures(payment: Payment, amendments: readonly Amendment<'refunded'>[]): Contradiction[] {
  const keyOf = (failure: RefundFact): string => `${moneyKey(failure)} ${secondOf(failure.at)}`;
  const amended = amendments.flatMap((amendment) => {
    const covered = unitsIn(amendment) === 0n ? payment : resolveRefunds(splitBySeen(amendment, payment.facts).seen);
    return failuresOfCompletedRefunds(covered).filter(({ currency }) => currency === amendment.currency);
  });
  const amendedKeys = new Set(amended.map(keyOf));
  return failuresOfCompletedRefunds(payment)
    .filter((failure) => !amendedKeys.has(keyOf(failure)))
    .map((failure) => ({ kind: 'refund_failed', units: unitsIn(failure), second: secondOf(failure.at) }));
}

/**
 * Suppose that an operator sets 30 refunded. If the provider then reports a refund of 30, that is the same money. If its
 * total changes to any other figure, or a refund fails that the operator may have counted, 30 may no longer be right.
 */
function conflictsWithAmendment(amendment: Amendment<'refunded'>, payment: Payment): Contradiction[] {
  const { currency } = amendment;
  const amended = unitsIn(amendment);
  const seenRefunds = resolveRefunds(splitBySeen(amendment, payment.facts).seen).refunds;
  const current = refundedIn(currency, payment.refunds);
  const totalHasChanged = current !== refundedIn(currency, seenRefunds);
  if (totalHasChanged) return current === amended ? [] : [{ kind: 'refunded_changed', currency, units: current }];

  const includesUnreportedMoney = amended > current;
  const failedCount = countFailedOrReversed(currency, payment.refunds);
  const hasNewFailure = failedCount > countFailedOrReversed(currency, seenRefunds);
  return includesUnreportedMoney && hasNewFailure ? [{ kind: 'more_refunds_failed', currency, failedCount }] : [];
}

function countFailedOrReversed(currency: string, refunds: readonly Refund[]): number {
  const inCurrency = refunds.filter((refund) => refund.currency === currency);
  return inCurrency.filter(({ state }) => state === 'failed' || state === 'reversed').length;
}
