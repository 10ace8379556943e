import type { DisputeState, RefundState } from './fact';

/** In order of precedence: an order has the first status that holds. */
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
/** Of an id, a reference or an alias. DynamoDB refuses a key that is much longer. */
export const MAX_ID_BYTES = 512;

/** Exact decimal strings in major units. */
export interface Totals {
  /** Null while no capture with an amount is known. */
  readonly captured: string | null;
  readonly refundPending: string;
  readonly refunded: string;
  /** In open disputes. */
  readonly disputed: string;
  /** In lost disputes, less what came back of them. */
  readonly chargedBack: string;
  /** Captured less refunded less charged back. It may be negative, and is null while `captured` is. */
  readonly net: string | null;
}

export interface Refund {
  /** Null at EBP, where `at` tells refunds apart instead. */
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
  /** How much of a lost one came back. Zero for any other. */
  readonly returned: string;
}

/** All that follows from an order's facts, and nothing that depends on when they arrived. */
export interface OrderState {
  readonly status: OrderStatus;
  /** By currency. */
  readonly totals: Readonly<Record<string, Totals>>;
  readonly authorized: { readonly amount: string; readonly currency: string } | null;
  /** The store's own reference, where the provider repeats it. */
  readonly reference: string | null;
  readonly refunds: readonly Refund[];
  readonly disputes: readonly Dispute[];
  /** How many refunds and disputes count in the status and totals but had no room in the lists. */
  readonly unlisted: number;
  readonly anomalies: readonly Anomaly[];
  /** Those of the anomalies that a person has reviewed. */
  readonly reviewed: readonly Anomaly[];
  /** True while it is `authorized` only by a payment that is under way, such as a bank debit. */
  readonly processing: boolean;
  /** The other ids by which a shop may know the payment. Sorted, and at most ten. */
  readonly aliases: readonly string[];
}

export interface OrderKey {
  readonly source: string;
  readonly orderId: string;
}

/** One text for each order, for a map's key. A source's name has no space. */
export function keyText({ source, orderId }: OrderKey): string {
  return `${source} ${orderId}`;
}

export interface Order extends OrderKey, OrderState {
  /** Grows with each change. */
  readonly version: number;
}

export function openDisputes({ disputes }: OrderState): Dispute[] {
  return disputes.filter(({ state }) => state === 'open');
}

export function unreviewed({ anomalies, reviewed }: OrderState): Anomaly[] {
  return anomalies.filter((anomaly) => !reviewed.includes(anomaly));
}
