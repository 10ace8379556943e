import { eximpe, timeAt } from '../support/payloads';

const REFUND_BODIES = {
  refunded: eximpe.refunded,
  failed: eximpe.refundFailed,
  pending(entries, second) {
    const refunds = entries.map((entry) => ({ ...entry, refund_status: 'INITIATED' }));
    return eximpe.event('REFUND_STATUS_UPDATE', { refunds }, second);
  },
};

/** Only the payment `PAY1` ever fails or expires. Some orders have a second payment, which may name another number. */
export function eximpeStory(context) {
  const { order, int, pick, t, add } = context;
  function pay(id, cents, reference) {
    const utr = pick(undefined, `utr ${order}`);
    add(eximpe.paid(order, cents && cents / 100, t(), { payment_id: id, merchant_reference_id: reference, utr }), [
      { kind: 'capture', id, cents, reference, aliases: [id, utr ?? []].flat() },
    ]);
  }
  function verify(status, ...effects) {
    const data = { order_id: order, payment_id: 'PAY1', verification_status: status };
    add(eximpe.event('VERIFICATION_NEEDED', data, t()), effects);
  }

  pay('PAY1', pick(9000, 9000, null), pick(`ref ${order}`, `ref ${order}`, undefined));
  if (int(6) === 1) pay('PAY2', 2500, pick(`ref ${order}`, `other ${order}`, undefined));
  if (int(8) === 1) verify('PENDING');
  const expires = pick('before the refunds', 'after the refunds', 'never', 'never', 'never');
  if (expires === 'before the refunds') verify('EXPIRED', { kind: 'expire', id: 'PAY1' });
  addRefunds(context);
  if (expires === 'after the refunds') verify('EXPIRED', { kind: 'expire', id: 'PAY1' });
  addDispute(context);
  if (int(8) === 1) {
    const reference = pick(`failed ${order}`, undefined);
    const data = { order_id: order, payment_id: 'PAY1', merchant_reference_id: reference };
    add(eximpe.event('PAYMENT_FAILED', data, t()), [{ kind: 'paymentFailure', id: 'PAY1', reference }]);
  }
  if (int(3) === 1) add(eximpe.event('PAYMENT_SETTLED', { order_id: order }, t()), []);
}

function addRefunds({ order, n, int, pick, t, add }) {
  // Now and then the ids are so long that the event cannot travel in its message.
  const others = n % 31 === 1 ? [1, 2, 3, 4, 5].map((i) => `${order}-${i}`.padEnd(500, '.')) : [`${order}b`];
  const refunds = [1005, 2010, pick(3015, 9000)].map((cents, i) => ({
    id: i + 1,
    cents,
    payment: pick('PAY1', 'PAY1', 'PAY2', undefined),
    fallback: pick(`cart ${order}`, `cart ${order}`, `other cart ${order}`, undefined),
  }));
  for (let left = int(4) - 1; left > 0; left--) {
    const [refund, state] = [pick(...refunds), pick('refunded', 'refunded', 'failed', 'pending')];
    const effects = [order, ...others].map((each) => ({ order: each, kind: 'refund', state, ...refund }));
    const names = { payment_id: refund.payment, order_reference_id: refund.fallback };
    const entries = effects.map((each) =>
      eximpe.entry(each.order, `R${each.id}`, (each.cents / 100).toFixed(2), names),
    );
    if (int(10) === 1) entries.push(eximpe.entry(order, 'unreadable', -1));
    add(REFUND_BODIES[state](entries, t()), effects);
  }
}

function addDispute({ order, pick, t, add }) {
  const updates = [
    ['NEW', 'open', 1],
    ['CLOSED_IN_MERCHANT_FAVOUR', 'won', 1],
    ['PENDING_RESPONSE', 'open', 2],
    ['CLOSED_CUSTOMER_FAVOUR', 'lost', 2],
  ];
  for (const [status, state, round] of updates.slice(0, pick(0, 0, 0, 1, 2, 3, 4))) {
    const body = eximpe.dispute(order, status, { reply_before: timeAt(1000 * round), event_time: timeAt(t()) });
    add(body, [{ kind: 'undatedDispute', id: 'CB1', state, round, cents: 7500 }]);
  }
}
