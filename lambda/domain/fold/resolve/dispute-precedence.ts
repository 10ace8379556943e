// Two updates of a dispute that no date puts in order.
//
// Who: EximPe and Eximbay date no update, and any other provider can send two in one second.
// Problem: One of them must give the state, and arrival order must not decide which.
// Rule: `lost` beats `won`, which beats `closed`, which beats `open`. Between equal states the later deadline wins, and
// then the status that is further along at the provider. The remaining members only break ties.
// Example: EximPe reports NEW and SUBMITTED_TO_BANK with the same deadline. The dispute shows SUBMITTED_TO_BANK.

import type { DisputeFact, DisputeState } from '../../fact';
import { unitsIn } from '../../money';
import type { Rank } from '../../ranking';

const LEAST_FINAL_FIRST: readonly DisputeState[] = ['open', 'closed', 'won', 'lost'];

export function precedenceOf(update: DisputeFact): Rank {
  const { state, respondBy, progress = 0, providerStatus, currency, reason } = update;
  const tieBreakers = [providerStatus, unitsIn(update), currency, JSON.stringify(reason)];
  return [LEAST_FINAL_FIRST.indexOf(state), respondBy ?? '', progress, ...tieBreakers];
}
