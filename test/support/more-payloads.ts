import { randomUUID } from 'node:crypto';
import type { Types as Adyen } from '@adyen/api-library';
import type * as Paddle from '@paddle/paddle-node-sdk';
import type { Disputes } from 'razorpay/dist/types/disputes';
import type { Orders } from 'razorpay/dist/types/orders';
import type { PaymentLinks } from 'razorpay/dist/types/paymentLink';
import type { Payments } from 'razorpay/dist/types/payments';
import type { Refunds } from 'razorpay/dist/types/refunds';
import type { serialization as Square } from 'square';
import type Stripe from 'stripe';

// This file builds the bodies of the providers that have an SDK. test/providers/shapes.test.ts checks it against the
// SDKs' types, so a test can only send fields that the provider really has.

/** A type with every member optional, at any depth. An enum may also be given as its text. */
type Some<T> = T extends string ? T | `${T}` : T extends object ? { [K in keyof T]?: Some<T[K]> } : T;
/** Returns the keys as a list. The compiler checks that they include every named value of the union. */
const every = <T extends string>(values: Record<T extends unknown ? (string extends T ? never : T) : never, 0>) =>
  Object.keys(values);

const epochAt = (second: number): number => Date.UTC(2026, 5, 1, 0, 0, second) / 1000;
const isoAt = (second: number): string => new Date(epochAt(second) * 1000).toISOString();

export const STRIPE_VERSIONS = { current: '2025-03-31.basil', old: '2025-02-24.acacia', older: '2023-10-16' };
export const STRIPE_DISPUTE_STATUSES = every<Stripe.Dispute.Status>({
  needs_response: 0,
  under_review: 0,
  warning_needs_response: 0,
  warning_under_review: 0,
  appeal_needs_response: 0,
  appeal_under_review: 0,
  warning_closed: 0,
  prevented: 0,
  won: 0,
  lost: 0,
});

type StripeObject<T> = Some<Extract<Stripe.Event, { type: T }>['data']['object']>;

