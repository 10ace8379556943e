import { adyen, paddle, razorpay } from '../support/more-payloads';
import { DECLINED, ebp, eximbay, SOURCES, timeAt } from '../support/payloads';
import { describedStory } from './described';
import { eximpeStory } from './eximpe-story';
import { inMode } from './modes';
import { stripeStory } from './stripe-story';

/** Returns a small seeded generator (xorshift32) of numbers from 0 up to 1. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 2654435761) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/**
 * A story is the made-up history of one order at one provider. Each of these functions generates one, by calling
 * `add(body, effects)` for each event in turn. `t()` gives the provider's time of the next event.
 */
const STORIES = {
  ebp({ order, int, pick, t, add }) {
    const steps = [
      ['authorized', 'authorize', 5000],
      ['authorized', 'decline', 5000, DECLINED],
      ['voided', 'void', null],
      ['captured', 'capture', 2500 * int(2)],
      ['captured', 'capture', 2500],
      ['captured', 'paymentFailure', 2500, DECLINED],
      ['requested', 'request', 1000 * int(3)],
      ['refunded', 'refundWithoutId', 1000 * int(3)],
      ['refunded', 'refundWithoutId', 1000],
      ['refunded', 'refundFailureWithoutId', 1000, DECLINED],
    ];
    for (let left = int(6), reach = pick(3, 6, 10, 10); left > 0; left--) {
      const [step, kind, cents, more] = t() === 1 && int(2) === 1 ? steps[0] : steps[int(reach) - 1];
      add(ebp[step](order, cents, t(), more), [{ kind, cents }]);
    }
  },

  eximpe: eximpeStory,

  eximbay({ order, int, t, add }) {
    for (const [status, state] of [
      ['RECEIVED', 'open'],
      ['DEDUCTION', 'lost'],
    ].slice(0, int(2))) {
      const body = eximbay.chargeback(order, { chargeback_status: status, chargeback_report_date: timeAt(t()) });
      add(body, [{ kind: 'undatedDispute', id: 'T1', state, round: 1, cents: 1820, aliases: ['T1'] }]);
    }
  },

  stripe: stripeStory,

  /** Now and then a retry carries a later date than the events that followed it. */
  adyen({ order, int, pick, t, add }) {
    const { authorised, change, recaptured } = adyen(order);
    if (int(6) === 1) add(change(order)('PENDING', t(), 10_000, { originalReference: undefined }), []);
    if (int(12) === 1)
      return add(change(order)('OFFER_CLOSED', t(), 10_000, { originalReference: undefined }), [{ kind: 'void' }]);
    const reference = `ref ${order}`;
    if (int(10) === 1)
      return add(authorised(t(), 10_000, { merchantReference: reference, success: 'false' }), [
        { kind: 'decline', id: order, reference },
      ]);
    const paymentMethod = pick('visa', 'visa', 'klarnax', 'klarna_paynow', 'klarna', 'klarna_account');
    add(authorised(t(), 10_000, { merchantReference: reference, paymentMethod }), [
      { kind: 'authorize', cents: 10_000, reference },
      ...(['klarna', 'klarna_account'].includes(paymentMethod) ? [] : [{ kind: 'imply', cents: 10_000 }]),
    ]);
    for (const cents of pick([], [], [], [9000], [12_000, 7500]))
      add(change(`A${t()}`)('AUTHORISATION_ADJUSTMENT', t(), cents), [{ kind: 'adjust', cents }]);
    if (int(6) === 1) return add(change('X')('CANCELLATION', t()), [{ kind: 'void' }]);

    for (const id of ['C1', 'C2'].slice(0, int(3) - 1)) {
      const cents = pick(4000, 6000);
      const capture = () => add(change(id)('CAPTURE', t(), cents), [{ kind: 'adyenCapture', id, cents }]);
      capture();
      if (int(3) > 1) continue;
      add(change(id)('CAPTURE_FAILED', t(), cents), [{ kind: 'bounce', id }]);
      if (int(2) === 1) capture();
      else add(recaptured(t(), id, cents), [{ kind: 'adyenCapture', id, cents, again: true }]);
    }

    const outcomes = { REFUND: 'refunded', REFUND_FAILED: 'failed' };
    for (const code of ['REFUND', 'REFUND_FAILED', 'REFUND'].slice(0, pick(0, 1, 1, 2, 3)))
      add(change('R1')(code, t(), 4500), [{ kind: 'adyenRefund', id: 'R1', state: outcomes[code], cents: 4500 }]);

    const notified = ['NOTIFICATION_OF_CHARGEBACK', 2, 'open'];
    const debited = ['CHARGEBACK', 3, 'open', 'Undefended'];
    const reversed = [notified, debited, ['CHARGEBACK_REVERSED', 4, 'won'], debited];
    const histories = [
      [notified, debited, ['DISPUTE_DEFENSE_PERIOD_ENDED', 3, 'lost'], notified],
      reversed,
      [notified, ['CHARGEBACK', 3, 'open', undefined, 'true']],
      [notified, ['CHARGEBACK', 3, 'lost', ...pick([], [undefined, 'false'], ['Lost', 'true'])]],
      [...reversed, ['PREARBITRATION_OPEN', 5, 'open'], ['PREARBITRATION_LOST', 5, 'lost']],
    ];
    for (const [code, stage, state, disputeStatus, defendable] of int(3) === 1 ? pick(...histories) : [])
      add(change('DP1')(code, t(), 10_000, { additionalData: { disputeStatus, defendable } }), [
        { kind: 'dispute', id: 'DP1', stage, state, cents: 10_000 },
      ]);
  },

  razorpay({ order, int, pick, t, add }) {
    const payment = razorpay(order);
    const capture = { kind: 'capture', id: 'pay_1', cents: 10_000, aliases: ['pay_1'] };
    if (int(4) === 1) {
      const [body, reference] = [razorpay(order, 'pay_0').failed(t()), pick(`failed ${order}`, undefined)];
      if (reference) body.payload.payment.entity.notes = { order_id: reference };
      add(body, [{ kind: 'endAttempt', attempt: 'other', reference }]);
    }
    add(payment.authorized(t()), [{ kind: 'authorizeAttempt', attempt: 'main', cents: 10_000 }]);
    if (int(8) === 1) return add(payment.released(t()), [{ kind: 'endAttempt', attempt: 'main', voided: true }]);
    const reference = pick(`ref ${order}`, undefined);
    add(payment.captured(t(), reference && { order_id: reference }), [{ ...capture, reference }]);
    if (int(2) === 1) add(payment.orderPaid(t(), `receipt ${order}`), [{ ...capture, fallback: `receipt ${order}` }]);

    const alerted = ['created', 'fraud', 0, 'open'];
    const accepted = ['lost', 'fraud', 0, 'closed'];
    const histories = [
      [alerted, accepted],
      [alerted, ['lost', 'fraud', 6000, 'lost']],
      [accepted, ['created', 'chargeback', 0, 'open'], ['lost', 'chargeback', pick(0, 6000), 'lost']],
    ];
    for (const [step, phase, deducted, state] of int(2) === 1 ? pick(...histories) : [])
      add(payment.dispute(t(), step, phase, deducted), [
        { kind: 'dispute', id: 'disp_1', stage: phase === 'fraud' ? 1 : 3, state, cents: deducted || 10_000 },
      ]);
    for (const status of pick([], [], ['pending', 'processed'], ['processed', 'failed']))
      add(payment.refund(t(), status, 10_000), [
        { kind: 'refund', id: 'R1', state: status === 'processed' ? 'refunded' : status, cents: 10_000 },
      ]);
  },

  paddle({ order, int, pick, t, add }) {
    const { completed, failed, cardChanged, adjusted, readjusted } = paddle(order);
    if (int(12) === 1) return add(cardChanged(t()), []);
    if (int(5) === 1) add(failed(t()), [{ kind: 'decline', reference: 'SHOP-1' }]);
    add(completed(t()), [{ kind: 'capture', id: order, cents: 10_000, reference: 'SHOP-1' }]);
    if (int(4) === 1) {
      const [status, state] = pick(['approved', 'refunded'], ['rejected', 'failed'], ['reversed', 'reversed']);
      add(adjusted(t(), 'refund', status, '2500'), [{ kind: 'refund', id: 'R1', state, cents: 2500 }]);
    }
    for (const n of ['1', '2', '3'].slice(0, int(4) - 1)) {
      const [action, cents] = [pick('chargeback', 'chargeback_warning'), pick(4000, 4000, 2500)];
      const update = { kind: 'dispute', id: `adj_${action}${n}`, stage: 1, cents };
      add(adjusted(t(), action, 'approved', `${cents}`, n), [{ ...update, state: 'lost' }]);
      if (int(5) === 1) add(readjusted(t(), action, 'reversed', `${cents}`, n), [{ ...update, state: 'won' }]);
      if (int(2) === 1)
        add(adjusted(t(), `${action}_reverse`, 'approved', '4000', n), [{ kind: 'reversal', cents: 4000 }]);
    }
  },
};

