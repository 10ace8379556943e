// Captures that are reported more than once.
//
// Who: Stripe, Razorpay and Square report one capture in several events. Every provider retries. EBP gives a capture no id.
// Problem: One payment must count once, while two partial captures must both count.
// Rule: Events with the same capture id are one capture. Without an id, events with the same amount, currency and
// second are one capture. Distinct captures add up.
// Example: Razorpay sends payment.captured and order.paid for payment P1 of 50, which makes one capture of 50. EBP
// reports 30 at 10:00 and 20 at 10:05, which makes two captures and 50 in all.

import { type CaptureFact, type Fact, ofKind } from '../../fact';
import { sumIn, unitsIn } from '../../money';
import { groupBy, highest } from '../../ranking';
import { secondOf } from '../../time';
import { isUndoneByFailure } from './failed-captures';
import { shouldCountImpliedCaptures, withAuthorizedAmount } from './implied-captures';
import { pickLatestAmount } from './repeated-amounts';

export interface Capture extends Pick<CaptureFact, 'id' | 'amount' | 'currency'> {
  /** This text tells the capture apart from the order's others. Reviews store it, so its form must not change. */
  readonly identity: string;
  /** The time of the latest event that reported the capture. */
  readonly at: string | null;
  /** The earliest time that any event gives for the capture. */
  readonly paidAt: string | undefined;
  readonly attempt: string | undefined;
}

/** Returns the captures that count. */
export function resolveCaptures(facts: readonly Fact[]): Capture[] {
  const reported = ofKind(facts, 'capture');
  if (shouldCountImpliedCaptures(facts)) return withAuthorizedAmount(distinctCaptures(reported), facts);
  return distinctCaptures(reported.filter(({ state }) => state !== 'implied'));
}

/** Returns the sum of the captures in a currency, or null while none of them has a known amount. */
export function capturedIn(currency: string, captures: readonly Capture[]): bigint | null {
  const isKnown = captures.some((capture) => capture.currency === currency && capture.amount !== null);
  return isKnown ? sumIn(currency, captures) : null;
}

function distinctCaptures(facts: readonly CaptureFact[]): Capture[] {
  return groupBy(facts, identityOf).flatMap((events) => captureFrom(events) ?? []);
}

function identityOf(capture: CaptureFact): string {
  return capture.id === null ? `${unitsIn(capture)} ${capture.currency} ${secondOf(capture.at)}` : `id ${capture.id}`;
}

function captureFrom(events: readonly CaptureFact[]): Capture | undefined {
  const [first, ...rest] = events.filter(({ state }) => state !== 'failed');
  if (!first || isUndoneByFailure(events)) return undefined;
  const { id, amount, currency } = pickLatestAmount([first, ...rest]);
  const { at, attempt } = highest([first, ...rest], (fact) => [fact.at ?? '', fact.attempt ?? '']) ?? first;
  const [paidAt] = [first, ...rest].flatMap((fact) => [fact.at ?? [], fact.createdAt ?? []].flat()).sort();
  return { identity: identityOf(first), id, amount, currency, at, paidAt, attempt };
}
