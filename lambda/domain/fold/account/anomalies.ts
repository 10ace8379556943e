// An anomaly asks a person to look at the order. It never changes how the money counts.

import { sumIn, unitsIn } from '../../money';
import { ANOMALIES, type Anomaly, type OrderState } from '../../order';
import type { Balance } from '../../totals';
import { type Cause, causeText } from './causes';
import { contradictionsIn } from './contradictions';
import type { Ledger } from './ledger';
import { isEveryPaymentReturned } from './returned-payments';

const FIND_CAUSES: Record<Anomaly, (ledger: Ledger) => Cause[]> = {
  captured_amount_unknown: refundsWithoutCapturedAmount,
  conflicting_dispute_outcomes: conflictingOutcomes,
  contradicted: contradictionsIn,
  currency_mismatch: mixedCurrencies,
  multiple_captures: unexpectedCaptures,
  over_refunded: ({ balances }) => balances.flatMap((balance) => excessOf('over_refunded', balance, balance.refunded)),
  over_returned: ({ balances }) => balances.flatMap(excessWithDisputes),
};

/** An anomaly is reviewed only if a review covers every one of its causes. */
export function anomaliesOf(ledger: Ledger): Pick<OrderState, 'anomalies' | 'reviewed'> {
  const anomalies: Anomaly[] = [];
  const reviewed: Anomaly[] = [];
  for (const anomaly of ANOMALIES) {
    const causes = FIND_CAUSES[anomaly](ledger);
    if (causes.length === 0) continue;
    anomalies.push(anomaly);
    if (causes.every((cause) => ledger.amendments.reviewed.has(causeText(cause)))) reviewed.push(anomaly);
  }
  return { anomalies, reviewed };
}

/** Returns the texts that a review of the order's present anomalies stores. */
export function allCauses(ledger: Ledger): string[] {
  const causes = ANOMALIES.flatMap((anomaly) => FIND_CAUSES[anomaly](ledger));
  return [...new Set(causes.map(causeText))].sort();
}

/** Some EximPe versions never report the amount paid, so nobody can say whether a refund is partial or complete. */
function refundsWithoutCapturedAmount(ledger: Ledger): Cause[] {
  if (isEveryPaymentReturned(ledger)) return [];
  return ledger.balances
    .filter(({ captured, refundPending, refunded }) => captured === null && refundPending + refunded > 0n)
    .map(({ currency }) => ({ kind: 'captured_amount_unknown', currency }));
}

/** An operator who sets the outcome has resolved the conflict. */
function conflictingOutcomes({ payment, amendments }: Ledger): Cause[] {
  return payment.disputes
    .filter(({ id, hasConflictingOutcomes }) => hasConflictingOutcomes && !amendments.outcomes.has(id))
    .map(({ id }) => ({ kind: 'conflicting_dispute_outcomes', disputeId: id }));
}

function mixedCurrencies({ balances }: Ledger): Cause[] {
  return balances.length > 1 ? balances.map(({ currency }) => ({ kind: 'currency_mismatch', currency })) : [];
}

/** Partial captures within one authorization are ordinary. Any others may mean that the buyer has paid twice. */
function unexpectedCaptures(ledger: Ledger): Cause[] {
  const { captures } = ledger.payment;
  if (captures.length < 2 || capturesFitAuthorization(ledger)) return [];
  return captures.map(({ identity }) => ({ kind: 'multiple_captures', capture: identity }));
}

function capturesFitAuthorization({ payment: { captures, authorized } }: Ledger): boolean {
  if (!authorized) return false;
  const areComparable = captures.every(({ amount, currency }) => amount !== null && currency === authorized.currency);
  return areComparable && sumIn(authorized.currency, captures) <= unitsIn(authorized);
}

/** A buyer can get the money back twice: once by a refund, and once by a chargeback. */
function excessWithDisputes(balance: Balance): Cause[] {
  const inDisputes = balance.disputed + balance.chargedBack;
  return inDisputes > 0n ? excessOf('over_returned', balance, balance.refunded + inDisputes) : [];
}

function excessOf(kind: 'over_refunded' | 'over_returned', { currency, captured }: Balance, paidBack: bigint): Cause[] {
  return captured !== null && paidBack > captured ? [{ kind, currency, excess: paidBack - captured }] : [];
}
