import { describedProvider } from '../kit/described';
import type { Description, EffectName, Rule } from '../kit/description';
import type { Provider } from '../kit/provider';

const transaction = (step: string, effect: EffectName): Rule => ({
  when: { event_type: `transaction.${step}` },
  effect,
  order: 'data.id',
  currency: 'data.currency_code',
  reference: 'data.custom_data.order_id',
});

/** On a chargeback warning Paddle is assumed to repay the buyer, so the money is gone, as it is after a chargeback. */
const CHARGEBACK = ['chargeback', 'chargeback_warning'];

const adjustment = (action: string | string[], status: string, effect: EffectName): Rule => ({
  when: { event_type: ['adjustment.created', 'adjustment.updated'], 'data.action': action, 'data.status': status },
  effect,
  order: 'data.transaction_id',
  id: 'data.id',
  amount: 'data.totals.total',
  currency: 'data.currency_code',
  ...(action === CHARGEBACK && { status: 'data.status', reason: 'data.reason' }),
});

export const paddleDescription: Description = {
  title: 'Paddle',
  registration:
    "Under Developer tools, Notifications, add a destination of type Webhook. The key is that destination's secret key.",
  waitsSeconds: 5,
  signature: {
    header: 'paddle-signature',
    separator: ';',
    prefix: 'h1=',
    timestamp: { header: 'paddle-signature', prefix: 'ts=' },
    signed: '{timestamp}:{body}',
  },
  type: 'event_type',
  id: 'event_id',
  time: 'occurred_at',
  units: 'minor',
  rules: [
    { ...transaction('completed', 'capture'), id: 'data.id', amount: 'data.details.totals.grand_total' },
    transaction('payment_failed', 'failure'),
    transaction('canceled', 'void'),
    adjustment('refund', 'pending_approval', 'refund_pending'),
    adjustment('refund', 'approved', 'refund'),
    adjustment('refund', 'rejected', 'refund_failed'),
    adjustment('refund', 'reversed', 'refund_reversed'),
    adjustment(CHARGEBACK, 'pending_approval', 'dispute_open'),
    adjustment(CHARGEBACK, 'approved', 'dispute_lost'),
    adjustment(CHARGEBACK, 'rejected', 'dispute_closed'),
    adjustment(CHARGEBACK, 'reversed', 'dispute_won'),
    adjustment(['chargeback_reverse', 'chargeback_warning_reverse'], 'approved', 'dispute_reversed'),
  ],
};

const described = describedProvider('paddle', paddleDescription);

export const paddle: Provider = {
  ...described,
  // Paddle records a change of card as a transaction of zero. It is not a payment, so it is only logged.
  effectOf: (type, root, settings) =>
    root.at('data.origin').plain === 'SUBSCRIPTION_PAYMENT_METHOD_CHANGE'
      ? undefined
      : described.effectOf(type, root, settings),
  envelope: {
    ...described.envelope,
    // `data.id` is an order's id only in a transaction's event. Customers, prices and other objects have an `id` too.
    ordersIn: (root) => [
      root.at(root.get('event_type').plain?.startsWith('TRANSACTION.') ? 'data.id' : 'data.transaction_id'),
    ],
  },
};
