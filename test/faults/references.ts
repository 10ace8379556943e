// These rules say which of the shop's order numbers a payment is for, and by which other ids it can be found.

const isFailure = ({ kind, voided }) =>
  ['decline', 'paymentFailure'].includes(kind) || (kind === 'endAttempt' && !voided);

/** Only the attempt `main` is ever captured. */
function outsideFailedAttempts(effects, { captures }) {
  const failed = new Set(effects.filter(isFailure).flatMap(({ attempt }) => attempt ?? []));
  if (captures.size > 0) failed.delete('main');
  return effects.filter((effect) => !isFailure(effect) && !failed.has(effect.attempt));
}

/**
 * Returns the values of the best field that these effects have, oldest first. A `fallback` is from a field that shops
 * also use for other things.
 */
function valuesOfBestField(effects) {
  const inOrder = effects.toSorted((a, b) => a.t - b.t);
  const [main, fallback] = ['reference', 'fallback'].map((field) => inOrder.flatMap((effect) => effect[field] ?? []));
  return main.length > 0 ? main : fallback;
}

/** `amendments` are those in force. At Eximbay the shop chooses the order's id, so that id is its own number. */
export function referencesIn(effects, books, amendments) {
  const amended = amendments.findLast(({ reference }) => reference)?.reference;
  const reported = valuesOfBestField(outsideFailedAttempts(effects, books));
  const ownId = effects.find(({ source }) => source === 'eximbay')?.order;
  return {
    reference: amended ?? reported.at(-1) ?? valuesOfBestField(effects).at(-1) ?? ownId ?? null,
    aliases: [...new Set(effects.flatMap(({ aliases = [] }) => aliases))].sort(),
    linked: amended !== undefined,
    hasSeveral: amended === undefined && new Set(reported).size > 1,
  };
}
