// Providers report refunds in three ways, and each has its module: with an id (most of them), without one (EBP), and as
// a cumulative total (Stripe). This module combines the three into one list.

import { type Fact, ofKind, type RefundFact } from '../../fact';
import { sumIn } from '../../money';
import type { Refund } from '../../order';
import { isAfter } from '../../time';
import { type CumulativeTotal, cumulativeTotals, endOfTotalsOnlyHistory, unitemizedRefund } from './cumulative-refunds';
import { resolveRefundsWithId } from './refunds-with-id';
import { type RefundRequests, resolveRefundsWithoutId } from './refunds-without-id';
import { type ReleasedRemainder, releasedRemainderOf, withoutRefundOfRemainder } from './released-remainders';

export interface ResolvedRefunds extends RefundRequests {
  readonly refunds: readonly Refund[];
}

export function resolveRefunds(facts: readonly Fact[]): ResolvedRefunds {
  const released = releasedRemainderOf(facts);
  const totals = cumulativeTotals(facts, released);
  const known = { released, latestTotal: totals.at(-1), totalsOnlyUntil: endOfTotalsOnlyHistory(facts) };
  const individual = ofKind(facts, 'refund').filter((event) => countsIndividually(event, known));

  const withId = withoutRefundOfRemainder(resolveRefundsWithId(individual.filter(({ id }) => id !== null)), released);
  const { refunds: withoutId, ...requests } = resolveRefundsWithoutId(individual.filter(({ id }) => id === null));
  const unitemized = unitemizedRefund(totals, withId);
  return {
    refunds: [...(unitemized ? [unitemized] : []), ...withId.map(({ refund }) => refund), ...withoutId],
    ...requests,
  };
}

/** Returns the sum of the refunds in a currency that have gone through. */
export function refundedIn(currency: string, refunds: readonly Refund[]): bigint {
  const completed = refunds.filter(({ state }) => state === 'refunded');
  return sumIn(currency, completed);
}

interface KnownTotals {
  /** This is undefined until a capture shows whether Stripe released a remainder. */
  readonly released: ReleasedRemainder | undefined;
  readonly latestTotal: CumulativeTotal | undefined;
  readonly totalsOnlyUntil: string | null;
}

/**
 * Whether a refund event counts on its own, or is left to Stripe's cumulative total. The other providers have no total,
 * so their events always count. At Stripe the event may be the release of an uncaptured remainder and no refund at all,
 * and only the capture shows that (see `released-remainders.ts`).
 */
function countsIndividually(event: RefundFact, { released, latestTotal, totalsOnlyUntil }: KnownTotals): boolean {
  const releaseIsKnown = released !== undefined;
  const isOfOldApiVersion = event.release === 'presumed';
  if (isOfOldApiVersion) {
    // An API version before 2025-03-31 does report releases as refunds. This event may be one, so until the release is
    // known only the total is trusted.
    if (!releaseIsKnown) return false;
    const isCoveredByStoredTotal = isAfter(totalsOnlyUntil, event.at);
    return !isCoveredByStoredTotal;
  }
  if (releaseIsKnown || !latestTotal) return true;
  // The endpoint was upgraded midway. Its old version gave a total that assumes a release of the whole remainder, and
  // nobody knows yet whether that is right. So only a refund that is too new to be in that total counts.
  return isAfter(event.createdAt, latestTotal.at);
}
