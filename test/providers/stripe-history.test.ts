import fc from 'fast-check';
import { foldOrder } from '../domain/facts';
import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { SEED } from '../support/reading';
import { reader } from './scenarios';

const HOLD = 10_000;
const read = reader('stripe');

// There are only a few amounts, so that a refund often equals a release.
const refundHistory = fc.record({
  cents: fc.constantFrom(500, 1500, 4000),
  ends: fc.constantFrom('pending', 'succeeded', 'succeeded', 'failed'),
  /** Whether the refund's own events are delivered. They are always delivered for a refund that does not succeed. */
  delivered: fc.boolean(),
  gap: fc.constantFrom(0, 1, 60),
});
const history = fc.record({
  ending: fc.constantFrom('uncaptured', 'canceled', 'expired', 'sold', 'captured', 'captured', 'captured twice'),
  taken: fc.constantFrom(6000, 8500, HOLD),
  refunds: fc.array(refundHistory, { maxLength: 3 }),
});

/**
 * Returns what really happened, and the events that report it. If the shop's API call uses an old version, Stripe
 * reports the release of a hold as a refund.
 */
function eventsOf({ ending, taken: part, refunds }, oldCall, s) {
  const events = [ending === 'sold' ? s.paid(0) : s.authorized(0)];
  const truth = { status: 'authorized', captured: null, refunded: 0, refundPending: 0 };
  if (ending === 'uncaptured') return { events, truth };
  const taken = { sold: HOLD, canceled: 0, expired: 0 }[ending] ?? part;
  let total = oldCall ? HOLD - taken : 0;
  if (total > 0) events.push(s.refund(101, 'succeeded', total, 're_release', 100), s.refundedSoFar(101, taken, total));
  if (taken === 0) return { events: [...events, s[ending](100)], truth: { ...truth, status: 'voided' } };

  if (ending === 'captured twice') events.push(s.updated(50, 2000), s.capturable(50, HOLD - 2000, 2000));
  if (ending !== 'sold') events.push(s.captured(100, taken, total));
  events.push(s.succeeded(100, taken));
  let now = 102;
  for (const [n, { cents, ends, delivered, gap }] of refunds.entries()) {
    if (truth.refunded + truth.refundPending + cents > taken) continue;
    now += gap;
    total += cents;
    const made = now;
    events.push(s.refundedSoFar(now, taken, total));
    if (delivered || ends !== 'succeeded') events.push(s.refund(now, 'pending', cents, `re_${n}`));
    if (ends === 'failed') total -= cents;
    else truth[ends === 'pending' ? 'refundPending' : 'refunded'] += cents;
    if (ends === 'pending' || (ends === 'succeeded' && !delivered)) continue;
    events.push(s.refund(now + 5, ends, cents, `re_${n}`, made));
    if (ends === 'failed') now += 6;
  }
  const repaid = truth.refunded === taken ? 'refunded' : 'partially_refunded';
  const status = truth.refundPending > 0 ? 'refund_in_progress' : truth.refunded > 0 ? repaid : 'paid';
  return { events, truth: { ...truth, status, captured: taken } };
}

describe.each([
  ['a current', false],
  ['an old', true],
])("if the shop's API call uses %s version,", (_, oldCall) => {
  test.each([STRIPE_VERSIONS.current, STRIPE_VERSIONS.old])(
    'any history that Stripe reports at version %s gives the true totals',
    (version) => {
      const shuffled = history
        .map((each) => eventsOf(each, oldCall, stripe('o', version)))
        .chain(({ events, truth }) =>
          fc.tuple(fc.shuffledSubarray(events, { minLength: events.length }), fc.constant(truth)),
        );
      const cents = (amount) => amount && Math.round(amount * 100);
      const check = ([events, truth]) => {
        const { status, totals, anomalies } = foldOrder(events.flatMap((body) => read(body).orders[0].facts));
        const { captured, refunded, refundPending } = totals.EUR;
        const found = {
          status,
          captured: cents(captured),
          refunded: cents(refunded),
          refundPending: cents(refundPending),
        };
        expect([found, anomalies]).toEqual([truth, []]);
      };
      fc.assert(fc.property(shuffled, check), SEED);
    },
  );
});