/** Builds the events of one payment intent, as an endpoint of this API version gets them. */
export function stripe(payment_intent: string | null, api_version = STRIPE_VERSIONS.current, currency = 'eur') {
  const event = <T extends Stripe.Event['type']>(type: T, second: number, object: StripeObject<T>) =>
    ({
      id: `evt_${randomUUID()}`,
      object: 'event',
      api_version,
      created: epochAt(second),
      livemode: true,
      pending_webhooks: 1,
      type,
      data: { object },
    }) satisfies Omit<Stripe.EventBase, 'data' | 'request'> & { data: unknown };
  const charge = (id: string, amount_captured = 0, amount_refunded = 0): Some<Stripe.Charge> => ({
    object: 'charge',
    id,
    payment_intent,
    status: 'succeeded',
    currency,
    amount: 10_000,
    amount_captured,
    amount_refunded,
    captured: amount_captured === 10_000,
  });
  const intent: Some<Stripe.PaymentIntent> = { object: 'payment_intent', id: payment_intent ?? '', currency };
  const session: Some<Stripe.Checkout.Session> = { object: 'checkout.session', id: 'cs_1', payment_intent, currency };

  return {
    authorized: (second: number, id = 'ch_1', amount_authorized?: number) =>
      event('charge.succeeded', second, { ...charge(id), payment_method_details: { card: { amount_authorized } } }),
    declined: (second: number, id = 'ch_1') => event('charge.failed', second, { ...charge(id), status: 'failed' }),
    expired: (second: number, id = 'ch_1') => event('charge.expired', second, charge(id)),
    debited: (second: number, id = 'py_1') => event('charge.pending', second, { ...charge(id), status: 'pending' }),
    processing: (second: number, latest_charge = 'py_1') =>
      event('payment_intent.processing', second, { ...intent, latest_charge, amount: 10_000 }),
    /** A dispute with the amounts of its balance transactions. */
    booked: (second: number, status: Stripe.Dispute.Status, amounts: number[], bookedIn = currency) =>
      event('charge.dispute.closed', second, {
        object: 'dispute',
        id: 'dp_1',
        payment_intent,
        status,
        amount: 10_000,
        currency,
        balance_transactions: amounts.map((amount) => ({ amount, currency: bookedIn, fee: 1500 })),
      }),
    paid: (second: number, metadata = {}) => event('charge.succeeded', second, { ...charge('ch_1', 10_000), metadata }),
    captured: (second: number, total: number, refunded = 0) =>
      event('charge.captured', second, charge('ch_1', total, refunded)),
    updated: (second: number, total: number, refunded = 0) =>
      event('charge.updated', second, charge('ch_1', total, refunded)),
    refundedSoFar: (second: number, total: number, refunded: number) =>
      event('charge.refunded', second, charge('ch_1', total, refunded)),
    capturable: (second: number, amount_capturable: number, amount_received = 0) =>
      event('payment_intent.amount_capturable_updated', second, {
        ...intent,
        latest_charge: 'ch_1',
        amount_capturable,
        amount_received,
      }),
    succeeded: (second: number, amount_received: number) =>
      event('payment_intent.succeeded', second, { ...intent, latest_charge: 'ch_1', amount: 10_000, amount_received }),
    failed: (second: number, charge?: string) =>
      event('payment_intent.payment_failed', second, { ...intent, last_payment_error: { charge } }),
    canceled: (second: number) => event('payment_intent.canceled', second, { ...intent, latest_charge: 'ch_9' }),
    checkedOut: (second: number, client_reference_id: string | null) =>
      event('checkout.session.completed', second, { ...session, client_reference_id }),
    invoicePaid: (second: number, invoice: string) =>
      event('invoice_payment.paid', second, {
        object: 'invoice_payment',
        invoice,
        payment: { type: 'payment_intent', payment_intent: payment_intent ?? undefined },
      }),
    bounced: (second: number) => event('checkout.session.async_payment_failed', second, session),
    refund: (second: number, status: string, amount: number, id = 're_1', made = second) =>
      event('refund.updated', second, {
        object: 'refund',
        id,
        payment_intent,
        charge: 'ch_1',
        created: epochAt(made),
        status,
        amount,
        currency,
        metadata: { order_id: "the refund's own" },
      }),
    dispute: (second: number, status: Stripe.Dispute.Status, amount = 10_000, id = 'dp_1', due = 900) =>
      event('charge.dispute.updated', second, {
        object: 'dispute',
        id,
        payment_intent,
        charge: 'ch_1',
        status,
        amount,
        currency,
        reason: 'fraudulent',
        evidence_details: { due_by: due && epochAt(due) },
      }),
  };
}

type AdyenItem = Some<Omit<Adyen.notification.NotificationRequestItem, 'eventCode'>>;

/** Builds the unsigned events of one payment. The SDK's list of event codes lacks the newer codes of disputes. */
export function adyen(payment: string, currency = 'EUR') {
  const event = (eventCode: string, second: number, value: number, more: AdyenItem) => {
    const item: AdyenItem = {
      eventDate: isoAt(second + 7200).replace('.000Z', '+02:00'),
      merchantAccountCode: 'Shop',
      merchantReference: '',
      amount: { value, currency },
      success: 'true',
      ...more,
    };
    const body = { live: 'true', notificationItems: [{ NotificationRequestItem: { ...item, eventCode } }] };
    return body satisfies { [K in keyof Adyen.notification.Notification]: unknown };
  };
  const change =
    (pspReference: string) =>
    (eventCode: string, second: number, value = 10_000, more: AdyenItem = {}) =>
      event(eventCode, second, value, { pspReference, originalReference: payment, ...more });

  return {
    authorised: (second: number, value = 10_000, more: AdyenItem = {}) =>
      event('AUTHORISATION', second, value, { pspReference: payment, merchantReference: 'SHOP:1', ...more }),
    /** A modification's events, which share an id. */
    change,
    recaptured: (second: number, id: string, value = 10_000, reason = 'Transaction Recaptured') =>
      change(id)('CAPTURE', second, value, { reason }),
    dispute: (eventCode: string, second: number, disputeStatus?: string) =>
      change('DP1')(eventCode, second, 10_000, {
        additionalData: { disputeStatus, defensePeriodEndsAt: isoAt(900), chargebackReasonCode: '10.4' },
      }),
  };
}

