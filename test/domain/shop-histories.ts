// Each function here makes up what really happens to one payment of 100, and the webhooks that its provider sends for
// that. It changes the payment's true figures first, and then reports the step.

import { adyen, razorpay, STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { DECLINED, ebp, eximbay, eximpe, timeAt } from '../support/payloads';

const PRICE = 10_000;
const major = (cents) => (cents / 100).toFixed(2);

/** Returns how a payment ends. A clean payment is always captured in full. */
const fateOf = ({ isClean }, { pick }, ...others) => (isClean ? 'full' : pick('full', 'full', 'full', ...others));

/** Adds up to two refunds. Each is `pending` first, and may stay so, be `done`, fail, or fail after it was done. */
function addRefunds(payment, { pick }, bodyOf, histories = REFUND_HISTORIES) {
  for (const id of payment.isClean ? [] : pick([], [], ['R1'], ['R1', 'R2'])) {
    const cents = Math.min(pick(1500, 4000, PRICE), payment.kept);
    if (cents === 0) return;
    const made = payment.now;
    payment.claimed += cents;
    for (const state of pick(...histories)) {
      if (state === 'failed') payment.claimed -= cents;
      payment.report(bodyOf(state, cents, id, made));
    }
  }
}
const REFUND_HISTORIES = [['pending'], ['pending', 'done'], ['pending', 'failed'], ['pending', 'done', 'failed']];

/** Now and then this adds a dispute, which stays `open`, or is `won` or `lost`. */
function addDispute(payment, { pick, oneIn }, bodyOf, outcomes = ['won', 'lost']) {
  if (payment.isClean || !oneIn(4)) return;
  const cents = Math.min(pick(2500, PRICE), payment.captured);
  payment.claimed += cents;
  payment.report(bodyOf('open', cents));
  const outcome = pick(undefined, ...outcomes);
  if (outcome === 'won') payment.claimed -= cents;
  if (outcome) payment.report(bodyOf(outcome, cents));
}

/** The bank takes back a payment that had been reported as captured. */
function bounce(payment, body) {
  payment.captured = 0;
  payment.report(body);
}

function ebpHistory(payment, dice) {
  const { pick, oneIn } = dice;
  const step = (name, cents, more) =>
    ebp[name](payment.id, cents, payment.now, { currencyCode: payment.currency, ...more });
  const fate = fateOf(payment, dice, 'declined', 'held', 'voided', 'in parts', 'part', 'capture fails', 'bounced');
  // EBP never repeats the shop's number.
  if (payment.isClean || !oneIn(4)) payment.link();
  if (fate === 'declined' || oneIn(6)) payment.report(step('authorized', PRICE, DECLINED));
  if (fate === 'declined') return;
  payment.report(step('authorized', PRICE));
  if (fate === 'held') return;
  if (fate === 'voided') return payment.report(step('voided', null));
  if (fate === 'capture fails') return payment.report(step('captured', PRICE, DECLINED));
  for (const cents of { 'in parts': pick([5000, 5000], [6000, 4000]), part: [6000] }[fate] ?? [PRICE]) {
    payment.captured += cents;
    payment.report(step('captured', cents));
  }
  if (fate === 'bounced') return bounce(payment, step('captured', PRICE, DECLINED));
  if (fate === 'part' && oneIn(2)) payment.report(step('voided', null));
  const refund = (state, cents) =>
    step(state === 'pending' ? 'requested' : 'refunded', cents, state === 'failed' ? DECLINED : {});
  addRefunds(payment, dice, refund);
}

function eximpeHistory(payment, dice) {
  const { pick, oneIn } = dice;
  const { id: order, isClean } = payment;
  // Some versions of EximPe report no amount, and version 3 gives no reference.
  const [hasAmount, hasReference] = [isClean || !oneIn(3), isClean || !oneIn(5)];
  const about = (payment_id, number = payment.number) => ({
    order_id: order,
    payment_id,
    merchant_reference_id: hasReference ? number : undefined,
  });
  function pay(id, cents) {
    payment.captured += cents;
    payment.report(eximpe.paid(order, hasAmount ? major(cents) : undefined, payment.now, about(id)));
  }
  function refund(state, cents, id) {
    const names = { payment_id: 'PAY1', order_reference_id: hasReference ? payment.number : undefined };
    const status = { pending: 'INITIATED', done: 'REFUNDED', failed: 'FAILED' }[state];
    return eximpe.refundIs(status, eximpe.entry(order, id, major(cents), names), payment.now);
  }
  const verification = (verification_status) =>
    eximpe.event('VERIFICATION_NEEDED', { order_id: order, payment_id: 'PAY1', verification_status }, payment.now);

  const fate = fateOf(payment, dice, 'declined', 'bounced', 'expired', 'expired');
  if (fate === 'declined' || oneIn(6))
    payment.report(
      eximpe.event('PAYMENT_FAILED', about('PAY0', pick(payment.number, payment.otherNumber)), payment.now),
    );
  if (fate === 'declined') return;
  pay('PAY1', PRICE);
  if (!hasAmount && oneIn(2)) payment.amendCaptured();
  if (!hasReference && oneIn(2)) payment.link();
  if (fate === 'bounced') return bounce(payment, eximpe.event('PAYMENT_FAILED', about('PAY1'), payment.now));
  if (oneIn(6)) payment.report(verification('PENDING'));
  addRefunds(payment, dice, refund);
  const rest = payment.kept;
  if (!isClean && oneIn(10)) pay('PAY2', 2500);
  if (fate === 'expired') {
    payment.claimed = PRICE;
    payment.report(verification('EXPIRED'));
    for (const state of rest > 0 ? pick([], [], ['pending'], ['done'], ['pending', 'done']) : [])
      payment.report(refund(state, rest, 'R3'));
    return;
  }
  const statuses = { open: 'NEW', won: 'CLOSED_IN_MERCHANT_FAVOUR', lost: 'CLOSED_CUSTOMER_FAVOUR' };
  addDispute(payment, dice, (state, cents) =>
    eximpe.dispute(order, statuses[state], { chargeback_amount: major(cents) }),
  );
}

/** Eximbay reports only chargebacks. An operator fills the payment in from a report, at one source. */
function eximbayHistory(payment, dice) {
  payment.captured = PRICE;
  if (payment.isClean || !dice.oneIn(4)) payment.amendCaptured({ isFill: true });
  const chargeback = (state, cents) =>
    eximbay.chargeback(payment.id, {
      amount: major(cents),
      currency: payment.currency,
      chargeback_status: state === 'lost' ? 'DEDUCTION' : 'RECEIVED',
    });
  addDispute(payment, dice, chargeback, ['lost']);
}

/**
 * Now and then the shop changes the metadata to its other number. It may have shipped the first order by then, so the
 * money stays that order's. If it has not, an operator moves the payment.
 */
function changeMetadata(payment, { oneIn }, bodyFor) {
  if (payment.isClean || !oneIn(6)) return;
  payment.report(bodyFor(payment.otherNumber));
  if (!oneIn(3)) return;
  payment.number = payment.otherNumber;
  payment.link();
}

function stripeHistory(payment, dice) {
  const { pick, oneIn } = dice;
  const version = pick(STRIPE_VERSIONS.current, STRIPE_VERSIONS.old);
  const events = stripe(payment.id, version, payment.currency.toLowerCase());
  const created = Date.parse(timeAt(payment.now)) / 1000;
  function charge(body, number = payment.number) {
    Object.assign(body.data.object, { created, metadata: { order_id: number } });
    return body;
  }

  const fate = fateOf(payment, dice, 'declined', 'held', 'voided', 'part', 'bounced');
  if (fate === 'declined' || oneIn(5))
    payment.report(charge(events.declined(payment.now, 'ch_0'), pick(payment.number, payment.otherNumber)));
  if (fate === 'declined') return;
  payment.report(charge(fate === 'bounced' ? events.debited(payment.now, 'ch_1') : events.authorized(payment.now)));
  if (fate === 'held') return;
  if (fate === 'voided') return payment.report(events.canceled(payment.now));

  payment.captured = fate === 'part' ? 6000 : PRICE;
  // An old API version reports the release of the rest of the hold as a refund.
  const released = version === STRIPE_VERSIONS.old ? PRICE - payment.captured : 0;
  payment.report(charge(events.captured(payment.now, payment.captured, released)));
  if (released > 0) payment.report(events.refund(payment.now, 'succeeded', released, 're_0', payment.now - 10));
  // A buyer can set the Checkout Session's `client_reference_id`.
  if (oneIn(4)) payment.report(events.checkedOut(payment.now, pick(payment.number, payment.otherNumber)));
  if (fate === 'bounced') return bounce(payment, charge(events.declined(payment.now)));

  const statuses = { pending: 'pending', done: 'succeeded', failed: 'failed' };
  addRefunds(payment, dice, (state, cents, id, made) => events.refund(payment.now, statuses[state], cents, id, made));
  // This event repeats the capture, and may come after the shop has started its numbers again.
  const update = (number) =>
    charge(events.updated(payment.now + pick(0, 5000), payment.captured, released + payment.claimed), number);
  if (payment.isEarlier || oneIn(4)) payment.report(update(payment.number));
  changeMetadata(payment, dice, update);
  addDispute(payment, dice, (state, cents) =>
    events.dispute(payment.now, state === 'open' ? 'needs_response' : state, cents),
  );
}

function adyenHistory(payment, dice) {
  const { authorised, change } = adyen(payment.id, payment.currency);
  const fate = fateOf(payment, dice, 'declined', 'held', 'voided', 'in parts', 'part', 'bounced');
  payment.report(
    authorised(payment.now, PRICE, { merchantReference: payment.number, success: String(fate !== 'declined') }),
  );
  if (fate === 'declined' || fate === 'held') return;
  if (fate === 'voided') return payment.report(change('X')('CANCELLATION', payment.now));
  for (const [n, cents] of ({ 'in parts': [6000, 4000], part: [6000] }[fate] ?? [PRICE]).entries()) {
    payment.captured += cents;
    payment.report(change(`C${n}`)('CAPTURE', payment.now, cents));
  }
  if (fate === 'bounced') return bounce(payment, change('C0')('CAPTURE_FAILED', payment.now));
  // Adyen does not report a refund that is pending.
  const refund = (state, cents, id) => change(id)(state === 'done' ? 'REFUND' : 'REFUND_FAILED', payment.now, cents);
  addRefunds(payment, dice, refund, [['done'], ['done', 'failed']]);
  const codes = { open: 'NOTIFICATION_OF_CHARGEBACK', won: 'CHARGEBACK_REVERSED', lost: 'CHARGEBACK' };
  addDispute(payment, dice, (state, cents) => change('DP1')(codes[state], payment.now, cents));
}

function razorpayHistory(payment, dice) {
  const { pick, oneIn } = dice;
  const events = razorpay(payment.id);
  function noted(body, number = payment.number) {
    body.payload.payment.entity.notes = { order_id: number };
    return body;
  }

  const fate = fateOf(payment, dice, 'declined', 'held', 'voided');
  if (fate === 'declined' || oneIn(5))
    payment.report(noted(razorpay(payment.id, 'pay_0').failed(payment.now), pick(payment.number, payment.otherNumber)));
  if (fate === 'declined') return;
  payment.report(noted(events.authorized(payment.now)));
  if (fate === 'held') return;
  if (fate === 'voided') return payment.report(noted(events.released(payment.now)));
  payment.captured = PRICE;
  payment.report(noted(events.captured(payment.now)));
  const refund = (state, cents, id) =>
    noted(events.refund(payment.now, state === 'done' ? 'processed' : state, cents, id));
  addRefunds(payment, dice, refund);
  changeMetadata(payment, dice, (number) => noted(events.orderPaid(payment.now, 'receipt'), number));
  addDispute(payment, dice, (state, cents) =>
    razorpay(payment.id, 'pay_1', cents).dispute(payment.now, state === 'open' ? 'created' : state),
  );
}

export const HISTORIES = {
  ebp: ebpHistory,
  eximpe: eximpeHistory,
  eximbay: eximbayHistory,
  stripe: stripeHistory,
  adyen: adyenHistory,
  razorpay: razorpayHistory,
};
