// The remainder of a partly captured hold that is released and called a refund.
//
// Who: Stripe, if the shop's API call used a version before 2025-03-31. The webhook's own version does not reveal that. See
// https://docs.stripe.com/changelog/basil/2025-03-31/remove-refund-from-partial-capture-and-payment-cancellation-flow.
// Problem: The shop never had the remainder, but Stripe creates a refund for it and adds it to `amount_refunded`.
// Rule: If `charge.captured` already shows at least the uncaptured amount as refunded, that amount was released. It is
// subtracted from the cumulative totals, and the refund that represents it is dropped.
// Example: 100 is authorized and 60 is captured, and `charge.captured` shows 40 refunded. After a real refund of 15,
// `amount_refunded` is 55. The order has 60 captured and 15 refunded.

import { type Fact, ofKind } from '../../fact';
import { unitsIn, unitsOf } from '../../money';
import { highest } from '../../ranking';
import { secondOf } from '../../time';
import type { DatedRefund } from './refunds-with-id';

/** Stripe creates the remainder's refund together with the capture, but may date it a moment later. */
const LEEWAY_SECONDS = 5;

export interface ReleasedRemainder {
  /** This is zero where it is known that nothing was released as a refund. */
  readonly units: bigint;
  /** The time of the capture. */
  readonly at: string | null;
}

/** Returns undefined while no capture shows whether a remainder was released. */
export function releasedRemainderOf(facts: readonly Fact[]): ReleasedRemainder | undefined {
  const snapshots = ofKind(facts, 'capture').flatMap(({ at, endsHold, uncaptured, refundedSoFar = '0' }) =>
    uncaptured === undefined ? [] : { at, endsHold, remainder: unitsOf(uncaptured), refunded: unitsOf(refundedSoFar) },
  );
  const isFullyCaptured = snapshots.some(({ remainder }) => remainder === 0n);
  if (isFullyCaptured) return { units: 0n, at: null };

  const atCapture = snapshots.filter(({ endsHold }) => endsHold);
  const last = highest(atCapture, ({ at, remainder, refunded }) => [secondOf(at), -remainder, refunded]);
  if (!last) return undefined;
  const wasReleased = last.refunded >= last.remainder;
  return { units: wasReleased ? last.remainder : 0n, at: last.at };
}

/** If several refunds could represent the remainder, this drops the one that was created nearest to the capture. */
export function withoutRefundOfRemainder(
  refunds: readonly DatedRefund[],
  released: ReleasedRemainder | undefined,
): readonly DatedRefund[] {
  if (!released || released.units === 0n) return refunds;
  const captureSecond = secondOf(released.at);
  const candidates = refunds.filter(({ refund, createdSecond }) => {
    const isNotAfterCapture = released.at === null || createdSecond <= captureSecond + LEEWAY_SECONDS;
    return unitsIn(refund) === released.units && isNotAfterCapture;
  });
  const nearest = highest(candidates, ({ refund, createdSecond }) => [
    -Math.abs(createdSecond - captureSecond),
    refund.id ?? '',
  ]);
  return refunds.filter((refund) => refund !== nearest);
}
