import type { AmendmentFact, Fact } from '../../../lambda/domain/fact';

/** A fact in a few words, as in `refund RF1 pending: 12.00 USD`. */
export function describeFact(fact: Fact): string {
  if (fact.kind === 'amendment') return `${fact.by} ${describeChange(fact)}: ${fact.note}`;
  const words = [
    'processing' in fact ? 'payment under way' : fact.kind.replace('_', ' '),
    fact.kind === 'reference' && [...new Set([fact.reference ?? [], fact.aliases ?? []].flat())].join(', '),
    'id' in fact && fact.id,
    'state' in fact && fact.state,
    'providerStatus' in fact && `(${fact.providerStatus})`,
  ];
  return words.filter(Boolean).join(' ') + (fact.amount === null ? '' : `: ${fact.amount} ${fact.currency}`);
}

function describeChange(change: AmendmentFact): string {
  switch (change.sets) {
    case 'captured':
    case 'refunded':
      return `set ${change.sets} to ${change.amount} ${change.currency}`;
    case 'dispute':
      return `set dispute ${change.id} to ${[change.state, change.returned && `${change.returned} returned`].filter(Boolean).join(', ')}`;
    case 'reviewed':
      return `reviewed ${[...new Set(change.causes.map((cause) => cause.split(' ')[0]))].join(', ')}`;
    case 'undone':
      return `withdrew amendment ${change.id}`;
  }
}
