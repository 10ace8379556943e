import { randomBytes, randomUUID } from 'node:crypto';
import type { Provider } from '../lambda/providers/kit/provider';
import { PROVIDERS, type ProviderName } from '../lambda/providers/registry';

/** The key is hex, because every provider accepts that form. */
export const KEY = '0123456789abcdef'.repeat(2);

/** One source for each provider that payhook has. */
export const ALL_SOURCES = Object.fromEntries(Object.keys(PROVIDERS).map((provider) => [provider, { provider }]));

const EBP_STEPS = {
  AUTHORIZED: 'authorized',
  CAPTURED: 'captured',
  REFUND_REQUESTED: 'refundRequested',
  REFUNDED: 'refunded',
};
export type EbpStep = keyof typeof EBP_STEPS;
export const EBP_ORDER_STEPS = Object.keys(EBP_STEPS) as EbpStep[];

export const newOrderId = (): string => `ORD_${randomUUID().replaceAll('-', '').slice(0, 16)}`;

/** Returns an indented body with every field that EBP documents. */
export function ebpBody(step: EbpStep, orderNo = newOrderId(), second = 0): string {
  const at = `${new Date(Date.UTC(2026, 5, 1, 0, 0, second)).toISOString().slice(0, 19)}Z`;
  const money = { [`${EBP_STEPS[step]}Amount`]: '50000', currencyCode: 'USD', exponent: 2 };
  const result = { resultCode: '0', resultMessage: 'SUCCESS', [`${EBP_STEPS[step]}At`]: at, pgProvider: 'WORLDPAY' };
  return JSON.stringify(
    { eventType: `PAYMENT_${step}`, eventTime: at, data: { orderNo, paymentStatus: step, ...money, ...result } },
    null,
    2,
  );
}

export function refundBatch(count: number, orderOf: (n: number) => string): string {
  const refunds = Array.from({ length: count }, (_, n) => ({ order_id: orderOf(n), refund_id: n, amount: 1 }));
  return JSON.stringify({ event_type: 'PAYMENT_REFUNDED', sequence_number: randomUUID(), data: { refunds } });
}

/** Returns one of the provider's built-in samples. */
export function sampleBody(source: ProviderName, name: string, orderId: string, second = 0): string {
  const { samples, defaults }: Provider = PROVIDERS[source];
  return JSON.stringify(
    samples[name]?.({ orderId, at: new Date(Date.UTC(2026, 5, 1, 0, 0, second)), settings: defaults }),
  );
}

export function signedHeaders(source: ProviderName, body: string, key = KEY): Record<string, string> {
  const provider: Provider = PROVIDERS[source];
  return {
    'content-type': 'application/json',
    ...provider.sign(Buffer.from(body), key, Date.now(), provider.defaults),
  };
}

/** Returns a signed delivery, in the form in which the HTTP API passes it to a function. */
export function apiEvent(source: ProviderName, unsigned: string, key = KEY): object {
  const provider: Provider = PROVIDERS[source];
  const body = provider.signBody?.(Buffer.from(unsigned), key).toString() ?? unsigned;
  const requestContext = { requestId: randomBytes(12).toString('base64'), http: { sourceIp: '127.0.0.1' } };
  return {
    body,
    isBase64Encoded: false,
    headers: signedHeaders(source, body, key),
    pathParameters: { source },
    requestContext,
  };
}

/** The assumed size of a body. Stripe's objects have many members that payhook does not read. */
const STRIPE_BODY_BYTES = 3000;

/** Returns the four events of a Checkout payment that is refunded in part. It has a reference and two aliases. */
export function stripeOrderBodies(orderId: string, created = Date.UTC(2026, 5, 1) / 1000): string[] {
  const payment_intent = `pi_${orderId}`;
  const charge = `ch_${orderId}`;
  const money = { currency: 'usd', amount: 5000, status: 'succeeded' };
  const metadata = { order_id: orderId };
  const objects = {
    'charge.succeeded': { id: charge, payment_intent, ...money, amount_captured: 5000, amount_refunded: 0, metadata },
    'payment_intent.succeeded': {
      id: payment_intent,
      latest_charge: charge,
      ...money,
      amount_received: 5000,
      metadata,
    },
    'checkout.session.completed': { id: `cs_${orderId}`, payment_intent, metadata },
    'refund.created': { id: `re_${orderId}`, payment_intent, charge, ...money, amount: 1200, created },
  };
  return Object.entries(objects).map(([type, object], n) => {
    const event = { id: `evt_${orderId}_${n}`, api_version: '2025-03-31.basil', created, type, data: { object } };
    return JSON.stringify({ ...event, unread: 'x'.repeat(STRIPE_BODY_BYTES - JSON.stringify(event).length) });
  });
}
