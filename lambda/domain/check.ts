// This module answers the shop's question: may I ship this order? Goods that have shipped cannot be called back, so the
// answer is `covered` only if the money is there and nothing about it is in doubt. The command, the reader and the
// console all use these functions, so they cannot disagree.

import { formatAmount, unitsOf } from './money';
import { type Order, type OrderKey, unreviewed } from './order';
import { groupBy } from './ranking';
import { capturedOf, isUnpaid } from './summary';

export type Verdict = 'covered' | 'short' | 'review';

/** The reasons why a person must look at a payment before the shop ships, in the order in which a check lists them. */
const REVIEW_REASONS = ['amount_unknown', 'anomaly', 'date_unknown', 'other_currency', 'same_payment_twice'] as const;
export type ReviewReason = (typeof REVIEW_REASONS)[number];

/** The reasons why a payment with the reference is left out. The first that applies is given. */
const IGNORE_REASONS = ['source', 'test', 'not_linked', 'earlier'] as const;
export type IgnoreReason = (typeof IGNORE_REASONS)[number];

export interface OrderCheck {
  readonly reference: string;
  /** Ship only on `covered`. `short` means that too little is available, and `review` that a person must look. */
  readonly verdict: Verdict;
  readonly currency: string;
  readonly due: string;
  /** The money that the shop has and is not about to lose. It is null if a payment's amount is unknown. */
  readonly available: string | null;
  /** Why the verdict is `review`. The list is empty for the other verdicts. */
  readonly reasons: readonly ReviewReason[];
  /** The payments that count. */
  readonly orders: readonly Order[];
  /** The payments that have the reference and do not count. */
  readonly ignored: readonly (OrderKey & { readonly why: IgnoreReason })[];
}

/** A question whose input has been validated. */
export interface CheckQuestion {
  readonly reference: string;
  readonly currency: string;
  /** How many decimals the currency has. */
  readonly decimals: number;
  readonly due: bigint;
  readonly sources: readonly string[] | undefined;
  /** A time in milliseconds since 1970. */
  readonly since: number | undefined;
  readonly linked: boolean;
  readonly test: boolean;
}

const IS_IGNORED: Record<IgnoreReason, (order: Order, question: CheckQuestion) => boolean> = {
  source: ({ source }, { sources }) => sources !== undefined && !sources.includes(source),
  test: (order, question) => order.test && !question.test,
  not_linked: (order, question) => question.linked && !order.linked,
  earlier: ({ paidAt }, { since }) => since !== undefined && paidAt !== null && Date.parse(paidAt) < since,
};

const ORDERS_WITH_REASON: Record<ReviewReason, (orders: readonly Order[], question: CheckQuestion) => Order[]> = {
  amount_unknown: (orders, { currency }) => orders.filter((order) => availableOf(order, currency) === null),
  anomaly: (orders) => orders.filter((order) => unreviewed(order).length > 0),
  date_unknown: (orders, { since }) =>
    since === undefined ? [] : orders.filter((order) => !isUnpaid(order) && order.paidAt === null),
  other_currency: (orders, { currency }) => orders.filter((order) => hasMoneyInOtherCurrency(order, currency)),
  same_payment_twice: (orders, { reference }) => underSeveralSources(reference, orders).flat(),
};

/** Takes all the orders that have the question's reference. */
export function checkOrders(question: CheckQuestion, candidates: readonly Order[]): OrderCheck {
  const { reference, currency, decimals, due } = question;
  const orders: Order[] = [];
  const ignored: OrderCheck['ignored'][number][] = [];
  for (const order of candidates) {
    const why = IGNORE_REASONS.find((reason) => IS_IGNORED[reason](order, question));
    if (why) ignored.push({ source: order.source, orderId: order.orderId, why });
    else orders.push(order);
  }

  const available = totalAvailable(orders, currency);
  const reasons = REVIEW_REASONS.filter((reason) => ordersWithReason(reason, orders, question).length > 0);
  const isEnough = available !== null && available >= due;
  let verdict: Verdict = isEnough ? 'covered' : 'short';
  if (reasons.length > 0) verdict = 'review';

  return {
    reference,
    verdict,
    currency,
    due: formatAmount(due, decimals),
    available: available === null ? null : formatAmount(available, decimals),
    reasons,
    orders,
    ignored,
  };
}

export function ordersWithReason(reason: ReviewReason, orders: readonly Order[], question: CheckQuestion): Order[] {
  return ORDERS_WITH_REASON[reason](orders, question);
}

/**
 * Returns an order's net amount, less the money that may be on its way back in pending refunds and open disputes. The
 * result can be negative, and is null if the order was paid and nobody has reported how much.
 */
export function availableOf(order: Order, currency: string): bigint | null {
  // An EximPe payment can go back in full although its amount was never reported. It adds nothing, whatever it was.
  const isGone = order.status === 'refunded' && order.anomalies.length === 0;
  if (isUnpaid(order) || isGone) return 0n;
  const captured = capturedOf(order, currency);
  if (captured === null) return null;
  const totals = order.totals[currency];
  const deductions = totals ? [totals.refunded, totals.chargedBack, totals.refundPending, totals.disputed] : [];
  return deductions.reduce((rest, amount) => rest - unitsOf(amount), unitsOf(captured));
}

export function totalAvailable(orders: readonly Order[], currency: string): bigint | null {
  let total = 0n;
  for (const order of orders) {
    const available = availableOf(order, currency);
    if (available === null) return null;
    total += available;
  }
  return total;
}

function hasMoneyInOtherCurrency(order: Order, currency: string): boolean {
  const others = Object.keys(order.totals).filter((other) => other !== currency);
  return others.some((other) => (availableOf(order, other) ?? 0n) !== 0n);
}

/**
 * Two sources can be registered at one merchant account, and then each has its own order for the same payment. This
 * returns the groups of orders that share an id. An id that is the shop's own number, as at Eximbay, proves nothing.
 */
export function underSeveralSources(reference: string, orders: readonly Order[]): [Order, ...Order[]][] {
  const withProviderIds = orders.filter(({ orderId }) => orderId !== reference);
  return groupBy(withProviderIds, ({ orderId }) => orderId).filter((group) => group.length > 1);
}
