import { isoDecimals } from '../../../lambda/domain/currencies';
import { decimalsIn, formatAmount, unitsOf } from '../../../lambda/domain/money';
import type { Order, Totals } from '../../../lambda/domain/order';
import { capturedOf } from '../../../lambda/domain/summary';

export function written(units: bigint, currency: string): string {
  return formatAmount(units, isoDecimals(currency) ?? 0);
}

/** One total of these orders together. Null where one of them has captured an unknown amount. */
export function totalOf(orders: readonly Order[], what: keyof Totals, currency: string): bigint | null {
  let sum = 0n;
  for (const order of orders) {
    const amount = what === 'captured' ? capturedOf(order, currency) : (order.totals[currency]?.[what] ?? '0');
    if (amount === null) return null;
    sum += unitsOf(amount);
  }
  return sum;
}

/** The flags of `amend` that set a total. None where it would refuse them. */
export function flagsToSet(
  { totals }: Order,
  what: 'captured' | 'refunded',
  units: bigint,
  currency: string,
): string | undefined {
  const known = Object.keys(totals);
  const amount = written(units, currency);
  const exact = decimalsIn(amount) <= (isoDecimals(currency) ?? decimalsIn(totals[currency]?.refunded ?? null));
  if (units < 0n || !exact || (known.length > 0 && !known.includes(currency))) return undefined;
  return `--${what} ${amount}${known.length === 1 ? '' : ` --currency ${currency}`}`;
}
