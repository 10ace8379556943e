// This module reads payhook's side of a comparison, and writes amounts for the output. All reports need it.
//
// For example, two payments of 100 and 20 EUR with one reference have a `captured` total of 120, which is written as
// `120.00`. Amounts called `units` are the exact integers of `lambda/domain/money.ts`, and not a currency's minor
// units.

import { isoDecimals } from '../../../lambda/domain/currencies';
import { decimalsIn, formatAmount, unitsOf } from '../../../lambda/domain/money';
import type { Order, Totals } from '../../../lambda/domain/order';
import { capturedOf } from '../../../lambda/domain/summary';

/** Writes an amount with its currency's decimals, or with more if it needs them to be exact. */
export function amountText(units: bigint, currency: string): string {
  return formatAmount(units, isoDecimals(currency) ?? 0);
}

/**
 * Adds up one total of the orders. Returns null for `captured` if an order was paid an unknown amount, as happens with
 * some versions of EximPe's events.
 */
export function sumOfOrders(orders: readonly Order[], what: keyof Totals, currency: string): bigint | null {
  let sum = 0n;
  for (const order of orders) {
    const amount = what === 'captured' ? capturedOf(order, currency) : (order.totals[currency]?.[what] ?? '0');
    if (amount === null) return null;
    sum += unitsOf(amount);
  }
  return sum;
}

/** Gives the flags of the `amend` command that sets a total. Returns undefined if `amend` would refuse that total. */
export function flagsToSetTotal(
  { totals }: Order,
  what: 'captured' | 'refunded',
  units: bigint,
  currency: string,
): string | undefined {
  const orderCurrencies = Object.keys(totals);
  const amount = amountText(units, currency);
  const allowedDecimals = isoDecimals(currency) ?? decimalsIn(totals[currency]?.refunded ?? null);
  const hasTooManyDecimals = decimalsIn(amount) > allowedDecimals;
  const isOtherCurrency = orderCurrencies.length > 0 && !orderCurrencies.includes(currency);
  if (units < 0n || hasTooManyDecimals || isOtherCurrency) return undefined;
  const currencyFlag = orderCurrencies.length === 1 ? '' : ` --currency ${currency}`;
  return `--${what} ${amount}${currencyFlag}`;
}
