// Several attempts to pay one order.
//
// Who: At Stripe (one charge for each attempt) and Razorpay (one payment for each), a buyer can try several times under
// one order id. The other providers do not say which attempt an event belongs to.
// Problem: A declined second card must not cancel the first card's authorization.
// Rule: A void or a failure ends the authorizations of its own attempt that are not dated after it. One that names no
// attempt ends those of every attempt. A void without a date, which EBP can send, ends even the latest authorization.
// Example: Card A is authorized and then card B is declined, so the order is still authorized. If the whole payment is
// then cancelled, no authorization is live.

import type { CaptureFact, StepFact } from '../../fact';

/** Stands in for the attempt of a void or a failure that applies to every attempt. */
export const EVERY_ATTEMPT = undefined;

/** A buyer's second attempt can follow a decline within one second, so whole seconds are too coarse here. */
export function millisecondOf(at: string | null): number {
  return at === null ? Number.MIN_SAFE_INTEGER : Date.parse(at);
}

/** Returns the authorizations that none of the voids, failures and failed captures in `endings` has ended. */
export function liveAuthorizations(
  authorizations: readonly StepFact[],
  endings: readonly (StepFact | CaptureFact)[],
): StepFact[] {
  const lastEnding = new Map<string | typeof EVERY_ATTEMPT, number>();
  const lastEndingOf = (attempt: string | undefined): number => lastEnding.get(attempt) ?? Number.NEGATIVE_INFINITY;
  for (const { kind, at, attempt } of endings) {
    const isUndatedVoid = kind === 'void' && at === null;
    const time = isUndatedVoid ? Number.POSITIVE_INFINITY : millisecondOf(at);
    lastEnding.set(attempt, Math.max(time, lastEndingOf(attempt)));
  }
  return authorizations.filter(
    ({ at, attempt }) => millisecondOf(at) > Math.max(lastEndingOf(attempt), lastEndingOf(EVERY_ATTEMPT)),
  );
}
