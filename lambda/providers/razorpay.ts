import type { DisputeState, Fact, References, RefundState } from '../domain/fact';
import type { Field } from '../parsing/field';
import { clip } from '../parsing/text';
import { orNull } from '../parsing/unreadable';
import { minorMoney } from './kit/amounts';
import { byType } from './kit/data-envelope';
import { byWholeBody } from './kit/event-id';
import { headerSignature } from './kit/header-signature';
import type { Provider, Sample } from './kit/provider';
import type { Effect, Reading } from './kit/reader';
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
const money = (of: Field, amount = of.get('amount')): { amount: string; currency: string } =>
  minorMoney(amount, of.get('currency'));

const orderOf = (root: Field): Field => entity(root, 'payment').firstOf('order_id', 'id');

/** Every money event has its payment, which is one attempt to pay the order. */
type Reader = (root: Field, payment: Field, reading: Reading<Settings>) => Fact;

function namesOf(root: Field, { referenceKey = '' }: Settings, aliases?: Field[]): References {
  const reference = entity(root, 'payment').get('notes').get(referenceKey);
  const otherwise = root.firstOf('payload.order.entity.receipt', 'payload.payment_link.entity.reference_id');
  return readReferences(orderOf(root), { reference, otherwise, aliases });
}

function effect(read: Reader): Effect<Settings> {
  return {
    entries: (root) => [root],
    order: orderOf,
    fact(root, reading) {
      const payment = entity(root, 'payment');
      const fact = read(root, payment, reading);
      return { ...fact, ...namesOf(root, reading.settings, fact.kind === 'capture' ? [payment.get('id')] : []) };
    },
  };
}

/** Its money comes by `payment.captured`, which does not have the link's reference. */
const partlyPaid: Effect<Settings> = {
  logged: true,
  entries: (root) => (orNull(() => orderOf(root).id()) === null ? [] : [root]),
  order: orderOf,
  fact: (root, { occurredAt, settings }) => referenceFacts(occurredAt, namesOf(root, settings)),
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

/** The payment's `captured` is true in samples of payments that were not, so its status decides. */
const captured = effect((_, payment, { occurredAt: at }) => {
  const [id, status] = [payment.get('id').id(), payment.get('status')];
  if (!['CAPTURED', 'REFUNDED'].includes(status.word())) status.refuse('does not say that the payment is captured');
  return { kind: 'capture', id, attempt: id, at, ...money(payment) };
});

const refund = effect((root, payment, { occurredAt: at }) => {
  const told = entity(root, 'refund');
  const state = told.get('status').among(REFUND_STATES, 'a refund status');
  return {
    kind: 'refund',
    id: told.get('id').id(),
    state,
    at,
    ...money(told),
    ...(state === 'failed' && { undoes: 'same_second' }),
    // A payment that nobody captures is refunded automatically.
    ...(payment.get('captured').plain === 'FALSE' && { uncapturedAttempt: payment.get('id').id() }),
  };
});

const dispute = effect((root, _, { occurredAt: at, settings }) => {
  const told = entity(root, 'dispute');
  const given = told.get('status').among(DISPUTE_STATES, 'a dispute status');
  const stage = told.get('phase').optional?.among(PHASES, 'a phase') ?? PHASES.chargeback;
  // After a contest of part of the amount, only the rest is lost.
  const deducted =
    given === 'lost' && told.get('amount_deducted').optional?.scaled(0) ? told.get('amount_deducted') : undefined;
  // Razorpay takes nothing for a fraud alert that the shop accepts: the shop repays by a refund.
  const state = given === 'lost' && stage === PHASES.fraud && !deducted ? 'closed' : given;
  return {
    kind: 'dispute',
    id: told.get('id').id(),
    state,
    at,
    ...money(told, deducted),
    dated: true,
    stage,
    providerStatus: told.get('status').word(),
    respondBy: told.get('respond_by').optional?.time(settings.timeZone) ?? null,
    reason: orNull(() => clip(told.get('reason_code').text(), 200)),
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

function sample(event: string, status: string, other?: [string, (created: number) => object]): Sample<Settings> {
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
    // The header with the event's id is not signed. The time stays in: a dispute can return to an earlier snapshot.
    identity: byWholeBody,
    empty: (event, nonce) => ({ event, nonce }),
  },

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
