import { type DisputeFact, type Fact, namesIn, ofKind, type ReversalFact } from '../fact';
import { groupBy, groupsByKey, highest, sortedBy } from '../ranking';
import { secondOf } from '../time';
import { standingNotice } from './disputes';
import { moneyKey } from './doubted-captures';

/**
 * The facts with each reversal that matches a lost dispute as a notice that this is won. A reversal that is left in
 * them matches none.
 */
export function withReversalsAsWins(facts: readonly Fact[]): Fact[] {
  const reversals = groupBy(ofKind(facts, 'dispute_reversal'), ({ id }) => id).flatMap(
    (tellings) =>
      highest(tellings, (fact) => [-dateOf(fact), moneyKey(fact), fact.providerStatus, fact.eventId ?? '']) ?? [],
  );
  if (reversals.length === 0) return [...facts];
  const disputes = groupBy(ofKind(facts, 'dispute'), ({ id }) => id).flatMap(
    (notices) => standingNotice(notices) ?? [],
  );
  const byMoney = groupsByKey([...disputes, ...reversals], moneyKey);
  const settled = [...byMoney.values()].flatMap(match);
  // A reversal that is used up still gives its names.
  const references = ofKind(facts, 'dispute_reversal').map(
    (fact): Fact => ({ kind: 'reference', at: fact.at, amount: null, currency: null, ...namesIn(fact) }),
  );
  return [...facts.filter(({ kind }) => kind !== 'dispute_reversal'), ...settled, ...references];
}

/** An undated reversal follows every dispute. */
function dateOf({ kind, at }: Fact): number {
  return at === null && kind === 'dispute_reversal' ? Number.MAX_SAFE_INTEGER : secondOf(at);
}

/** For the disputes and reversals of one amount. */
function match(all: readonly (DisputeFact | ReversalFact)[]): Fact[] {
  // The provider may tell of one reversal twice: as this fact, and as a win of the dispute itself.
  let won = ofKind(all, 'dispute').filter(({ state }) => state === 'won').length;
  const lost: DisputeFact[] = [];
  return sortedBy(all, (fact) => [dateOf(fact), fact.kind, fact.id]).flatMap((fact): Fact | [] => {
    if (fact.kind === 'dispute') {
      if (fact.state === 'lost') lost.push(fact);
      return [];
    }
    if (won-- > 0) return [];
    const [dispute, { at, providerStatus, eventId }] = [lost.pop(), fact];
    return dispute
      ? { ...dispute, state: 'won', reversed: true, at, providerStatus, eventId, reference: undefined }
      : fact;
  });
}
