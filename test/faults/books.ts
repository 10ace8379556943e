import { stripeRefunds } from './stripe-refunds';

export const sum = (all) => [...all].reduce((a, b) => a + b, 0);

/** Keeps a capture's earliest time, in seconds. `created` is when Stripe's charge was made. */
function noteTime({ captureTimes, now: { t, created = t, postponed = 0 } }, id) {
  captureTimes.set(id, Math.min(created + postponed, captureTimes.get(id) ?? Number.POSITIVE_INFINITY));
}

/** The books are the model's record of one order. This table says what each kind of effect does to them. */
const EFFECTS = {
  /** This effect only carries a reference or aliases, which any other effect may have too. */
  reference() {},
  authorize: (books, { cents }) => Object.assign(books, { live: true, authorized: cents, used: 0 }),
  decline(books) {
    Object.assign(books, { live: false, failed: true });
    books.underWay.clear();
  },
  void(books) {
    Object.assign(books, { live: false, voided: true });
    books.holds.clear();
    books.underWay.clear();
    if (books.authorized && books.used >= books.authorized) books.contradicted = true;
  },
  capture(books, { id = books.now.t, cents }) {
    noteTime(books, id);
    books.captures.set(id, cents);
    books.used += cents ?? 0;
  },
  /** A capture that the failure matches still counts, but the order is contradicted. */
  paymentFailure(books, { id, cents }) {
    EFFECTS.decline(books);
    if (id ? books.captures.has(id) : [...books.captures.values()].includes(cents)) books.contradicted = true;
  },
  request: (books, { cents }) => Object.assign(books, { requested: books.requested + cents }),
  refundWithoutId(books, { cents }) {
    books.requested = Math.max(0, books.requested - cents);
    books.refunds.set(books.now.t, { state: 'refunded', cents });
  },
  refundFailureWithoutId(books, { cents }) {
    const done = [...books.refunds.values()].some((refund) => refund.state === 'refunded' && refund.cents === cents);
    if (done && books.requested === 0) books.unmatchedFailures.push(books.now.t);
    books.refunds.set(books.now.t, { state: 'failed', cents });
    books.requested = Math.max(0, books.requested - cents);
  },
  /** A notice of progress undoes no success. `payment` is the EximPe payment that the refund names. */
  refund(books, { id, state, cents, payment }) {
    if (state === 'pending' && books.refunds.get(id)?.state === 'refunded') return;
    books.refunds.set(id, { state, cents, payment });
  },
  /** The expiry is only noted here, because `afterExpiry` must weigh it with the refunds and the amendments. */
  expire: (books, expiry) => Object.assign(books, { expiry }),
  /** The provider does not date these status updates, so each reopening counts as a new round. */
  undatedDispute(books, { id, state, round, cents }) {
    books.rounds[state] = Math.max(books.rounds[state], round);
    const { open, won, lost } = books.rounds;
    books.disputes.set(id, { id, cents, state: (lost && 'lost') || (open > won ? 'open' : 'won') });
  },

  /** The next three effects concern one of a buyer's several attempts to pay. */
  authorizeAttempt(books, { attempt, cents }) {
    books.holds.add(attempt);
    books.authorized = cents;
  },
  process(books, { attempt, cents }) {
    books.underWay.add(attempt);
    books.authorized = cents;
  },
  endAttempt(books, { attempt, voided }) {
    books.holds.delete(attempt);
    books.underWay.delete(attempt);
    books[voided ? 'voided' : 'failed'] = true;
  },
  /** Stripe's charges and refunds are only collected here, because `stripeRefunds` must weigh them together. */
  charge: (books, effect) => books.charges.push(effect),
  chargeRefund: (books, effect) => books.chargeRefunds.push(effect),
  adjust(books, effect) {
    EFFECTS.authorize(books, effect);
    books.implied &&= effect.cents;
  },
  imply(books, { cents }) {
    noteTime(books, 'implied');
    books.implied = cents;
  },
  /** After Adyen's CAPTURE_FAILED, only a recapture (`again`) makes the capture count. */
  adyenCapture(books, { id, cents, again }) {
    noteTime(books, id);
    if (again) books.bounced.delete(id);
    if (!books.bounced.has(id)) books.captures.set(id, cents);
  },
  bounce(books, { id }) {
    EFFECTS.decline(books);
    books.bounced.add(id);
    books.captures.delete(id);
  },
  /** At Adyen a failed refund stays failed, whatever comes later. */
  adyenRefund(books, effect) {
    if (books.refunds.get(effect.id)?.state !== 'failed') EFFECTS.refund(books, effect);
  },
  /** The provider dates these status updates, and a later stage takes precedence. */
  dispute(books, update) {
    // A win with nothing before it does not say when the dispute began, so it may have been at any time.
    const { stage = 0, begun = update.state === 'won' ? 0 : update.t } = books.disputes.get(update.id) ?? {};
    if (update.stage >= stage) books.disputes.set(update.id, { ...update, begun });
  },
  reversal: (books, effect) => books.reversals.push(effect),
};

/** Matches each reversal to one dispute. `won` has the ids of the disputes that an amendment has set to won. */
function matchReversals(books, won) {
  const unmatched = new Set([...books.disputes.values()].sort((a, b) => a.t - b.t));
  for (const { cents, t } of books.reversals) {
    const candidates = [...unmatched].filter((dispute) => dispute.cents === cents && dispute.begun <= t);
    const matched =
      candidates.find(({ id, state }) => state === 'won' || won.includes(id)) ??
      candidates.findLast((dispute) => dispute.state === 'lost' && dispute.t <= t);
    if (unmatched.delete(matched)) matched.state = 'won';
    else books.unmatchedReversals.push(cents);
  }
}

/** Returns the books after these effects, which are applied in the provider's time order. */
export function booksAfter(effects, won = []) {
  const books = {
    captures: new Map(),
    captureTimes: new Map(),
    refunds: new Map(),
    disputes: new Map(),
    holds: new Set(),
    underWay: new Set(),
    bounced: new Set(),
    charges: [],
    chargeRefunds: [],
    reversals: [],
    unmatchedReversals: [],
    unmatchedFailures: [],
    requested: 0,
    used: 0,
    rounds: { open: 0, won: 0, lost: 0 },
  };
  for (const effect of effects.toSorted((a, b) => a.t - b.t))
    EFFECTS[effect.kind](Object.assign(books, { now: effect }), effect);
  if (books.implied && !books.voided && books.captures.size + books.bounced.size === 0)
    books.captures.set('implied', books.implied);
  books.live ||= books.holds.size > 0;
  const amounts = [...books.captures.values()].filter((cents) => cents !== null);
  books.captured = amounts.length > 0 ? sum(amounts) : null;
  const refunds = [...books.refunds.values(), ...stripeRefunds(books)];
  const inState = (state) => sum(refunds.map((refund) => (refund.state === state ? refund.cents : 0)));
  matchReversals(books, won);
  return { ...books, refunds, pending: books.requested + inState('pending'), refunded: inState('refunded') };
}
