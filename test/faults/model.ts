// What the orders should be, worked out in whole cents by playing the effects in the provider's time order.
// It shares no code with the product.

const money = (cents) => (cents === null ? null : (cents / 100).toFixed(2));
const sum = (all) => [...all].reduce((a, b) => a + b, 0);

/** What each effect does to the books. */
const PLAYS = {
  authorize: (books, { cents }) => Object.assign(books, { live: true, held: cents, used: 0 }),
  decline: (books) => Object.assign(books, { live: false }),
  void(books) {
    Object.assign(books, { live: false, voided: true });
    books.holds.clear();
    if (books.held && books.used >= books.held) books.doubted = true;
  },
  capture(books, { id = books.now.t, cents }) {
    books.captures.set(id, cents);
    books.used += cents ?? 0;
  },
  /** The money stands, but a person should look. */
  doubt(books, { id, cents }) {
    books.live = false;
    if (id ? books.captures.has(id) : [...books.captures.values()].includes(cents)) books.doubted = true;
  },
  request: (books, { cents }) => Object.assign(books, { repaying: true, requested: books.requested + cents }),
  looseRefund(books, { cents }) {
    Object.assign(books, { repaying: true, requested: Math.max(0, books.requested - cents) });
    books.refunds.set(books.now.t, { state: 'refunded', cents });
  },
  looseFailure(books, { cents }) {
    books.oddRefund ||= books.requested === 0 && [...books.refunds.values()].some((refund) => refund.cents === cents);
    Object.assign(books, { repaying: true, requested: Math.max(0, books.requested - cents) });
  },
  refund(books, { id, state, cents }) {
    books.repaying = true;
    books.refunds.set(id, { state, cents });
  },
  /** An undated notice. Each reopening is a new round. */
  notice(books, { state, round, cents }) {
    books.rounds[state] = Math.max(books.rounds[state], round);
    const { open, won, lost } = books.rounds;
    books.dispute = { cents, state: (lost && 'lost') || (open > won ? 'open' : 'won') };
  },

  /** One of several attempts is authorized, or ends. */
  hold(books, { attempt, cents }) {
    books.holds.add(attempt);
    books.held = cents;
  },
  drop(books, { attempt, voided }) {
    books.holds.delete(attempt);
    books.voided ||= voided;
  },
  /** It stands for every refund so far. */
  refundTotal(books, { cents, t }) {
    Object.assign(books, { totalAt: t, refunds: new Map([['total', { state: 'refunded', cents }]]) });
  },
  /** `progress` is a pending state that undoes no success. */
  madeRefund(books, { id, made, state, cents }) {
    books.repaying = true;
    if (made <= books.totalAt || (state === 'progress' && books.refunds.get(id)?.state === 'refunded')) return;
    books.refunds.set(id, { state: state === 'progress' ? 'pending' : state, cents });
  },
  imply: (books, { cents }) => Object.assign(books, { implied: cents }),
  settle(books, { id, cents, again }) {
    if (again) books.bounced.delete(id);
    if (!books.bounced.has(id)) books.captures.set(id, cents);
  },
  bounce(books, { id }) {
    books.live = false;
    books.bounced.add(id);
    books.captures.delete(id);
  },
  lastingRefund(books, effect) {
    if (books.refunds.get(effect.id)?.state !== 'failed') PLAYS.refund(books, effect);
  },
  /** A dated notice. */
  dispute(books, { stage, state, cents }) {
    if (stage >= (books.dispute?.stage ?? 0)) books.dispute = { stage, state, cents };
  },
};

function play(effects) {
  const books = {
    captures: new Map(),
    refunds: new Map(),
    holds: new Set(),
    bounced: new Set(),
    requested: 0,
    used: 0,
    rounds: { open: 0, won: 0, lost: 0 },
  };
  for (const effect of effects.toSorted((a, b) => a.t - b.t))
    PLAYS[effect.kind](Object.assign(books, { now: effect }), effect);
  if (books.implied && !books.voided && books.captures.size + books.bounced.size === 0)
    books.captures.set('implied', books.implied);
  books.live ||= books.holds.size > 0;
  const amounts = [...books.captures.values()].filter((cents) => cents !== null);
  return { ...books, captured: amounts.length > 0 ? sum(amounts) : null };
}

export const inForce = (amendments) =>
  amendments
    .filter(({ eventId }) => !amendments.some(({ undo }) => undo === eventId))
    .sort((a, b) => a.sequence - b.sequence || a.at - b.at);

/** What is captured, and how many captures have no amount. */
const taken = ({ captured, captures }) => `${captured ?? 0} ${[...captures.values()].filter((cents) => !cents).length}`;

