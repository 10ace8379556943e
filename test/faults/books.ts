import { stripeRefunds } from './stripe-refunds';

export const sum = (all) => [...all].reduce((a, b) => a + b, 0);

/** What each effect does to the books. */
const PLAYS = {
  /** Only a reference or aliases, which any effect may have. */
  name() {},
  authorize: (books, { cents }) => Object.assign(books, { live: true, held: cents, used: 0 }),
  decline(books) {
    Object.assign(books, { live: false, failed: true });
    books.underWay.clear();
  },
  void(books) {
    Object.assign(books, { live: false, voided: true });
    books.holds.clear();
    books.underWay.clear();
    if (books.held && books.used >= books.held) books.doubted = true;
  },
  capture(books, { id = books.now.t, cents }) {
    books.captures.set(id, cents);
    books.used += cents ?? 0;
  },
  /** The money stands, but a person should look. */
  doubt(books, { id, cents }) {
    PLAYS.decline(books);
    if (id ? books.captures.has(id) : [...books.captures.values()].includes(cents)) books.doubted = true;
  },
  request: (books, { cents }) => Object.assign(books, { requested: books.requested + cents }),
  looseRefund(books, { cents }) {
    books.requested = Math.max(0, books.requested - cents);
    books.refunds.set(books.now.t, { state: 'refunded', cents });
  },
  looseFailure(books, { cents }) {
    const done = [...books.refunds.values()].some((refund) => refund.state === 'refunded' && refund.cents === cents);
    if (done && books.requested === 0) books.oddFailures.push(books.now.t);
    books.refunds.set(books.now.t, { state: 'failed', cents });
    books.requested = Math.max(0, books.requested - cents);
  },
  refund(books, { id, state, cents }) {
    books.refunds.set(id, { state, cents });
  },
  /** An undated notice. Each reopening is a new round. */
  notice(books, { id, state, round, cents }) {
    books.rounds[state] = Math.max(books.rounds[state], round);
    const { open, won, lost } = books.rounds;
    books.disputes.set(id, { id, cents, state: (lost && 'lost') || (open > won ? 'open' : 'won') });
  },

  /** One of several attempts is authorized, or ends. */
  hold(books, { attempt, cents }) {
    books.holds.add(attempt);
    books.held = cents;
  },
  process(books, { attempt, cents }) {
    books.underWay.add(attempt);
    books.held = cents;
  },
  drop(books, { attempt, voided }) {
    books.holds.delete(attempt);
    books.underWay.delete(attempt);
    books[voided ? 'voided' : 'failed'] = true;
  },
  /** These two are Stripe's, and mean something only together. */
  charge: (books, effect) => books.charges.push(effect),
  chargeRefund: (books, effect) => books.chargeRefunds.push(effect),
  adjust(books, effect) {
    PLAYS.authorize(books, effect);
    books.implied &&= effect.cents;
  },
  imply: (books, { cents }) => Object.assign(books, { implied: cents }),
  settle(books, { id, cents, again }) {
    if (again) books.bounced.delete(id);
    if (!books.bounced.has(id)) books.captures.set(id, cents);
  },
  bounce(books, { id }) {
    PLAYS.decline(books);
    books.bounced.add(id);
    books.captures.delete(id);
  },
  lastingRefund(books, effect) {
    if (books.refunds.get(effect.id)?.state !== 'failed') PLAYS.refund(books, effect);
  },
  /** A dated notice. */
  dispute(books, notice) {
    // A win with nothing before it does not say when the dispute began, so it may have been at any time.
    const { stage = 0, begun = notice.state === 'won' ? 0 : notice.t } = books.disputes.get(notice.id) ?? {};
    if (notice.stage >= stage) books.disputes.set(notice.id, { ...notice, begun });
  },
  reversal: (books, effect) => books.reversals.push(effect),
};

/** Each reversal takes one dispute. `won` has the ids of those that a person has made won. */
function reverse(books, won) {
  const free = new Set([...books.disputes.values()].sort((a, b) => a.t - b.t));
  for (const { cents, t } of books.reversals) {
    const alike = [...free].filter((dispute) => dispute.cents === cents && dispute.begun <= t);
    const taken =
      alike.find(({ id, state }) => state === 'won' || won.includes(id)) ??
      alike.findLast((dispute) => dispute.state === 'lost' && dispute.t <= t);
    if (free.delete(taken)) taken.state = 'won';
    else books.strayReversals.push(cents);
  }
}

/** The books after these effects, taken in the provider's time order. */
export function play(effects, won = []) {
  const books = {
    captures: new Map(),
    refunds: new Map(),
    disputes: new Map(),
    holds: new Set(),
    underWay: new Set(),
    bounced: new Set(),
    charges: [],
    chargeRefunds: [],
    reversals: [],
    strayReversals: [],
    oddFailures: [],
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
  books.captured = amounts.length > 0 ? sum(amounts) : null;
  const refunds = [...books.refunds.values(), ...stripeRefunds(books)];
  const inState = (state) => sum(refunds.map((refund) => (refund.state === state ? refund.cents : 0)));
  reverse(books, won);
  return { ...books, refunds, pending: books.requested + inState('pending'), refunded: inState('refunded') };
}
