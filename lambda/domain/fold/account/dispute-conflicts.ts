// Events that leave the cost of a dispute uncertain, or that conflict with what an operator has set for it.

import { moneyKey, unitsOf } from '../../money';
import { groupsByKey, sortedBy } from '../../ranking';
import { type Amendments, splitBySeen } from '../amendments';
import { currentUpdate, type ResolvedDispute, resolveDispute } from '../resolve/disputes';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

export function disputeConflicts(ledger: Ledger): Contradiction[] {
  const { payment, amendments } = ledger;
  return [
    ...payment.disputes.flatMap((dispute) => conflictsWithAmendedOutcome(dispute, amendments)),
    ...payment.disputes.flatMap((dispute) => uncertainReturn(dispute, amendments)),
    ...unexplainedReversals(ledger),
  ];
}

/** An operator has set the outcome, say to won, and an update that has arrived since then gives another state. */
function conflictsWithAmendedOutcome(dispute: ResolvedDispute, { outcomes }: Amendments): Contradiction[] {
  const amendment = outcomes.get(dispute.id);
  if (!amendment) return [];
  const { seen, unseen } = splitBySeen(amendment, dispute.updates);
  const stateHasChanged = dispute.state !== currentUpdate(seen)?.state;
  // Suppose that the provider says lost, the operator sets won, and the provider says lost again. Its state has not
  // changed, yet it disagrees. To catch that, give the seen updates the amended outcome and see if the new ones win.
  const asAmended = seen.map((update) => ({ ...update, state: amendment.state }));
  const stateAfterAmendment = currentUpdate([...asAmended, ...unseen])?.state;

  const newStates = [
    ...(stateAfterAmendment ? [stateAfterAmendment] : []),
    ...(stateHasChanged ? [dispute.state] : []),
  ];
  return newStates
    .filter((state) => state !== amendment.state)
    .map((state) => ({ kind: 'outcome_changed', disputeId: dispute.id, state }));
}

/**
 * Stripe can give back part of a lost dispute in another currency, so that the amount is unknown. An operator then sets
 * it with `--returned`, and that conflicts only if Stripe's figure later changes to another one.
 */
function uncertainReturn(dispute: ResolvedDispute, { outcomes, returns }: Amendments): Contradiction[] {
  const { id: disputeId } = dispute;
  const amendedState = outcomes.get(disputeId)?.state;
  if (amendedState !== undefined && amendedState !== 'lost') return [];

  const current = returnedUnits(dispute);
  const amendment = returns.get(disputeId);
  if (!amendment) return current === null ? [{ kind: 'return_unknown', disputeId }] : [];
  const atAmendment = returnedUnits(resolveDispute(splitBySeen(amendment, dispute.updates).seen));
  const conflicts = current !== atAmendment && current !== unitsOf(amendment.returned);
  return conflicts ? [{ kind: 'return_changed', disputeId, units: current }] : [];
}

function returnedUnits(dispute: ResolvedDispute | undefined): bigint | null {
  if (!dispute) return 0n;
  return dispute.returned === null ? null : unitsOf(dispute.returned);
}

/**
 * Paddle or a described provider has reversed an amount that matches no dispute, such as 25 of a lost 40. Each part that
 * an operator has set with `--returned` explains one reversal of that amount.
 */
function unexplainedReversals({ payment, disputes, amendments }: Ledger): Contradiction[] {
  const amendedReturns = disputes
    .filter(({ id }) => amendments.returns.has(id))
    .map(({ returned, currency }) => moneyKey({ amount: returned, currency }));
  const sorted = sortedBy(payment.unmatchedReversals, ({ id }) => [id]);
  return [...groupsByKey(sorted, moneyKey)].flatMap(([money, reversals]) => {
    const explainedCount = amendedReturns.filter((returned) => returned === money).length;
    return reversals.slice(explainedCount).map(({ id }) => ({ kind: 'unmatched_reversal', reversalId: id }));
  });
}
