import { createHmac, randomUUID } from 'node:crypto';

// This file builds bodies and signatures as the providers do, without the product's own signers and samples.

export const SOURCES = { ebp: { provider: 'ebp' }, eximpe: { provider: 'eximpe' }, eximbay: { provider: 'eximbay' } };
export const KEYS = { ebp: 'key for ebp', eximpe: 'key for eximpe', eximbay: 'key for eximbay' };
/** The signing key of each provider. */
export const ALL_KEYS = {
  ...KEYS,
  stripe: 'whsec_a2V5IGZvciBzdHJpcGU',
  adyen: '0A1B2C3D4E5F'.repeat(6).slice(0, 64),
  razorpay: 'key for razorpay',
  paddle: 'key for paddle',
  square: 'key for square',
  acme: 'key for acme',
};

export const toBytes = (body) =>
  Buffer.from(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));

export function signatureHeaders(provider, body, key = ALL_KEYS[provider], ageSeconds = 0, url = '') {
  const digest = (prefix, encoding) => createHmac('sha256', key).update(prefix).update(toBytes(body)).digest(encoding);
  const sentAt = Math.round(Date.now() / 1000 - ageSeconds);
  if (provider === 'eximbay') return { 'eximbay-webhook-signature': digest('', 'base64') };
  if (provider === 'eximpe') return { 'x-webhook-signature': digest('', 'hex') };
  if (provider === 'stripe') return { 'stripe-signature': `t=${sentAt},v1=${digest(`${sentAt}.`, 'hex')}` };
  if (provider === 'adyen') return {};
  if (provider === 'razorpay') return { 'x-razorpay-signature': digest('', 'hex') };
  if (provider === 'paddle') return { 'paddle-signature': `ts=${sentAt};h1=${digest(`${sentAt}:`, 'hex')}` };
  if (provider === 'square') return { 'x-square-hmacsha256-signature': digest(url, 'base64') };
  if (provider.startsWith('acme'))
    return { [`x-${provider}-signature`]: digest(`${sentAt}000`, 'base64'), [`x-${provider}-time`]: `${sentAt}000` };
  return { 'x-webhook-signature': digest(`${sentAt}.`, 'hex'), 'x-webhook-signature-timestamp': `${sentAt}` };
}

/** Returns the body as it is posted. Only Adyen's changes, because it contains its signatures. */
export function signedBody(provider, body, key = ALL_KEYS[provider]) {
  if (provider !== 'adyen' || !body.notificationItems) return body;
  const notificationItems = body.notificationItems.map(({ NotificationRequestItem: item }) => {
    const { pspReference, originalReference, merchantAccountCode, merchantReference, amount } = item;
    const ids = [pspReference, originalReference, merchantAccountCode, merchantReference];
    const text = [...ids, amount.value, amount.currency, item.eventCode, item.success].join(':');
    const hmacSignature = createHmac('sha256', Buffer.from(key, 'hex')).update(text).digest('base64');
    return { NotificationRequestItem: { ...item, additionalData: { ...item.additionalData, hmacSignature } } };
  });
  return { ...body, notificationItems };
}

/** Returns the time that is `second` seconds into 1 June 2026, UTC. */
export const timeAt = (second) => new Date(Date.UTC(2026, 5, 1) + second * 1000).toISOString();

function ebpStep(status, stem) {
  return (orderNo, amount, second = 0, more = {}) => ({
    eventType: `PAYMENT_${status}`,
    eventTime: timeAt(second),
    data: {
      orderNo,
      paymentStatus: status,
      resultCode: '0',
      currencyCode: 'EUR',
      exponent: 2,
      [`${stem}Amount`]: amount,
      [`${stem}At`]: timeAt(second),
      ...more,
    },
  });
}

export const ebp = {
  authorized: ebpStep('AUTHORIZED', 'authorized'),
  captured: ebpStep('CAPTURED', 'captured'),
  voided: ebpStep('VOIDED', 'voided'),
  requested: ebpStep('REFUND_REQUESTED', 'refundRequested'),
  refunded: ebpStep('REFUNDED', 'refunded'),
};

export const DECLINED = { paymentStatus: 'FAIL', resultCode: 'EBP-C-0009' };

export const eximpe = {
  event: (type, data, second = 0) => ({
    version: '2.0.0',
    sequence_number: randomUUID(),
    event_type: type,
    event_time: timeAt(second).slice(0, 19).replace('T', ' '),
    data,
  }),
  paid: (order, amount, second = 0, more = {}) =>
    eximpe.event('PAYMENT_SUCCESSFUL', { order_id: order, payment_id: 'PAY1', amount, ...more }, second),
  entry: (order, id, amount, more = {}) => ({ order_id: order, refund_id: id, amount, ...more }),
  refunded: (refunds, second = 0) => eximpe.event('PAYMENT_REFUNDED', { refunds }, second),
  refundFailed: (refunds, second = 0) => eximpe.event('REFUND_FAILED', { refunds }, second),
  refundIs: (status, entry, second = 0) =>
    eximpe.event('REFUND_STATUS_UPDATE', { refunds: [{ ...entry, refund_status: status }] }, second),
  dispute: (order, status, more = {}) => ({
    event_type: 'DISPUTE_UPDATED',
    order_id: order,
    chargeback_id: 'CB1',
    chargeback_status: status,
    chargeback_amount: 75,
    reply_before: null,
    ...more,
  }),
};

export const eximbay = {
  entry: (order, more = {}) => ({
    order_id: order,
    transaction_id: 'T1',
    amount: '18.20',
    currency: 'USD',
    chargeback_status: 'DEDUCTION',
    chargeback_reason: '결제 취소 요청',
    chargeback_report_date: '20260605',
    chargeback_deadline: '20260626',
    chargeback_deduct_date: '',
    ...more,
  }),
  chargeback: (order, more = {}) => ({ type: 'CHARGEBACK', data: eximbay.entry(order, more) }),
};

export const sums = (captured, refundPending, refunded) =>
  expect.objectContaining({ captured, refundPending, refunded });

/** Returns the body with the bytes `hex` in place of its one `§`, so that its encoding is not UTF-8. */
export function withBytes(body, hex) {
  const [before, after] = JSON.stringify(body).split('§');
  return Buffer.concat([Buffer.from(before), Buffer.from(hex, 'hex'), Buffer.from(after)]);
}
