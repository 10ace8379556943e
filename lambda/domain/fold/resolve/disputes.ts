// A provider sends a status update at each step of a dispute, and all of them have the dispute's id. One update gives
// the dispute's current state. `staged-disputes.ts` picks it where the updates are dated, and `undated-disputes.ts`
// where they are not.

import type { DisputeFact } from '../../fact';
import type { Dispute } from '../../order';
import { groupBy } from '../../ranking';
import { returnedAfterLoss } from './partly-returned-disputes';
import { currentDatedUpdate } from './staged-disputes';
import { currentUndatedUpdate, hasConflictingOutcomes } from './undated-disputes';

export interface ResolvedDispute extends Omit<Dispute, 'returned'> {
  /** How much of a lost dispute came back. This is null if some did and the amount cannot be known. */
  readonly returned: string | null;
  /** The dispute was reported both won and lost, and nothing shows which came last. */
  readonly hasConflictingOutcomes: boolean;
  readonly updates: readonly DisputeFact[];
}

export function resolveDisputes(updates: readonly DisputeFact[]): ResolvedDispute[] {
  return groupBy(updates, ({ id }) => id).flatMap((ofOneDispute) => resolveDispute(ofOneDispute) ?? []);
}

/** Takes the updates of one dispute, and returns undefined if there are none. */
export function resolveDispute(updates: readonly DisputeFact[]): ResolvedDispute | undefined {
  const current = currentUpdate(updates);
  if (!current) return undefined;
  const { id, state, amount, currency, providerStatus, respondBy, reason } = current;
  return {
    ...{ id, state, amount, currency, providerStatus, respondBy, reason },
    returned: returnedAfterLoss(current, updates),
    hasConflictingOutcomes: hasConflictingOutcomes(updates),
    updates,
  };
}

/** Of one dispute's updates, returns the one that gives its current state. A matched reversal is final. */
export function currentUpdate(updates: readonly DisputeFact[]): DisputeFact | undefined {
  const reversal = updates.find(({ reversed }) => reversed);
  if (reversal) return reversal;
  return updates.some(({ dated }) => dated) ? currentDatedUpdate(updates) : currentUndatedUpdate(updates);
}
