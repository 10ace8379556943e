// The model works out what each order should be, in whole cents, from the documented rules.
// It shares no code with the product.

import { timeAt } from '../support/payloads';
import { booksAfter, sum } from './books';
import { conflictsWithCaptured, conflictsWithOutcome, conflictsWithRefunded, conflictsWithReturned } from './conflicts';
import { afterExpiry, conflictsWithExpiry } from './expiry';
import { referencesIn } from './references';

const money = (cents) => (cents === null ? null : (cents / 100).toFixed(2));

export const inForce = (amendments) =>
  amendments
    .filter(({ eventId }) => !amendments.some(({ undo }) => undo === eventId))
    .sort((a, b) => a.sequence - b.sequence || a.at - b.at);

const details = ({ disputes, processing, reference, aliases, paidAt, test, linked }) => [
  ...disputes.map(({ id, state, returned }) => `${id} ${state} ${Number(returned)}`).sort(),
  `processing ${processing}`,
  `reference ${reference}`,
  `aliases ${aliases.join(' ')}`,
  `paidAt ${paidAt}`,
  `test ${test}`,
  `linked ${linked}`,
];

/** No capture counts once the captured total is amended to zero. */
function paidAtOf({ captures, captureTimes }, total) {
  if (captures.size === 0 || total?.cents === 0) return null;
  return timeAt(Math.min(...[...captures.keys()].map((id) => captureTimes.get(id))));
}

/** Returns the dispute as the provider reported it, with any amendments of its outcome and of its returned amount. */
function amendedDispute(dispute, outcome, amendedReturn) {
  const state = outcome?.state ?? dispute.state;
  const returned = state === 'lost' ? (amendedReturn?.returned ?? dispute.returned ?? 0) : 0;
  const unclear = state === 'lost' && dispute.unclear && amendedReturn === undefined;
  return { ...dispute, state, returned, unclear };
}

/** An amended returned amount explains one reversal of that amount. */
function hasUnmatchedReversal({ unmatchedReversals }, amended) {
  const parts = amended.map(({ returned }) => returned);
  const count = (amounts, cents) => amounts.filter((each) => each === cents).length;
  return unmatchedReversals.some((cents) => count(unmatchedReversals, cents) > count(parts, cents));
}

/** Returns the status that the order has if no refund or dispute takes precedence. */
function paymentStatus(effects, books, total) {
  const unpaid = books.failed || books.voided || effects.some(({ kind }) => kind === 'process');
  const implied =
    books.expiry ||
    books.disputes.size + books.reversals.length > 0 ||
    books.refunds.some(({ state }) => state !== 'failed' || !unpaid);
  if (implied || (total ? total.cents > 0 : books.captures.size > 0)) return 'paid';
  if (books.live || books.underWay.size > 0) return 'authorized';
  if (books.voided) return 'voided';
  return books.failed || total ? 'failed' : undefined;
}