const SETTINGS = {
  stripe: { processing: true },
  adyen: { captureByMethod: { klarna: 'manual', klarna_paynow: 'automatic' }, live: true },
  razorpay: { live: false },
};

/** These are the `sources` of a stack that accepts all these stories. Any other source gets `describedStory`. */
export const STORY_SOURCES = {
  ...Object.fromEntries(Object.keys(STORIES).map((provider) => [provider, { provider, ...SETTINGS[provider] }])),
  'stripe-test': { provider: 'stripe', ...SETTINGS.stripe, live: false },
};

/** A described source has the name of its description. */
export const providerOf = (source) => STORY_SOURCES[source]?.provider ?? source;

/**
 * Returns the shuffled events of one story. Each has its `body` and, for the model, its `effects` in cents.
 * Its `mark` identifies it in the log, so that a test can see whether an unacknowledged event was stored.
 */
export function story(n, random, sources = Object.keys(SOURCES)) {
  const source = sources[Math.abs(n) % sources.length];
  const order = `F${n}`;
  const events = [];
  const int = (max) => 1 + Math.floor(random() * max);
  const t = () => events.length + 1;
  function add(body, effects) {
    events.push({
      source,
      order,
      body,
      effects: effects.map((effect) => ({ source, order, t: t(), ...effect })),
      mark: `${source} ${order} ${timeAt(t())}`,
    });
  }
  const pick = (...values) => values[int(values.length) - 1];
  (STORIES[providerOf(source)] ?? describedStory)({ order, n, int, pick, t, add });
  return inMode(events, STORY_SOURCES[source] ?? {}, int(7) === 1)
    .map((event) => [random(), event])
    .sort(([a], [b]) => a - b)
    .map(([, event]) => event);
}

export const markOf = ({ source, orderIds, occurredAt }) => `${source} ${orderIds[0]} ${occurredAt}`;
