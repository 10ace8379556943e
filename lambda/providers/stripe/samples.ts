import { randomUUID } from 'node:crypto';
import type { Provider, Sample } from '../kit/provider';
import type { Settings } from '../kit/settings';

function sample(type: string, object: (orderId: string, created: number) => object): Sample<Settings> {
  return ({ orderId, at, settings }) => {
    const created = Math.floor(at.getTime() / 1000);
    const data = { object: { payment_intent: orderId, currency: 'usd', created, ...object(orderId, created) } };
    return {
      id: `evt_${randomUUID()}`,
      object: 'event',
      api_version: '2025-03-31.basil',
      created,
      livemode: settings.live ?? false,
      type,
      data,
    };
  };
}

const chargeOf =
  (amount_captured: number) =>
  (orderId: string): object => ({
    id: `ch_${orderId}`,
    object: 'charge',
    status: 'succeeded',
    amount: 5000,
    amount_captured,
    amount_refunded: 0,
  });

export const SAMPLES: Provider['samples'] = {
  authorization: sample('charge.succeeded', chargeOf(0)),
  capture: sample('charge.captured', chargeOf(5000)),
  refund: sample('refund.created', (orderId) => ({
    id: `re_${orderId}`,
    object: 'refund',
    status: 'succeeded',
    amount: 1200,
  })),
  dispute: sample('charge.dispute.created', (orderId, created) => ({
    id: `dp_${orderId}`,
    object: 'dispute',
    status: 'needs_response',
    amount: 3800,
    reason: 'product_not_received',
    evidence_details: { due_by: created + 7 * 86_400 },
  })),
};
