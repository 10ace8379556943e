/** What each of the stories' charges is authorized for. */
export const HOLD = 10_000;

/** How much of the hold Stripe has called a refund, and by when it made that. Nothing while this is unknown. */
function releaseOf({ charges, captured, voided }) {
  if (captured === null) return voided ? { cents: HOLD, by: Number.POSITIVE_INFINITY } : undefined;
  if (captured === HOLD) return { cents: 0 };
  const capture = charges.findLast(({ capturing }) => capturing);
  if (!capture) return undefined;
  const rest = HOLD - capture.taken;
  return { cents: capture.back >= rest ? rest : 0, by: capture.t + 5 };
}

/** Each refund in its last state. `progress` is a pending state that undoes no success. */
function singles(notices) {
  const refunds = new Map();
  for (const notice of notices)
    if (notice.state !== 'progress') refunds.set(notice.id, notice);
    else if (refunds.get(notice.id)?.state !== 'refunded') refunds.set(notice.id, { ...notice, state: 'pending' });
  return [...refunds.values()].sort((a, b) => a.made - b.made);
}

const refundOf = (cents) => (cents > 0 ? [{ state: 'refunded', cents }] : []);

/** An old endpoint's total stands for every refund so far, and a current one's single refunds count. */
function byVersion({ charges, chargeRefunds }) {
  const total = charges.findLast(({ old }) => old);
  const since = singles(chargeRefunds.filter(({ old, made }) => !old && made > (total?.t ?? 0)));
  return [...since, ...refundOf(total ? total.back - (HOLD - total.taken) : 0)];
}

/** The refunds that a charge's running totals and its single refunds come to. */
export function stripeRefunds(books) {
  const release = releaseOf(books);
  if (!release) return byVersion(books);
  const all = singles(books.chargeRefunds);
  const own = all.find(({ cents, made }) => cents === release.cents && made <= release.by);
  const refunds = all.filter((refund) => refund !== own);
  const total = books.charges.at(-1);
  if (!total) return refunds;
  const stood = refunds.filter(({ made, state, t }) => made <= total.t && !(state === 'failed' && t < total.t));
  return [...refunds, ...refundOf(stood.reduce((left, { cents }) => left - cents, total.back - release.cents))];
}