function expectedOrder(effects, amendments) {
  const [total, repaid] = ['cents', 'refunded'].map((what) => amendments.findLast((made) => what in made));
  const [outcomes, returns] = ['state', 'returned'].map(
    (what) => new Map(amendments.filter((made) => made[what] !== undefined).map((made) => [made.dispute, made])),
  );
  const books = booksAfter(
    effects,
    [...outcomes.keys()].filter((id) => outcomes.get(id).state === 'won'),
  );
  const disputes = [...books.disputes.values()].map((dispute) =>
    amendedDispute(dispute, outcomes.get(dispute.id), returns.get(dispute.id)),
  );
  const [open, lost] = ['open', 'lost'].map((state) => disputes.filter((dispute) => dispute.state === state));
  const [disputed, chargedBack] = [open, lost].map((some) => sum(some.map(({ cents, returned }) => cents - returned)));
  const returning = afterExpiry(books, total);
  const [captured, pending] = [total?.cents ?? books.captured, returning.pending];
  const { refunded } = repaid ?? returning;
  const allWentBack = returning.isOnlyPayment && !repaid;
  const references = referencesIn(effects, books, amendments);

  let status = paymentStatus(effects, books, total);
  if (refunded) status = refunded < captured ? 'partially_refunded' : 'refunded';
  if (allWentBack) status = 'refunded';
  if (pending) status = 'refund_in_progress';
  if (open.length > 0) status = 'disputed';
  if (lost.length > 0) status = 'charged_back';

  const conflicts = [
    total ? conflictsWithCaptured(effects, books, total) : Boolean(books.contradicted),
    repaid ? conflictsWithRefunded(effects, books, repaid) : books.unmatchedFailures.length > 0,
    repaid ? conflictsWithExpiry(books, returning, repaid) : false,
    references.hasSeveral,
    hasUnmatchedReversal(
      books,
      disputes.filter(({ id }) => returns.has(id)),
    ) || disputes.some(({ unclear }) => unclear),
    ...disputes.map(({ id }) => outcomes.has(id) && conflictsWithOutcome(effects, books, outcomes.get(id))),
    ...disputes.map(
      ({ id, state }) => state === 'lost' && returns.has(id) && conflictsWithReturned(effects, books, returns.get(id)),
    ),
  ];
  const anomalies = {
    captured_amount_unknown: captured === null && pending + refunded > 0 && !allWentBack,
    conflicting_dispute_outcomes: books.rounds.won && books.rounds.lost && outcomes.size === 0,
    contradicted: conflicts.some(Boolean),
    multiple_captures: books.captures.size > 1 && !(books.captured <= books.authorized),
    over_refunded: captured !== null && refunded > captured,
    over_returned: captured !== null && disputed + chargedBack > 0 && refunded + disputed + chargedBack > captured,
  };
  const net = captured === null ? null : captured - refunded - chargedBack;
  return {
    words: [
      status,
      ...[captured, pending, refunded, disputed, chargedBack, net].map(money),
      ...Object.keys(anomalies).filter((name) => anomalies[name]),
      ...details({
        disputes: disputes.map((dispute) => ({ ...dispute, returned: money(dispute.returned) })),
        processing: status === 'authorized' && !books.live,
        ...references,
        paidAt: paidAtOf(books, total),
        test: effects.some(({ test }) => test),
      }),
    ],
    ignored: !anomalies.contradicted && conflicts.includes(undefined) && 'contradicted',
  };
}

/**
 * Returns the expected orders by their ids. Each event has its `effects` and its `id` in the log. An amendment has
 * `order`, `eventId`, `sequence`, `at` and `seen`, and one of `cents`, `refunded`, `dispute`, `reference` and `undo`.
 */
export function expectedOrders(events, amendments = []) {
  const effects = new Map();
  for (const { id, effects: all } of events)
    for (const effect of all)
      effects.set(effect.order, [...(effects.get(effect.order) ?? []), { ...effect, eventId: id }]);
  const made = new Map();
  for (const amendment of amendments) made.set(amendment.order, [...(made.get(amendment.order) ?? []), amendment]);
  const orders = [...effects].map(([order, all]) => [order, expectedOrder(all, inForce(made.get(order) ?? []))]);
  return new Map(orders.filter(([, { words }]) => words[0]));
}

/** Describes the first few orders that are missing, wrong or not expected. */
export function wrongOrders(expected, orders) {
  const actual = new Map(
    orders.map((order) => [
      order.orderId,
      [order.status, ...Object.values(order.totals).flatMap(Object.values), ...order.anomalies, ...details(order)],
    ]),
  );
  return [...new Set([...expected.keys(), ...actual.keys()])]
    .flatMap((id) => {
      const { words, ignored } = expected.get(id) ?? {};
      const [wanted, got] = [words, actual.get(id)].map((all) => all?.filter((word) => word !== ignored).join());
      return wanted === got ? [] : `${id}: expected ${wanted}, got ${got}`;
    })
    .slice(0, 5);
}
