import { type DisputeFact, type Fact, ofKind, type ReversalFact, referencesIn } from '../fact';
import { moneyKey } from '../money';
import { groupBy, groupsByKey, highest, sortedBy } from '../ranking';
import { isAfter, secondOf } from '../time';
import type { Amendments } from './amendments';
import { standingNotice } from './disputes';

/**
 * The facts with each reversal that matches a lost dispute as a notice that this is won. A reversal that is left in
 * them matches none.
 */
export function withReversalsAsWins(facts: readonly Fact[], outcomes: Amendments['outcomes']): Fact[] {
  const reversals = groupBy(ofKind(facts, 'dispute_reversal'), ({ id }) => id).flatMap(
    (tellings) =>
      highest(tellings, (fact) => [-dateOf(fact), moneyKey(fact), fact.providerStatus, fact.eventId ?? '']) ?? [],
  );
  if (reversals.length === 0) return [...facts];
  const disputes = groupBy(ofKind(facts, 'dispute'), ({ id }) => id).flatMap(placed);
  const byMoney = groupsByKey([...disputes, ...reversals], moneyKey);
  const settled = [...byMoney.values()].flatMap((some) => match(some, outcomes));
  // A reversal that is used up still gives its names.
  const references = ofKind(facts, 'dispute_reversal').map(
    (fact): Fact => ({ kind: 'reference', at: fact.at, amount: null, currency: null, ...referencesIn(fact) }),
  );
  return [...facts.filter(({ kind }) => kind !== 'dispute_reversal'), ...settled, ...references];
}

/** A dispute's standing notice. A won one is dated by when the dispute began, since no earlier reversal can be its own. */
function placed(notices: readonly DisputeFact[]): DisputeFact | [] {
  const standing = standingNotice(notices);
  if (standing?.state !== 'won') return standing ?? [];
  const before = notices.filter(({ state }) => state !== 'won');
  return { ...standing, at: highest(before, ({ at }) => [-secondOf(at)])?.at ?? null };
}

/** An undated reversal follows every dispute. */
function dateOf({ kind, at }: Fact): number {
  return at === null && kind === 'dispute_reversal' ? Number.MAX_SAFE_INTEGER : secondOf(at);
}

/** For the disputes and reversals of one amount. */
function match(all: readonly (DisputeFact | ReversalFact)[], outcomes: Amendments['outcomes']): Fact[] {
  // One reversal may be told twice: as this fact, and as a win of the dispute itself, by the provider or by a person.
  let won = 0;
  const lost: DisputeFact[] = [];
  const wonByHand = new Set<DisputeFact>();
  return sortedBy(all, (fact) => [dateOf(fact), fact.kind, fact.id]).flatMap((fact): Fact | [] => {
    if (fact.kind === 'dispute') {
      if (fact.state === 'won') won++;
      if (fact.state === 'lost') lost.push(fact);
      if (fact.state !== 'won' && outcomes.get(fact.id)?.state === 'won') wonByHand.add(fact);
      return [];
    }
    if (won > 0) {
      won--;
      return [];
    }
    const { at, providerStatus, eventId } = fact;
    const dispute = [...wonByHand].findLast(({ id }) => !isAfter(at, outcomes.get(id)?.at ?? null)) ?? lost.at(-1);
    if (!dispute) return fact;
    if (dispute.state === 'lost') lost.splice(lost.lastIndexOf(dispute), 1);
    wonByHand.delete(dispute);
    return { ...dispute, state: 'won', reversed: true, at, providerStatus, eventId, reference: undefined };
  });
}