/** Whether what a person had not seen, of whatever date, speaks against the captured total that they set. */
function contradicts(effects, books, { cents: total, seen }) {
  const unseen = effects.filter(({ eventId }) => !seen.includes(eventId));
  const voids = unseen.filter(({ kind, voided }) => kind === 'void' || voided);
  const bounces = unseen.filter(({ kind }) => kind === 'bounce');
  const failures = unseen.filter(({ kind, voided }) => ['decline', 'doubt', 'drop'].includes(kind) && !voided);
  const without = (...some) => taken(play(effects.filter((effect) => !some.flat().includes(effect))));

  const agrees = taken(books) === `${total} 0` || (taken(books) === '0 1' && total > 0);
  const changed = !agrees && taken(books) !== without(unseen);
  // Only new money speaks against a total of nothing.
  if (total === 0) return changed && without(voids, bounces) !== without(unseen);
  if (changed || (voids.length > 0 && total >= books.held)) return true;
  if (bounces.some(({ id }) => books.bounced.has(id)) && total > books.captured) return true;

  // Only the attempt ch_1 is ever authorized or captured, and only a failed capture names an amount.
  const amounts = failures.flatMap(({ kind, cents }) => (kind === 'doubt' && cents) || []);
  const failed = ([id, cents]) =>
    amounts.includes(cents) || failures.some((failure) => failure.id === id || failure.attempt === 'ch_1');
  const standing = [...books.captures].filter((capture) => !failed(capture));
  if (standing.length < books.captures.size) return total !== sum(standing.map(([, cents]) => cents));
  if (amounts.includes(total) || amounts.includes(total - books.captured)) return true;
  const mayBeOfIt = ({ id, attempt }) => id || attempt === 'ch_1' || (attempt && !books.held);
  return books.captures.size === 0 && failures.some(mayBeOfIt);
}

function expectedOrder(effects, amendments) {
  const books = play(effects);
  const latest = (what) => inForce(amendments).findLast((amendment) => what in amendment);
  const [total, outcome] = [latest('cents'), books.dispute && latest('state')];

  const captured = total ? total.cents : books.captured;
  const inState = (state) =>
    sum([...books.refunds.values()].map((refund) => (refund.state === state ? refund.cents : 0)));
  const [pending, refunded] = [books.requested + inState('pending'), inState('refunded')];
  const state = outcome?.state ?? books.dispute?.state;
  const [disputed, lost] = ['open', 'lost'].map((each) => (state === each ? books.dispute.cents : 0));

  let status = (books.live && 'authorized') || (books.voided ? 'voided' : 'failed');
  if ((total ? captured > 0 : books.captures.size > 0) || books.repaying || state) status = 'paid';
  if (refunded) status = refunded < captured ? 'partially_refunded' : 'refunded';
  if (pending) status = 'refund_in_progress';
  if (disputed || lost) status = lost ? 'charged_back' : 'disputed';

  const anomalies = {
    captured_amount_unknown: captured === null && pending + refunded > 0,
    conflicting_dispute_outcomes: books.rounds.won && books.rounds.lost && !outcome,
    contradicted: books.oddRefund || (total ? contradicts(effects, books, total) : books.doubted),
    multiple_captures: books.captures.size > 1 && !(books.captured <= books.held),
    over_refunded: captured !== null && refunded > captured,
    over_returned: captured !== null && disputed + lost > 0 && refunded + disputed + lost > captured,
  };
  const net = captured === null ? null : captured - refunded - lost;
  return {
    words: [
      status,
      ...[captured, pending, refunded, disputed, lost, net].map(money),
      ...Object.keys(anomalies).filter((name) => anomalies[name]),
    ],
    // Whether a notice contradicts a person's outcome is left to the fold's own tests.
    ignored:
      outcome &&
      effects.some(
        ({ eventId, cents, kind }) => cents && /notice|dispute/.test(kind) && !outcome.seen.includes(eventId),
      ) &&
      'contradicted',
  };
}

/** Each event has its `id` in the log. An amendment has `order`, `eventId`, `sequence`, `at`, `seen`, and `cents`, `state` or `undo`. */
export function expectedOrders(events, amendments = []) {
  const effects = new Map();
  for (const { id, effects: all } of events)
    for (const effect of all)
      effects.set(effect.order, [...(effects.get(effect.order) ?? []), { ...effect, eventId: id }]);
  const made = new Map();
  for (const amendment of amendments) made.set(amendment.order, [...(made.get(amendment.order) ?? []), amendment]);
  return new Map([...effects].map(([order, all]) => [order, expectedOrder(all, made.get(order) ?? [])]));
}

/** The first few orders that are missing, wrong or not expected. */
export function wrongOrders(expected, orders) {
  const actual = new Map(
    orders.map(({ orderId, status, totals, anomalies }) => [
      orderId,
      [status, ...Object.values(totals).flatMap(Object.values), ...anomalies],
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
