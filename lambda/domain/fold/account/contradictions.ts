// An order is `contradicted` when one report conflicts with another about money that still counts, or leaves its
// amount uncertain. The money goes on counting, because only the provider can say which report is right. Either the provider contradicts itself, or it
// contradicts an amendment.

import { conflictsWithAmendedCaptures } from './amended-captures';
import { captureConflicts } from './capture-conflicts';
import type { Contradiction } from './causes';
import { disputeConflicts } from './dispute-conflicts';
import type { Ledger } from './ledger';
import { refundConflicts } from './refund-conflicts';

export function contradictionsIn(ledger: Ledger): Contradiction[] {
  return [
    ...captureConflicts(ledger),
    ...conflictsWithAmendedCaptures(ledger),
    ...refundConflicts(ledger),
    ...disputeConflicts(ledger),
  ];
}
