import { isoDecimals } from './currencies';
import { totalsOf } from './fold/layout';
import { decimalsIn, formatAmount, unitsOf } from './money';
import type { Order, OrderState, Totals } from './order';
import { groupBy, sortedBy } from './ranking';

/** All payments of one of the shop's own orders. */
export interface OrderSummary {
  readonly reference: string;
  readonly orders: readonly Order[];
  /** By currency. `captured` and `net` are null only where one of the orders was paid for an unknown amount. */
  readonly totals: Readonly<Record<string, Totals>>;
}

/** What an order has captured in one of its currencies. Null where it was paid, and nobody has said how much. */
export function capturedOf({ status, totals }: OrderState, currency: string): string | null {
  const unpaid = status === 'authorized' || status === 'voided' || status === 'failed';
  const known = unpaid || Object.values(totals).some(({ captured }) => captured !== null);
  return totals[currency]?.captured ?? (known ? '0' : null);
}

export function summarize(reference: string, orders: readonly Order[]): OrderSummary {
  const parts = orders.flatMap((order) =>
    Object.entries(order.totals).map(([currency, sums]) => ({
      ...sums,
      currency,
      captured: capturedOf(order, currency),
    })),
  );
  const byCurrency = groupBy(
    sortedBy(parts, ({ currency }) => [currency]),
    ({ currency }) => currency,
  );
  const totals = byCurrency.map((some) => {
    const [{ currency }] = some;
    const sum = (name: keyof Totals): bigint => some.reduce((total, part) => total + unitsOf(part[name] ?? '0'), 0n);
    const balance = {
      currency,
      captured: some.some(({ captured }) => captured === null) ? null : sum('captured'),
      pending: sum('refundPending'),
      refunded: sum('refunded'),
      disputed: sum('disputed'),
      chargedBack: sum('chargedBack'),
    };
    const decimals = isoDecimals(currency) ?? some.reduce((most, part) => Math.max(most, decimalsIn(part.refunded)), 0);
    return [currency, totalsOf(balance, (units) => formatAmount(units, decimals))];
  });
  return { reference, orders, totals: Object.fromEntries(totals) };
}
