// A whole hold that is released and called a refund.
//
// Who: Razorpay "refunds" a payment that nobody captured. Stripe creates a refund when a hold is cancelled or expires,
// if the shop's API call used a version before 2025-03-31.
// Problem: The shop never had that money. Counting the refund would show an unpaid order as paid and refunded.
// Rule: Such a refund is dropped, unless a capture of the same attempt is known. Stripe also reports the void. Razorpay
// does not, so there the refund becomes the void of its attempt.
// Example: Razorpay authorizes 50 and later sends refund.processed for 50, with `captured` false. The order is voided,
// and nothing is refunded.

import { type Fact, ofKind, type RefundFact, referencesIn, type StepFact } from '../../fact';
import { EVERY_ATTEMPT } from './attempts';

type Attempts = ReadonlySet<string | typeof EVERY_ATTEMPT>;

export function withoutReleasedHolds(facts: readonly Fact[]): Fact[] {
  const captured: Attempts = new Set(ofKind(facts, 'capture').map(({ attempt }) => attempt));
  const voided: Attempts = new Set(ofKind(facts, 'void').map(({ attempt }) => attempt));

  return facts.flatMap((fact): Fact | [] => {
    if (fact.kind !== 'refund') return fact;
    const mayBeRelease = fact.release !== undefined;
    const repeatsVoid = mayBeRelease && mayBeOfAny(fact, voided) && !mayBeOfAny(fact, captured);
    if (repeatsVoid) return [];

    const wasNeverCaptured = fact.uncapturedAttempt !== undefined && !captured.has(fact.uncapturedAttempt);
    if (!wasNeverCaptured) return fact;
    // An event that says that the release failed is no void. It does not cancel the void from an earlier event.
    return fact.state === 'failed' ? [] : voidFrom(fact);
  });
}

/** An event that names no attempt may be of any. */
function mayBeOfAny({ attempt }: RefundFact, attempts: Attempts): boolean {
  return attempt === undefined ? attempts.size > 0 : attempts.has(attempt) || attempts.has(EVERY_ATTEMPT);
}

function voidFrom(refund: RefundFact): StepFact {
  const { at, currency, eventId, uncapturedAttempt: attempt } = refund;
  return { kind: 'void', attempt, at, amount: null, currency, eventId, ...referencesIn(refund) };
}
