import { isoDecimals } from './currencies';
import { decimalsIn, formatAmount, unitsOf } from './money';
import type { Order, OrderState, Totals } from './order';
import { groupBy, sortedBy } from './ranking';
import { totalsOf } from './totals';

/** All payments that have one of the shop's own order numbers. */
export interface OrderSummary {
  readonly reference: string;
  readonly orders: readonly Order[];
  /** The sums by currency. `captured` and `net` are null only if one of the orders was paid for an unknown amount. */
  readonly totals: Readonly<Record<string, Totals>>;
}

/** Whether no money was ever taken for the order. */
export function isUnpaid({ status }: OrderState): boolean {
  return status === 'authorized' || status === 'voided' || status === 'failed';
}

/** Returns what an order has captured in a currency, or null if it was paid and nobody has reported how much. */
export function capturedOf(order: OrderState, currency: string): string | null {
  const isKnown = isUnpaid(order) || Object.values(order.totals).some(({ captured }) => captured !== null);
  return order.totals[currency]?.captured ?? (isKnown ? '0' : null);
}

type CurrencyTotals = Totals & { readonly currency: string };

export function summarize(reference: string, orders: readonly Order[]): OrderSummary {
  const parts = orders.flatMap((order) =>
    Object.entries(order.totals).map(([currency, totals]) => ({
      ...totals,
      currency,
      captured: capturedOf(order, currency),
    })),
  );
  const sorted = sortedBy(parts, ({ currency }) => [currency]);
  const totals = groupBy(sorted, ({ currency }) => currency).map((group) => [group[0].currency, addUp(group)]);
  return { reference, orders, totals: Object.fromEntries(totals) };
}

function addUp(parts: readonly [CurrencyTotals, ...CurrencyTotals[]]): Totals {
  const [{ currency }] = parts;
  const sum = (name: keyof Totals): bigint => parts.reduce((total, part) => total + unitsOf(part[name] ?? '0'), 0n);
  const balance = {
    currency,
    captured: parts.some(({ captured }) => captured === null) ? null : sum('captured'),
    refundPending: sum('refundPending'),
    refunded: sum('refunded'),
    disputed: sum('disputed'),
    chargedBack: sum('chargedBack'),
  };
  const decimals = isoDecimals(currency) ?? parts.reduce((most, part) => Math.max(most, decimalsIn(part.refunded)), 0);
  return totalsOf(balance, (units) => formatAmount(units, decimals));
}
