// An order is `contradicted` when two reports conflict about its money or its reference, or leave an amount uncertain.
// The money goes on counting, because only the provider can say which report is right. Either the provider contradicts
// itself, or it contradicts an amendment.

import { conflictsWithAmendedCaptures } from './amended-captures';
import { captureConflicts } from './capture-conflicts';
import type { Contradiction } from './causes';
import { disputeConflicts } from './dispute-conflicts';
import type { Ledger } from './ledger';
import { referenceConflicts } from './references';
import { refundConflicts } from './refund-conflicts';
import { returnsSinceAmendment } from './returned-payments';

export function contradictionsIn(ledger: Ledger): Contradiction[] {
  return [
    ...captureConflicts(ledger),
    ...conflictsWithAmendedCaptures(ledger),
    ...refundConflicts(ledger),
    ...returnsSinceAmendment(ledger),
    ...disputeConflicts(ledger),
    ...referenceConflicts(ledger),
  ];
}
