// Refunds that are reported as a running total.
//
// Who: Stripe. Each charge event has `amount_refunded`, the sum of the charge's refunds at that time.
// Problem: The total can include refunds whose own events never came. Ignoring it would miss that money, and adding it
// to the individual refunds would count the others twice.
// Rule: Take the latest total, and subtract the individual refunds that it includes: those that had been created and had
// not failed by then. What is left over is listed as one more refund, under the charge's id.
// `unitemizedRefund` has the rule for a refund that failed in the total's own second.
// Example: `amount_refunded` is 25 and only refund R1 of 10 is known. The order lists R1 and an unitemized refund of 15.
// When the event of R2 of 15 arrives, R2 takes the place of the unitemized refund.

import { type Fact, ofKind, type RefundTotalFact } from '../../fact';
import { formatAmount, sumIn, unitsIn, unitsOf } from '../../money';
import type { Refund } from '../../order';
import { highest, sortedBy } from '../../ranking';
import { isAfter, secondOf } from '../../time';
import type { DatedRefund } from './refunds-with-id';
import type { ReleasedRemainder } from './released-remainders';

/** All that had been refunded at one time, without any released remainder. */
export interface CumulativeTotal extends Pick<RefundTotalFact, 'id' | 'at' | 'currency'> {
  readonly units: bigint;
}

/** Returns the totals in time order. Within one second the highest comes last. */
export function cumulativeTotals(facts: readonly Fact[], released: ReleasedRemainder | undefined): CumulativeTotal[] {
  const ofOldApiVersions = ofKind(facts, 'refund_total').map((fact) => ({ ...fact, units: unitsIn(fact) }));
  // A capture's figure may include the released remainder, so it is of no use until that is known.
  const onCaptures = released ? totalsOnCaptures(facts, released) : [];
  const totals = [...ofOldApiVersions, ...onCaptures];
  return sortedBy(totals, ({ at, units, currency, id }) => [secondOf(at), units, currency, id]);
}

function totalsOnCaptures(facts: readonly Fact[], released: ReleasedRemainder): CumulativeTotal[] {
  return ofKind(facts, 'capture').flatMap(({ refundedSoFar, attempt: chargeId, id, at, currency }) => {
    if (refundedSoFar === undefined) return [];
    return { id: chargeId ?? id ?? '', at, currency, units: unitsOf(refundedSoFar) - released.units };
  });
}

/**
 * For an endpoint of an old API version, payhook 0.2 stored only the totals and dropped the individual refund events.
 * A late event from that period may say "succeeded" although the failure that followed it was dropped, so only the total
 * is reliable for that period. Later versions store a capture snapshot beside each total. So this returns the time of the
 * last total that has no snapshot.
 */
export function endOfTotalsOnlyHistory(facts: readonly Fact[]): string | null {
  const snapshots = ofKind(facts, 'capture').filter(({ refundedSoFar }) => refundedSoFar);
  const snapshotTimes = new Set(snapshots.map(({ at }) => at));
  const withoutSnapshot = ofKind(facts, 'refund_total').filter(({ at }) => !snapshotTimes.has(at));
  return highest(withoutSnapshot, ({ at }) => [secondOf(at)])?.at ?? null;
}

/** Returns what the latest total shows beyond the individual refunds, if it shows more. */
export function unitemizedRefund(
  totals: readonly CumulativeTotal[],
  refunds: readonly DatedRefund[],
): Refund | undefined {
  const latest = totals.at(-1);
  if (!latest) return undefined;

  // Stripe's times are whole seconds, so a refund that failed in the total's own second may or may not still be in it.
  // Assume that it is, unless leaving it out gives exactly the same unitemized amount as the previous total had.
  const ifStillInTotal = unitemizedIn(latest, refunds, 'stillInTotal');
  const ifGoneFromTotal = unitemizedIn(latest, refunds, 'goneFromTotal');
  const previous = totals.findLast(({ at }) => isAfter(latest.at, at));
  const isGoneFromTotal = previous !== undefined && unitemizedIn(previous, refunds, 'stillInTotal') === ifGoneFromTotal;
  const units = isGoneFromTotal ? ifGoneFromTotal : ifStillInTotal;

  if (units <= 0n) return undefined;
  return { id: latest.id, at: null, state: 'refunded', amount: formatAmount(units, 0), currency: latest.currency };
}

function unitemizedIn(
  total: CumulativeTotal,
  refunds: readonly DatedRefund[],
  sameSecondFailures: 'stillInTotal' | 'goneFromTotal',
): bigint {
  const second = secondOf(total.at);
  function isInTotal({ createdSecond, failedSecond }: DatedRefund): boolean {
    // A total without a date is assumed to include every refund, so that none counts twice.
    if (total.at === null) return true;
    const hadFailed = sameSecondFailures === 'goneFromTotal' ? failedSecond <= second : failedSecond < second;
    return createdSecond <= second && !hadFailed;
  }
  const itemized = refunds.filter(isInTotal).map(({ refund }) => refund);
  return total.units - sumIn(total.currency, itemized);
}