interface RazorpayPayload {
  refund?: { entity: Some<Refunds.RazorpayRefund> };
  dispute?: { entity: Some<Disputes.RazorpayDispute> };
  order?: { entity: Some<Orders.RazorpayOrder> };
  payment_link?: { entity: Some<PaymentLinks.RazorpayPaymentLink> };
}

/** Builds the events of one attempt to pay an order. The SDK has types for the entities, and none for the envelope. */
export function razorpay(order_id: string | undefined, id = 'pay_1', amount = 10_000) {
  function event(event: string, second: number, more: Some<Payments.RazorpayPayment>, others: RazorpayPayload = {}) {
    const entity: Some<Payments.RazorpayPayment> = { entity: 'payment', id, order_id, amount, currency: 'INR' };
    const payload = { payment: { entity: { ...entity, notes: [], ...more } }, ...others };
    return { entity: 'event', event, contains: Object.keys(payload), payload, created_at: epochAt(second) };
  }
  const taken: Some<Payments.RazorpayPayment> = { status: 'captured', captured: true };
  const refund = (status: Refunds.RazorpayRefund['status'], amount: number, refundId: string): RazorpayPayload => ({
    refund: { entity: { id: refundId, payment_id: id, status, amount, currency: 'INR' } },
  });

  return {
    // Razorpay's own samples of these two events have `captured: true`.
    authorized: (second: number) => event('payment.authorized', second, { status: 'authorized', captured: true }),
    failed: (second: number) => event('payment.failed', second, { status: 'failed', captured: true }),
    captured: (second: number, notes?: Record<string, string>) =>
      event('payment.captured', second, { ...taken, ...(notes && { notes }) }),
    orderPaid: (second: number, receipt: string) =>
      event('order.paid', second, taken, { order: { entity: { id: order_id, receipt, amount_paid: 99_999 } } }),
    linkPaid: (second: number, reference_id: string) =>
      event('payment_link.paid', second, taken, { payment_link: { entity: { reference_id } } }),
    refund: (second: number, status: Refunds.RazorpayRefund['status'], amount: number, refundId = 'rfnd_1') =>
      event(
        `refund.${status === 'pending' ? 'created' : status}`,
        second,
        { ...taken, amount_refunded: 9999 },
        refund(status, amount, refundId),
      ),
    released: (second: number) =>
      event('refund.processed', second, { status: 'refunded', captured: false }, refund('processed', amount, `r${id}`)),
    dispute: (second: number, step: string, phase = 'chargeback', amount_deducted = 0) =>
      event(`payment.dispute.${step}`, second, taken, {
        dispute: {
          entity: {
            id: 'disp_1',
            payment_id: id,
            status: ['created', 'action_required'].includes(step) ? 'open' : step,
            phase,
            amount,
            amount_deducted,
            currency: 'INR',
            reason_code: 'not_received',
            respond_by: epochAt(900),
          },
        },
      }),
  };
}

export const PADDLE_STATUSES = every<Paddle.AdjustmentStatus>({
  pending_approval: 0,
  approved: 0,
  rejected: 0,
  reversed: 0,
});
export const PADDLE_ACTIONS = every<Paddle.AdjustmentAction>({
  refund: 0,
  chargeback: 0,
  chargeback_warning: 0,
  chargeback_reverse: 0,
  chargeback_warning_reverse: 0,
  credit: 0,
  credit_reverse: 0,
});

