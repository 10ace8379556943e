import type { AmendmentFact, Fact } from '../../../lambda/domain/fact';

/** Describes a fact in a few words, as in `refund RF1 pending: 12.00 USD`. */
export function describeFact(fact: Fact): string {
  if (fact.kind === 'amendment') return `${fact.by} ${describeChange(fact)}: ${fact.note}`;

  const words: (string | null | undefined)[] = [];
  words.push('processing' in fact ? 'payment under way' : fact.kind.replace('_', ' '));
  if (fact.kind === 'reference') {
    const referenceAndAliases = new Set([fact.reference ?? [], fact.aliases ?? []].flat());
    words.push([...referenceAndAliases].join(', '));
  }
  if ('id' in fact) words.push(fact.id);
  if ('state' in fact) words.push(fact.state);
  if ('providerStatus' in fact) words.push(`(${fact.providerStatus})`);
  const description = words.filter(Boolean).join(' ');
  const withAmount = fact.amount === null ? description : `${description}: ${fact.amount} ${fact.currency}`;
  return fact.test ? `${withAmount} (test)` : withAmount;
}

/** A timeline also shows each event's reference, so that a person can see where two order numbers came from. */
export function describeFactInTimeline(fact: Fact): string {
  const alreadyShown = fact.kind === 'reference' || (fact.kind === 'amendment' && fact.sets === 'reference');
  if (fact.reference === undefined || alreadyShown) return describeFact(fact);
  return `${describeFact(fact)}, reference ${fact.reference}`;
}

function describeChange(change: AmendmentFact): string {
  switch (change.sets) {
    case 'captured':
    case 'refunded':
      return `set ${change.sets} to ${change.amount} ${change.currency}`;
    case 'dispute': {
      const outcome: string[] = [];
      if (change.state) outcome.push(change.state);
      if (change.returned) outcome.push(`${change.returned} returned`);
      return `set dispute ${change.id} to ${outcome.join(', ')}`;
    }
    case 'reference':
      return `set the reference to ${change.reference}`;
    case 'reviewed': {
      // The first word of a cause is the name of its anomaly, or `stale`.
      const reviewed = new Set(change.causes.map((cause) => cause.split(' ')[0]));
      return `reviewed ${[...reviewed].join(', ')}`;
    }
    case 'undone':
      return `withdrew amendment ${change.id}`;
  }
}
