import type { DisputeState, Fact, References, RefundState } from '../domain/fact';
import type { Field } from '../parsing/field';
import { clip } from '../parsing/text';
import { orNull } from '../parsing/unreadable';
import { minorMoney } from './kit/amounts';
import { byType } from './kit/data-envelope';
import { byWholeBody } from './kit/event-id';
import { headerSignature } from './kit/header-signature';
import type { Provider, Sample } from './kit/provider';
import type { Effect, ReadContext } from './kit/reader';
import { readReferences, referenceFacts } from './kit/references';
import type { Settings } from './kit/settings';

const REFUND_STATES: Record<string, RefundState> = { pending: 'pending', processed: 'refunded', failed: 'failed' };
const DISPUTE_STATES: Record<string, DisputeState> = {
  open: 'open',
  under_review: 'open',
  won: 'won',
  lost: 'lost',
  closed: 'closed',
};
const PHASES = { fraud: 1, retrieval: 2, chargeback: 3, pre_arbitration: 4, arbitration: 5 };

const entity = (root: Field, name: string): Field => root.at(`payload.${name}.entity`);
const money = (object: Field, amount = object.get('amount')): { amount: string; currency: string } =>
  minorMoney(amount, object.get('currency'));

/** An order's id is Razorpay's `order_id`, or the payment's own id if the payment has no order. */
const orderOf = (root: Field): Field => entity(root, 'payment').firstOf('order_id', 'id');

/** Reads an event's fact. Every event about money includes its payment, which is one attempt to pay the order. */
type Reader = (root: Field, payment: Field, context: ReadContext<Settings>) => Fact;

function referencesOf(root: Field, { referenceKey = '' }: Settings, aliases?: Field[]): References {
  const reference = entity(root, 'payment').get('notes').get(referenceKey);
  const fallback = root.firstOf('payload.order.entity.receipt', 'payload.payment_link.entity.reference_id');
  return readReferences(orderOf(root), { reference, fallback, aliases });
}

function effect(read: Reader): Effect<Settings> {
  return {
    entries: (root) => [root],
    order: orderOf,
    fact(root, context) {
      const payment = entity(root, 'payment');
      const fact = read(root, payment, context);
      // Only a captured payment's id is an alias of the order.
      const aliases = fact.kind === 'capture' ? [payment.get('id')] : [];
      return { ...fact, ...referencesOf(root, context.settings, aliases) };
    },
  };
}

/**
 * A partly paid link gives only its reference. The money is reported by `payment.captured`, which lacks that reference.
 */
const partlyPaid: Effect<Settings> = {
  logged: true,
  entries: (root) => (orNull(() => orderOf(root).id()) === null ? [] : [root]),
  order: orderOf,
  fact: (root, { occurredAt, settings }) => referenceFacts(occurredAt, referencesOf(root, settings)),
};

const authorized = effect((_, payment, { occurredAt: at }) => ({
  kind: 'authorization',
  attempt: payment.get('id').id(),
  at,
  ...money(payment),
}));

const failed = effect((_, payment, { occurredAt: at }) => ({
  kind: 'failure',
  attempt: payment.get('id').id(),
  at,
  amount: null,
  currency: orNull(() => payment.get('currency').word()),
}));

/**
 * The payment's `status` decides, because Razorpay's samples have `captured: true` on payments that were not captured.
 */
const captured = effect((_, payment, { occurredAt: at }) => {
  const id = payment.get('id').id();
  const status = payment.get('status');
  if (!['CAPTURED', 'REFUNDED'].includes(status.word())) status.refuse('does not say that the payment is captured');
  return { kind: 'capture', id, attempt: id, at, ...money(payment) };
});

const refund = effect((root, payment, { occurredAt: at }) => {
  const object = entity(root, 'refund');
  const state = object.get('status').among(REFUND_STATES, 'a refund status');
  return {
    kind: 'refund',
    id: object.get('id').id(),
    state,
    at,
    ...money(object),
    ...(state === 'failed' && { undoes: 'same_second' }),
    // Razorpay automatically refunds a payment that nobody captures. Such a refund voids that attempt.
    ...(payment.get('captured').plain === 'FALSE' && { uncapturedAttempt: payment.get('id').id() }),
  };
});

