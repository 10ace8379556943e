import type { DisputeState, RefundState } from './fact';

/** The statuses are in order of precedence: an order has the first one whose condition is true. */
export const ORDER_STATUSES = [
  'charged_back',
  'disputed',
  'refund_in_progress',
  'refunded',
  'partially_refunded',
  'paid',
  'authorized',
  'voided',
  'failed',
] as const;
export type OrderStatus = (typeof ORDER_STATUSES)[number];

export const ANOMALIES = [
  'captured_amount_unknown',
  'conflicting_dispute_outcomes',
  'contradicted',
  'currency_mismatch',
  'multiple_captures',
  'over_refunded',
  'over_returned',
] as const;
export type Anomaly = (typeof ANOMALIES)[number];

export const MAX_ALIASES = 10;
/** This limits an id, a reference and an alias. DynamoDB refuses a key that is much longer. */
export const MAX_ID_BYTES = 512;

/** An order's totals in one currency, as exact decimal text in major units. */
export interface Totals {
  /** The money taken. It is null while no capture with an amount is known. */
  readonly captured: string | null;
  readonly refundPending: string;
  readonly refunded: string;
  /** The sum of the open disputes. */
  readonly disputed: string;
  /** The sum of the lost disputes, less what came back of them. */
  readonly chargedBack: string;
  /** Captured less refunded less charged back. It may be negative, and is null while `captured` is. */
  readonly net: string | null;
}

export interface Refund {
  /** EBP gives refunds no id, so there `at` tells them apart instead. */
  readonly id: string | null;
  readonly at: string | null;
  readonly state: RefundState;
  readonly amount: string | null;
  readonly currency: string;
}

export interface Dispute {
  readonly id: string;
  readonly state: DisputeState;
  readonly amount: string;
  readonly currency: string;
  readonly providerStatus: string;
  readonly respondBy: string | null;
  readonly reason: string | null;
  /** How much of a lost dispute came back. It is zero in every other state. */
  readonly returned: string;
}

/** The state follows from the order's facts alone, and never from when they arrived. */
export interface OrderState {
  readonly status: OrderStatus;
  /** The totals by currency. */
  readonly totals: Readonly<Record<string, Totals>>;
  readonly authorized: { readonly amount: string; readonly currency: string } | null;
  /** The shop's own order number, where the provider repeats it. */
  readonly reference: string | null;
  readonly refunds: readonly Refund[];
  readonly disputes: readonly Dispute[];
  /** How many refunds and disputes count in the status and totals but had no room in the lists. */
  readonly unlisted: number;
  readonly anomalies: readonly Anomaly[];
  /** The anomalies that an operator has reviewed. */
  readonly reviewed: readonly Anomaly[];
  /** This is true while the order is `authorized` only by a payment that is under way, such as a bank debit. */
  readonly processing: boolean;
  /** The other ids by which a shop may know the payment. The list is sorted, and has at most ten. */
  readonly aliases: readonly string[];
  /** The earliest known time of a capture that counts. It is null without one, or if only a report or an operator gave it. */
  readonly paidAt: string | null;
  /** The payment is test money: Stripe or Adyen said so, or its source has `"live": false`. */
  readonly test: boolean;
  /** The shop itself has set the reference, so no buyer can have chosen it. */
  readonly linked: boolean;
}

/** What an order takes from its source's configuration, and not from its events. */
export interface OrderContext {
  /** The source has `"live": false`. This also marks orders whose events are erased, or that only a fill has made. */
  readonly test?: true;
  /** The reference if nothing else gives one. */
  readonly defaultReference?: string;
}

export interface OrderKey {
  readonly source: string;
  readonly orderId: string;
}

/** Returns a text to key a map by. It is unique because a source's name has no space. */
export function keyText({ source, orderId }: OrderKey): string {
  return `${source} ${orderId}`;
}

export interface Order extends OrderKey, OrderState {
  /** The version grows with each change. */
  readonly version: number;
}

export function openDisputes({ disputes }: OrderState): Dispute[] {
  return disputes.filter(({ state }) => state === 'open');
}

export function unreviewed({ anomalies, reviewed }: OrderState): Anomaly[] {
  return anomalies.filter((anomaly) => !reviewed.includes(anomaly));
}
