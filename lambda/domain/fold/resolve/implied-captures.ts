// Captures that are never reported.
//
// Who: Adyen sends no event for an automatic capture. So its reader adds an implied capture to each authorization.
// Problem: The shop may still cancel the payment, adjust its amount or capture it by hand. The implied capture would
// then count money that never came, or count it twice.
// Rule: An implied capture counts only while the order has no void and no explicit capture, failed or not. Its amount
// follows the authorized amount.
// Example: 50 is authorized, so 50 counts as captured. An adjustment to 40 makes that 40. A CAPTURE of 30 makes it 30.

import { type CaptureFact, type Fact, ofKind } from '../../fact';
import { effectiveAuthorization } from './adjusted-authorizations';

export function shouldCountImpliedCaptures(facts: readonly Fact[]): boolean {
  const hasExplicitCapture = facts.some((fact) => fact.kind === 'capture' && fact.state !== 'implied');
  const hasVoid = facts.some(({ kind }) => kind === 'void');
  return !hasExplicitCapture && !hasVoid;
}

export function withAuthorizedAmount<T extends Pick<CaptureFact, 'amount' | 'currency'>>(
  implied: readonly T[],
  facts: readonly Fact[],
): T[] {
  const authorized = effectiveAuthorization(ofKind(facts, 'authorization'));
  return implied.map((capture) =>
    authorized?.currency === capture.currency ? { ...capture, amount: authorized.amount } : capture,
  );
}
