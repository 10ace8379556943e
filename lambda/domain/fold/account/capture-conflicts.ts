// A failure or a void that follows a capture.
//
// Who: EBP, EximPe, Stripe and Razorpay can report a failure for a payment that they had reported as captured, as when a
// bank debit bounces. A provider that has authorizations can report a void after a capture.
// Problem: The money may be gone. But the failure may be of another attempt, and a void may only release the remainder.
// Rule: A failure conflicts with an earlier capture of the same payment. A void conflicts if the captures before it had
// used up the latest authorization, so that nothing was left to release.
// Example: 50 is authorized, 30 is captured and the rest is voided, which is ordinary. Had all 50 been captured, the void
// would flag the order.

import type { StepFact } from '../../fact';
import { moneyKey, unitsIn } from '../../money';
import { groupsByKey, sortedBy } from '../../ranking';
import { isAfter, secondOf } from '../../time';
import { type Authorization, hasAmount } from '../resolve/adjusted-authorizations';
import { EVERY_ATTEMPT } from '../resolve/attempts';
import type { Capture } from '../resolve/captures';
import type { Payment } from '../resolve/payment';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

/** An amended total replaces its currency's captures, so `amended-captures.ts` checks those instead. */
export function captureConflicts({ payment, amendments }: Ledger): Contradiction[] {
  const captures = payment.captures.filter(({ currency }) => !amendments.captured.has(currency));
  return [
    ...capturesThatFailedLater(captures, payment.failures).map(captureFailed),
    ...voidsWithNothingToRelease(captures, payment).map(voidAfterCapture),
  ];
}

export function captureFailed({ identity }: Capture): Contradiction {
  return { kind: 'capture_failed', capture: identity };
}

export function voidAfterCapture({ at }: StepFact): Contradiction {
  return { kind: 'void_after_capture', second: secondOf(at) };
}

/**
 * A failure is of the same payment as a capture if they share a match key. EximPe, Adyen and described providers
 * repeat the payment's id, and Stripe and Razorpay repeat the attempt.
 * EBP has neither, so there the amount must do.
 */
export function matchKeysOfCapture(capture: Capture): string[] {
  if (capture.id === null) return [`money ${moneyKey(capture)}`];
  return [`payment ${capture.id}`, ...(capture.attempt === undefined ? [] : [`attempt ${capture.attempt}`])];
}

export function matchKeysOfFailure(failure: StepFact): string[] {
  return [
    ...(failure.amount === null ? [] : [`money ${moneyKey(failure)}`]),
    ...(failure.captureId === undefined ? [] : [`payment ${failure.captureId}`]),
    ...(failure.attempt === undefined ? [] : [`attempt ${failure.attempt}`]),
  ];
}

function capturesThatFailedLater(captures: readonly Capture[], failures: readonly StepFact[]): Capture[] {
  const lastFailedAt = new Map<string, string | null>();
  for (const failure of sortedBy(failures, ({ at }) => [secondOf(at)])) {
    for (const key of matchKeysOfFailure(failure)) lastFailedAt.set(key, failure.at);
  }
  return captures.filter((capture) =>
    matchKeysOfCapture(capture).some((key) => isAfter(lastFailedAt.get(key), capture.at)),
  );
}

type Step = StepFact | (Capture & { readonly kind: 'capture' });

/** A void in the same second as a capture is not known to follow it, so it comes first. */
const ORDER_WITHIN_SECOND: readonly Step['kind'][] = ['authorization', 'void', 'capture'];

function voidsWithNothingToRelease(captures: readonly Capture[], { authorizations, voids }: Payment): StepFact[] {
  const steps: Step[] = [
    ...authorizations,
    ...voids.filter(({ at }) => at !== null),
    ...captures.filter(({ at }) => at !== null).map((capture) => ({ ...capture, kind: 'capture' as const })),
  ];
  const history = sortedBy(steps, (step) => [
    secondOf(step.at),
    ORDER_WITHIN_SECOND.indexOf(step.kind),
    unitsIn(step),
    step.currency ?? '',
  ]);
  // A void is checked against its own attempt's steps, or against all steps if it names no attempt.
  const histories = new Map<string | undefined, Step[]>(groupsByKey(history, ({ attempt }) => attempt));
  histories.set(EVERY_ATTEMPT, history);
  return [...histories].flatMap(([attempt, ofAttempt]) =>
    voidsAfterFullCapture(ofAttempt).filter((step) => step.attempt === attempt),
  );
}

function voidsAfterFullCapture(history: readonly Step[]): StepFact[] {
  const found: StepFact[] = [];
  let authorization: Authorization | undefined;
  // This stays undefined until the authorization has a capture.
  let captured: bigint | undefined;
  for (const step of history) {
    if (step.kind === 'capture') {
      captured = (captured ?? 0n) + (step.currency === authorization?.currency ? unitsIn(step) : 0n);
    } else if (step.kind === 'authorization' && hasAmount(step)) {
      authorization = step;
      captured = undefined;
    } else if (step.kind === 'void') {
      const isUsedUp = authorization !== undefined && captured !== undefined && captured >= unitsIn(authorization);
      if (isUsedUp) found.push(step);
    }
  }
  return found;
}
