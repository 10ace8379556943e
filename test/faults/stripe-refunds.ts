/** Every charge in the stories is authorized for this many cents. */
export const HOLD = 10_000;

/**
 * Returns how much of the hold Stripe has released as a refund, and the time by which that refund was created.
 * Returns undefined while the events do not show whether there was a release.
 */
function releaseOf({ charges, captured, voided }) {
  if (captured === null) return voided ? { cents: HOLD, by: Number.POSITIVE_INFINITY } : undefined;
  if (captured === HOLD) return { cents: 0 };
  const capture = charges.findLast(({ capturing }) => capturing);
  if (!capture) return undefined;
  const rest = HOLD - capture.amountCaptured;
  return { cents: capture.amountRefunded >= rest ? rest : 0, by: capture.t + 5 };
}

/** Returns each refund in its last state. `progress` is a pending state that undoes no success. */
function singleRefunds(updates) {
  const refunds = new Map();
  for (const update of updates)
    if (update.state !== 'progress') refunds.set(update.id, update);
    else if (refunds.get(update.id)?.state !== 'refunded') refunds.set(update.id, { ...update, state: 'pending' });
  return [...refunds.values()].sort((a, b) => a.made - b.made);
}

const refundOf = (cents) => (cents > 0 ? [{ state: 'refunded', cents }] : []);

/**
 * Returns the refunds while the release is unknown. An old endpoint's cumulative total covers every refund up to its
 * time, and a current endpoint's later single refunds are added.
 */
function byVersion({ charges, chargeRefunds }) {
  const total = charges.findLast(({ old }) => old);
  const since = singleRefunds(chargeRefunds.filter(({ old, made }) => !old && made > (total?.t ?? 0)));
  return [...since, ...refundOf(total ? total.amountRefunded - (HOLD - total.amountCaptured) : 0)];
}

/** Returns the refunds that follow from a charge's cumulative totals and its single refunds. */
export function stripeRefunds(books) {
  const release = releaseOf(books);
  if (!release) return byVersion(books);
  const all = singleRefunds(books.chargeRefunds);
  const releaseRefund = all.find(({ cents, made }) => cents === release.cents && made <= release.by);
  const refunds = all.filter((refund) => refund !== releaseRefund);
  const total = books.charges.at(-1);
  if (!total) return refunds;
  const inTotal = refunds.filter(({ made, state, t }) => made <= total.t && !(state === 'failed' && t < total.t));
  return [
    ...refunds,
    ...refundOf(inTotal.reduce((left, { cents }) => left - cents, total.amountRefunded - release.cents)),
  ];
}