const dispute = effect((root, _, { occurredAt: at, settings }) => {
  const object = entity(root, 'dispute');
  const reportedState = object.get('status').among(DISPUTE_STATES, 'a dispute status');
  const stage = object.get('phase').optional?.among(PHASES, 'a phase') ?? PHASES.chargeback;
  // If the shop contests a part of the amount, only the rest is lost. `amount_deducted` has that rest.
  const deducted = object.get('amount_deducted');
  const hasDeduction = reportedState === 'lost' && Boolean(deducted.optional?.scaled(0));
  // Razorpay calls a fraud alert that the shop accepts `lost`, but deducts nothing. The shop repays by a refund.
  const isAcceptedFraudAlert = reportedState === 'lost' && stage === PHASES.fraud && !hasDeduction;
  return {
    kind: 'dispute',
    id: object.get('id').id(),
    state: isAcceptedFraudAlert ? 'closed' : reportedState,
    at,
    ...money(object, hasDeduction ? deducted : object.get('amount')),
    dated: true,
    stage,
    providerStatus: object.get('status').word(),
    respondBy: object.get('respond_by').optional?.time(settings.timeZone) ?? null,
    reason: orNull(() => clip(object.get('reason_code').text(), 200)),
  };
});

const EFFECTS = {
  'payment.authorized': authorized,
  'payment.failed': failed,
  'payment.captured': captured,
  'order.paid': captured,
  'payment_link.paid': captured,
  'payment_link.partially_paid': partlyPaid,
  ...Object.fromEntries(['created', 'processed', 'failed', 'speed_changed'].map((step) => [`refund.${step}`, refund])),
  ...Object.fromEntries(
    ['created', 'under_review', 'action_required', 'won', 'lost', 'closed'].map((step) => [
      `payment.dispute.${step}`,
      dispute,
    ]),
  ),
};

function sample(
  event: string,
  status: string,
  other?: [name: string, members: (created: number) => object],
): Sample<Settings> {
  return ({ orderId, at }) => {
    const created = Math.floor(at.getTime() / 1000);
    const wrap = (name: string, members: object): object => ({
      [name]: { entity: { id: `${name}_${orderId}`, entity: name, currency: 'INR', ...members } },
    });
    const payment = wrap('payment', {
      order_id: orderId,
      amount: 250_000,
      status,
      captured: status === 'captured',
      notes: [],
    });
    const payload = { ...payment, ...(other && wrap(other[0], other[1](created))) };
    return { entity: 'event', event, contains: Object.keys(payload), payload, created_at: created };
  };
}

export const razorpay: Provider = {
  title: 'Razorpay',
  defaults: { timeZone: 'UTC', referenceKey: 'order_id' },
  registration:
    'In the Dashboard, under Account & Settings, add a webhook. Fill in its secret, which Razorpay calls optional: that is the key. ' +
    'Razorpay switches the webhook off after a day of failures, so set expectEvery.',
  subscriptions: () => Object.keys(EFFECTS),
  waitsSeconds: 5,
  ...headerSignature({ header: 'x-razorpay-signature' }),

  envelope: {
    type: (root) => root.get('event'),
    time: (root) => root.firstOf('created_at', 'payload.created_at'),
    ordersIn: (root) => [
      orderOf(root),
      entity(root, 'order').get('id'),
      ...['payment_link', 'invoice'].map((name) => entity(root, name).get('order_id')),
    ],
    // Razorpay's event id is in a header that is not signed, so the body identifies the event. The body's time is part
    // of that identity, because a dispute can return to exactly an earlier state.
    identity: byWholeBody,
    empty: (event, nonce) => ({ event, nonce }),
  },

  referenceField: ({ referenceKey }) => `notes.${referenceKey}, or else the order's receipt or the link's reference_id`,

  effectOf: byType(EFFECTS),

  samples: {
    authorization: sample('payment.authorized', 'authorized'),
    capture: sample('payment.captured', 'captured'),
    refund: sample('refund.processed', 'captured', ['refund', () => ({ amount: 40_000, status: 'processed' })]),
    dispute: sample('payment.dispute.created', 'captured', [
      'dispute',
      (created) => ({
        amount: 210_000,
        status: 'open',
        phase: 'chargeback',
        reason_code: 'goods_not_received',
        respond_by: created + 7 * 86_400,
      }),
    ]),
  },
};
