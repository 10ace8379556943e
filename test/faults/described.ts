import { timeAt } from '../support/payloads';

/** Returns a description as a user would write it. The options are the paths that are easy to get wrong. */
export function description(
  name,
  { eventId = 'id', order = 'data.order', refundId = 'data.refund', names = { alias: 'data.receipt' } } = {},
) {
  const money = { amount: 'data.cents', currency: 'data.currency' };
  const rule = (when, effect, more) => ({ when, effect, order, ...more });
  const dispute = (state) =>
    rule({ type: 'dispute.changed', 'data.status': state }, `dispute_${state}`, { id: 'data.dispute', ...money });
  return {
    signature: {
      header: `x-${name}-signature`,
      timestamp: { header: `x-${name}-time` },
      signed: '{timestamp}{body}',
      encoding: 'base64',
    },
    type: 'type',
    id: eventId,
    time: 'created',
    units: 'minor',
    rules: [
      rule({ type: 'payment.started' }, 'processing', money),
      rule({ type: 'payment.authorized' }, 'authorization', money),
      rule({ type: 'payment.voided' }, 'void', { currency: 'data.currency' }),
      rule({ type: 'payment.failed' }, 'failure', { id: 'data.payment', currency: 'data.currency' }),
      rule({ type: 'payment.captured' }, 'capture', { id: 'data.payment', ...money, ...names }),
      rule({ type: ['refund.made', 'refund.settled'] }, 'refund', { id: refundId, ...money }),
      ...['open', 'won', 'lost'].map(dispute),
      rule({ type: 'dispute.reversed' }, 'dispute_reversed', { id: 'data.reversal', ...money }),
    ],
  };
}

export const paymentOf = (order) => `pay-${order}`;

/** Every event has the payment's id, and a second refund or a dispute's outcome has the type of an earlier event. */
export function describedStory({ order, int, pick, t, add }) {
  const payment = paymentOf(order);
  function addEvent(type, data, ...effects) {
    const about = { order, payment, currency: 'EUR', ...data };
    add({ id: `evt-${order}-${t()}`, type, created: timeAt(t()), data: about }, effects);
  }

  if (int(3) === 1) addEvent('payment.created', { email: 'buyer@example.com' });
  if (int(4) === 1) addEvent('payment.started', { cents: 5000 }, { kind: 'process', cents: 5000 });
  else addEvent('payment.authorized', { cents: 5000 }, { kind: 'authorize', cents: 5000 });
  const aliases = pick([], [`receipt ${order}`]);
  if (int(6) > 1)
    addEvent(
      'payment.captured',
      { cents: 5000, receipt: aliases[0] },
      { kind: 'capture', id: payment, cents: 5000, aliases },
    );
  if (int(8) === 1) return addEvent('payment.voided', {}, { kind: 'void' });
  if (int(8) === 1) return addEvent('payment.failed', {}, { kind: 'paymentFailure', id: payment });

  for (const id of ['R1', 'R2'].slice(0, int(3) - 1)) {
    const cents = pick(1500, 3000);
    for (const type of ['refund.made', ...pick([], ['refund.made'], ['refund.settled'])])
      addEvent(type, { refund: id, cents }, { kind: 'refund', id, state: 'refunded', cents });
  }
  if (int(8) === 1) addEvent('refund.made', { refund: 'R3', cents: 'unreadable' });
  for (const state of ['open', pick('won', 'lost')].slice(0, pick(0, 0, 1, 2)))
    addEvent(
      'dispute.changed',
      { dispute: 'D1', status: state, cents: 2000 },
      { kind: 'dispute', id: 'D1', stage: 1, state, cents: 2000 },
    );
  if (int(6) === 1) addEvent('dispute.reversed', { reversal: 'V1', cents: 2000 }, { kind: 'reversal', cents: 2000 });
}
