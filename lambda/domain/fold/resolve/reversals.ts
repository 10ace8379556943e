// Chargeback reversals that name no dispute.
//
// Who: Paddle, which reports a reversed chargeback as a new adjustment with an id of its own, and described providers.
// Problem: Only the amount shows which dispute's money came back. The same win may also be reported on the dispute
// itself, or have been recorded by an operator, and must not then win a second dispute.
// Rule: Among the disputes of its amount that are not dated after it, a reversal takes the first of these:
// 1. A dispute that the provider reports as won. The reversal only repeats that win, and changes nothing.
// 2. A dispute that an operator set to won, unless the amendment is older than the reversal.
// 3. The latest lost dispute, which becomes won.
// Each dispute takes one reversal. A reversal that finds none stays unmatched, and is flagged.
// Example: D1 and then D2 each lose 40, and 40 is reversed. D2 is won and D1 stays lost.

import { type DisputeFact, type Fact, ofKind, type ReversalFact, referencesIn } from '../../fact';
import { moneyKey } from '../../money';
import { groupBy, highest, sortedBy } from '../../ranking';
import { isAfter, secondOf } from '../../time';
import type { Amendments } from '../amendments';
import { currentUpdate } from './disputes';

type AmendedOutcomes = Amendments['outcomes'];

/**
 * Replaces each matched reversal with an update that wins its dispute, or drops it if it only repeats the provider's win.
 * The reversals that remain are unmatched.
 */
export function withReversalsAsWins(facts: readonly Fact[], amended: AmendedOutcomes): readonly Fact[] {
  const reported = ofKind(facts, 'dispute_reversal');
  if (reported.length === 0) return facts;

  const reversals = groupBy(reported, ({ id }) => id).flatMap((events) => earliestOf(events) ?? []);
  const disputes = groupBy(ofKind(facts, 'dispute'), ({ id }) => id).flatMap((updates) => candidateFrom(updates) ?? []);
  const winsAndUnmatched = groupBy([...disputes, ...reversals], moneyKey).flatMap((ofOneAmount) =>
    matchReversals(ofOneAmount, amended),
  );
  // A reversal's reference and aliases count even where the reversal itself is dropped.
  const references = reported.map(
    (fact): Fact => ({ kind: 'reference', at: fact.at, amount: null, currency: null, ...referencesIn(fact) }),
  );
  return [...facts.filter(({ kind }) => kind !== 'dispute_reversal'), ...winsAndUnmatched, ...references];
}

function earliestOf(events: readonly ReversalFact[]): ReversalFact | undefined {
  return highest(events, (fact) => [-matchingSecond(fact), moneyKey(fact), fact.providerStatus, fact.eventId ?? '']);
}

/** Returns a dispute's current update. A won dispute is dated by its start, since its reversal may precede the win. */
function candidateFrom(updates: readonly DisputeFact[]): DisputeFact | undefined {
  const current = currentUpdate(updates);
  if (current?.state !== 'won') return current;
  const otherUpdates = updates.filter(({ state }) => state !== 'won');
  const first = highest(otherUpdates, ({ at }) => [-secondOf(at)]);
  return { ...current, at: first?.at ?? null };
}

/** An undated reversal comes after every dispute, so that it can match any of them. */
function matchingSecond({ kind, at }: Fact): number {
  return at === null && kind === 'dispute_reversal' ? Number.MAX_SAFE_INTEGER : secondOf(at);
}

/** Walks the disputes and reversals of one amount in time order. Within one second the disputes come first. */
function matchReversals(ofOneAmount: readonly (DisputeFact | ReversalFact)[], amended: AmendedOutcomes): Fact[] {
  const results: Fact[] = [];
  let wonAtProvider = 0;
  const wonByAmendment = new Set<DisputeFact>();
  const lost: DisputeFact[] = [];

  function addCandidate(dispute: DisputeFact): void {
    if (dispute.state === 'won') wonAtProvider++;
    else if (amended.get(dispute.id)?.state === 'won') wonByAmendment.add(dispute);
    if (dispute.state === 'lost') lost.push(dispute);
  }
  function takeDisputeFor(reversal: ReversalFact): DisputeFact | undefined {
    // An operator cannot have recorded a reversal that happened after the amendment.
    const recorded = [...wonByAmendment].findLast(({ id }) => !isAfter(reversal.at, amended.get(id)?.at));
    const dispute = recorded ?? lost.at(-1);
    if (dispute?.state === 'lost') lost.splice(lost.lastIndexOf(dispute), 1);
    if (dispute) wonByAmendment.delete(dispute);
    return dispute;
  }

  for (const fact of sortedBy(ofOneAmount, (each) => [matchingSecond(each), each.kind, each.id])) {
    if (fact.kind === 'dispute') addCandidate(fact);
    else if (wonAtProvider > 0) wonAtProvider--;
    else {
      const dispute = takeDisputeFor(fact);
      results.push(dispute ? winFrom(dispute, fact) : fact);
    }
  }
  return results;
}

function winFrom(dispute: DisputeFact, { at, providerStatus, eventId }: ReversalFact): DisputeFact {
  return { ...dispute, state: 'won', reversed: true, at, providerStatus, eventId, reference: undefined };
}
