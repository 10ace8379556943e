// This module writes a ledger in the form that users see and that the table stores.

import { isoDecimals } from '../../currencies';
import { decimalsIn, formatAmount, unitsOf } from '../../money';
import type { OrderContext, OrderState, OrderStatus } from '../../order';
import { type AmountFormatter, totalsOf } from '../../totals';
import { anomaliesOf } from './anomalies';
import type { Ledger } from './ledger';
import { aliasesOf, isLinked, referenceOf } from './references';

/** An order must fit in one table item and one queue message, however many entries its events have. */
const LIST_BYTES = { refunds: 40_000, disputes: 260_000 };

export function orderStateOf(ledger: Ledger, status: OrderStatus, context: OrderContext): OrderState {
  const { payment, balances } = ledger;
  const { authorized, liveAuthorizations } = payment;
  const format = amountFormatter(ledger);
  const formatted = <T extends { amount: string | null; currency: string }>(entry: T): T =>
    entry.amount === null ? entry : { ...entry, amount: format(unitsOf(entry.amount), entry.currency) };

  const allDisputes = ledger.disputes.map((dispute) => ({
    ...formatted(dispute),
    returned: format(unitsOf(dispute.returned), dispute.currency),
  }));
  const refunds = firstThatFit(ledger.refunds.map(formatted), LIST_BYTES.refunds);
  const disputes = firstThatFit(allDisputes, LIST_BYTES.disputes);

  return {
    status,
    totals: Object.fromEntries(balances.map((balance) => [balance.currency, totalsOf(balance, format)])),
    authorized: authorized ? formatted({ amount: authorized.amount, currency: authorized.currency }) : null,
    reference: referenceOf(ledger, context.defaultReference),
    refunds,
    disputes,
    unlisted: ledger.refunds.length - refunds.length + allDisputes.length - disputes.length,
    ...anomaliesOf(ledger),
    processing: status === 'authorized' && liveAuthorizations.every(({ processing }) => processing),
    aliases: aliasesOf(ledger),
    paidAt: paidAtOf(ledger),
    test: payment.isTest || context.test === true,
    linked: isLinked(ledger),
  };
}

/** A capture does not count if an operator has set its currency's total to zero. */
function paidAtOf({ payment, amendments }: Ledger): string | null {
  const counted = payment.captures.filter(({ currency }) => {
    const amended = amendments.captured.get(currency);
    return !amended || unitsOf(amended.amount) > 0n;
  });
  const [earliest = null] = counted.flatMap(({ paidAt }) => paidAt ?? []).sort();
  return earliest;
}

/** A currency outside ISO 4217 is written with the most decimals that any of its amounts had. */
function amountFormatter({ payment, amendments }: Ledger): AmountFormatter {
  const mostDecimals = new Map<string | null, number>();
  const facts = [...payment.facts, ...amendments.captured.values(), ...amendments.refunded.values()];
  for (const { amount, currency } of facts) {
    mostDecimals.set(currency, Math.max(mostDecimals.get(currency) ?? 0, decimalsIn(amount)));
  }
  return (units, currency) => formatAmount(units, isoDecimals(currency) ?? mostDecimals.get(currency) ?? 0);
}

function firstThatFit<T>(entries: readonly T[], bytes: number): T[] {
  let bytesLeft = bytes;
  return entries.filter((entry) => {
    bytesLeft -= Buffer.byteLength(JSON.stringify(entry));
    return bytesLeft >= 0;
  });
}
