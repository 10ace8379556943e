import { adyen, STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { DECLINED, ebp, eximbay, eximpe, SOURCES, timeAt } from '../support/payloads';
import { describedStory } from './described';

/** A small seeded generator (xorshift32) of numbers from 0 up to 1. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 2654435761) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Each tells of one order by calling `add(body, effects)` in the order of the provider's time, which is `t()`. */
const STORIES = {
  ebp({ order, int, pick, t, add }) {
    const steps = [
      ['authorized', 'authorize', 5000],
      ['authorized', 'decline', 5000, DECLINED],
      ['voided', 'void', null],
      ['captured', 'capture', 2500 * int(2)],
      ['captured', 'capture', 2500],
      ['captured', 'doubt', 2500, DECLINED],
      ['requested', 'request', 1000 * int(3)],
      ['refunded', 'looseRefund', 1000 * int(3)],
      ['refunded', 'looseRefund', 1000],
      ['refunded', 'looseFailure', 1000, DECLINED],
    ];
    for (let left = int(6), reach = pick(3, 6, 10, 10); left > 0; left--) {
      const [step, kind, cents, more] = t() === 1 && int(2) === 1 ? steps[0] : steps[int(reach) - 1];
      add(ebp[step](order, cents, t(), more), [{ kind, cents }]);
    }
  },

  eximpe({ order, n, int, pick, t, add }) {
    const cents = pick(9000, 9000, null);
    add(eximpe.paid(order, cents && cents / 100, t(), { merchant_reference_id: `ref ${order}` }), [
      { kind: 'capture', id: 'PAY1', cents },
    ]);
    // Now and then the ids are so long that the event cannot travel in its message.
    const others = n % 31 === 1 ? [1, 2, 3, 4, 5].map((i) => `${order}-${i}`.padEnd(500, '.')) : [`${order}b`];
    for (let left = int(4) - 1; left > 0; left--) {
      const [id, state] = [int(3), pick('refunded', 'refunded', 'failed')];
      const effects = [order, ...others].map((each) => ({ order: each, kind: 'refund', id, state, cents: 1005 * id }));
      const entries = effects.map((effect) => eximpe.entry(effect.order, `R${id}`, (effect.cents / 100).toFixed(2)));
      if (int(10) === 1) entries.push(eximpe.entry(order, 'unreadable', -1));
      add((state === 'failed' ? eximpe.refundFailed : eximpe.refunded)(entries, t()), effects);
    }
    const notices = [
      ['NEW', 'open', 1],
      ['CLOSED_IN_MERCHANT_FAVOUR', 'won', 1],
      ['PENDING_RESPONSE', 'open', 2],
      ['CLOSED_CUSTOMER_FAVOUR', 'lost', 2],
    ];
    for (const [status, state, round] of notices.slice(0, pick(0, 0, 0, 1, 2, 3, 4))) {
      const body = eximpe.dispute(order, status, { reply_before: timeAt(1000 * round), event_time: timeAt(t()) });
      add(body, [{ kind: 'notice', state, round, cents: 7500 }]);
    }
    if (int(8) === 1)
      add(eximpe.event('PAYMENT_FAILED', { order_id: order, payment_id: 'PAY1' }, t()), [
        { kind: 'doubt', id: 'PAY1' },
      ]);
    if (int(3) === 1) add(eximpe.event('PAYMENT_SETTLED', { order_id: order }, t()), []);
  },

  eximbay({ order, int, t, add }) {
    for (const [status, state] of [
      ['RECEIVED', 'open'],
      ['DEDUCTION', 'lost'],
    ].slice(0, int(2))) {
      const body = eximbay.chargeback(order, { chargeback_status: status, chargeback_report_date: timeAt(t()) });
      add(body, [{ kind: 'notice', state, round: 1, cents: 1820 }]);
    }
  },

  stripe({ order, int, pick, t, add }) {
    const { current, old, older } = STRIPE_VERSIONS;
    const version = pick(current, current, old, older);
    const [first, now, totals] = [stripe(order, version), stripe(order), version !== current];
    const total = (cents) => (totals ? [{ kind: 'refundTotal', cents }] : []);
    const capture = (cents) => ({ kind: 'capture', id: order, cents });

    if (int(4) === 1) add({ ...first.succeeded(t(), 0), type: 'payment_intent.created' }, []);
    add(first.authorized(t()), [{ kind: 'hold', attempt: 'ch_1', cents: 10_000 }, ...total(0)]);
    if (int(3) === 1) {
      const attempt = pick('ch_0', 'ch_0', 'ch_1');
      add(first.declined(t(), attempt), [{ kind: 'drop', attempt }]);
    }
    if (int(4) === 1) {
      if (int(2) === 1) return;
      if (totals) add(first.refundedSoFar(t(), 0, 10_000), [{ kind: 'drop', attempt: 'ch_1', voided: true }]);
      return add(first.canceled(t()), [{ kind: 'void' }]);
    }

    const taken = pick(6000, 10_000);
    // The old versions count the rest of the hold as refunded.
    const rest = totals ? 10_000 - taken : 0;
    if (!totals && int(2) === 1) add(first.captured(t(), 2500), [capture(2500)]);
    add(first.captured(t(), taken, rest), [capture(taken), ...total(0)]);
    if (int(2) === 1) add(first.succeeded(t(), taken), [capture(taken)]);

    function refund(id, made, cents, statuses) {
      const states = { pending: 'progress', requires_action: 'pending', succeeded: 'refunded', failed: 'failed' };
      for (const status of statuses)
        add(now.refund(t(), status, cents, id, made), [{ kind: 'madeRefund', id, made, state: states[status], cents }]);
    }
    if (totals && int(3) > 1) {
      const made = t();
      add(first.refund(made, 'succeeded', 1500), []);
      add(first.refundedSoFar(t(), taken, rest + 1500), [capture(taken), ...total(1500)]);
      if (int(2) === 1) refund('re_1', made, 1500, ['succeeded']);
    }
    // From here on, an old endpoint has been upgraded.
    const lives = [
      ['pending', 'succeeded'],
      ['succeeded', 'failed'],
      ['succeeded', 'requires_action', 'succeeded'],
      [],
    ];
    for (const id of ['re_2', 're_3'].slice(0, int(3) - 1)) refund(id, t(), 3500, pick(...lives));

    const notices = [
      ['warning_needs_response', 'open'],
      ['warning_closed', 'closed'],
      ['needs_response', 'open'],
      ['lost', 'lost'],
      ['won', 'won'],
    ];
    for (const [status, state] of notices.slice(0, pick(0, 0, 0, 0, 2, 3, 4, 5)))
      add(now.dispute(t(), status, 4000), [{ kind: 'dispute', stage: 1, state, cents: 4000 }]);
  },

  /** Now and then a retry carries a later date than the events that followed it. */
  adyen({ order, int, pick, t, add }) {
    const { authorised, change, recaptured, dispute } = adyen(order);
    if (int(6) === 1) add(change(order)('PENDING', t(), 10_000, { originalReference: undefined }), []);
    if (int(10) === 1) return add(authorised(t(), 10_000, { success: 'false' }), [{ kind: 'decline', id: order }]);
    add(authorised(t()), [
      { kind: 'authorize', cents: 10_000 },
      { kind: 'imply', cents: 10_000 },
    ]);
    if (int(6) === 1) return add(change('X')('CANCELLATION', t()), [{ kind: 'void' }]);

    for (const id of ['C1', 'C2'].slice(0, int(3) - 1)) {
      const cents = pick(4000, 6000);
      const capture = () => add(change(id)('CAPTURE', t(), cents), [{ kind: 'settle', id, cents }]);
      capture();
      if (int(3) > 1) continue;
      add(change(id)('CAPTURE_FAILED', t(), cents), [{ kind: 'bounce', id }]);
      if (int(2) === 1) capture();
      else add(recaptured(t(), id, cents), [{ kind: 'settle', id, cents, again: true }]);
    }

    const outcomes = { REFUND: 'refunded', REFUND_FAILED: 'failed' };
    for (const code of ['REFUND', 'REFUND_FAILED', 'REFUND'].slice(0, pick(0, 1, 1, 2, 3)))
      add(change('R1')(code, t(), 4500), [{ kind: 'lastingRefund', id: 'R1', state: outcomes[code], cents: 4500 }]);

    const notified = ['NOTIFICATION_OF_CHARGEBACK', 2, 'open'];
    const debited = ['CHARGEBACK', 3, 'open', 'Undefended'];
    const reversed = [notified, debited, ['CHARGEBACK_REVERSED', 4, 'won'], debited];
    const courses = [
      [notified, debited, ['DISPUTE_DEFENSE_PERIOD_ENDED', 3, 'lost'], notified],
      reversed,
      [...reversed, ['PREARBITRATION_OPEN', 5, 'open'], ['PREARBITRATION_LOST', 5, 'lost']],
    ];
    for (const [code, stage, state, status] of int(3) === 1 ? pick(...courses) : [])
      add(dispute(code, t(), status), [{ kind: 'dispute', stage, state, cents: 10_000 }]);
  },
};

/** The `sources` of a stack that takes every built-in provider's story. Any other source is a described one. */
export const STORY_SOURCES = Object.fromEntries(Object.keys(STORIES).map((provider) => [provider, { provider }]));

/**
 * The events of one group of orders, shuffled. Each has its `body` and, for the model, its `effects` in cents.
 * `mark` is how it shows in the log, which tells whether an event that was never acknowledged got stored.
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
      effects: effects.map((effect) => ({ order, t: t(), ...effect })),
      mark: `${source} ${order} ${timeAt(t())}`,
    });
  }
  (STORIES[source] ?? describedStory)({ order, n, int, pick: (...values) => values[int(values.length) - 1], t, add });
  return events
    .map((event) => [random(), event])
    .sort(([a], [b]) => a - b)
    .map(([, event]) => event);
}

export const markOf = ({ source, orderIds, occurredAt }) => `${source} ${orderIds[0]} ${occurredAt}`;