/** Builds the events of one transaction. */
export function paddle(id: string) {
  const event = <T>(event_type: `${Paddle.EventName}`, second: number, data: T): Paddle.IEventsResponse<T> => ({
    event_id: `evt_${randomUUID()}`,
    notification_id: `ntf_${randomUUID()}`,
    event_type,
    occurred_at: isoAt(second).replace('Z', '417Z'),
    data,
  });
  const transaction = (type: `${Paddle.EventName}`) => (second: number) =>
    event<Some<Paddle.ITransactionNotificationResponse>>(type, second, {
      id,
      currency_code: 'EUR',
      custom_data: { order_id: 'SHOP-1' },
      details: { totals: { total: '12000', credit: '2000', grand_total: '10000' } },
    });
  const adjustment =
    (type: `${Paddle.EventName}`) =>
    (second: number, action: Paddle.AdjustmentAction, status: Paddle.AdjustmentStatus, total = '10000', number = '') =>
      event<Some<Paddle.IAdjustmentNotificationResponse>>(type, second, {
        id: `adj_${action}${number}`,
        transaction_id: id,
        action,
        status,
        reason: 'fraud',
        currency_code: 'EUR',
        totals: { total },
      });

  return {
    completed: transaction('transaction.completed'),
    cardChanged: (second: number) =>
      event<Some<Paddle.ITransactionNotificationResponse>>('transaction.completed', second, {
        id,
        origin: 'subscription_payment_method_change',
        currency_code: 'EUR',
        details: { totals: { grand_total: '0' } },
      }),
    failed: transaction('transaction.payment_failed'),
    canceled: transaction('transaction.canceled'),
    adjusted: adjustment('adjustment.created'),
    readjusted: adjustment('adjustment.updated'),
  };
}

export const SQUARE_DISPUTE_STATES = every<Square.DisputeState.Raw>({
  INQUIRY_EVIDENCE_REQUIRED: 0,
  INQUIRY_PROCESSING: 0,
  INQUIRY_CLOSED: 0,
  EVIDENCE_REQUIRED: 0,
  PROCESSING: 0,
  WON: 0,
  LOST: 0,
  ACCEPTED: 0,
});

/** Builds the events of one payment. */
export function square(payment_id: string) {
  const envelope = (type: string, second: number) => ({ type, event_id: randomUUID(), created_at: isoAt(second) });
  const dollars = (amount: number): Square.Money.Raw => ({ amount, currency: 'USD' });
  return {
    payment: (second: number, status: string, tip = 0): Square.PaymentUpdatedEvent.Raw => ({
      ...envelope('payment.updated', second),
      data: {
        object: {
          payment: {
            id: payment_id,
            status,
            reference_id: 'SHOP-1',
            order_id: 'link',
            amount_money: dollars(10_000),
            total_money: dollars(10_000 + tip),
          },
        },
      },
    }),
    refund: (second: number, status: string, amount: number): Square.RefundUpdatedEvent.Raw => ({
      ...envelope('refund.updated', second),
      data: {
        object: { refund: { id: 'R1', payment_id, order_id: 'its own', status, amount_money: dollars(amount) } },
      },
    }),
    // The SDK's type of this event calls the innermost member `object`. Square's examples of it say `dispute`.
    dispute: (second: number, state: Square.DisputeState.Raw) => ({
      ...envelope('dispute.state.updated', second),
      data: {
        object: {
          dispute: {
            id: 'D1',
            dispute_id: 'D1',
            state,
            reason: 'NO_KNOWLEDGE',
            due_at: isoAt(900),
            amount_money: dollars(10_000),
            disputed_payment: { payment_id },
          } satisfies Square.Dispute.Raw,
        },
      },
    }),
  };
}

/** Each of these must be a type error, because an SDK whose types did not load would accept anything. */
export const MISSPELT = [
  // @ts-expect-error
  { amount_caught: 1 } satisfies StripeObject<'charge.captured'>,
  // @ts-expect-error
  { amount: { cents: 1 } } satisfies AdyenItem,
  // @ts-expect-error
  { dispute: { entity: { stage: '' } } } satisfies RazorpayPayload,
  // @ts-expect-error
  { details: { totals: { sum: '' } } } satisfies Some<Paddle.ITransactionNotificationResponse>,
  // @ts-expect-error
  { data: { object: { payment: { totalMoney: {} } } } } satisfies Square.PaymentUpdatedEvent.Raw,
];
