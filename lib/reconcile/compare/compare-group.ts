// This module turns the rows of one order id or reference into findings, for all reports. It decides each row's
// currency, and leaves the amounts to `totals.ts` or `movements.ts`, according to the kind of report.
//
// For example, a row has 90 captured and 2 refunded, and no currency. Its order has 100 captured and 10 refunded, in
// EUR. The row is taken to be in EUR, and gives two `differs` findings: one for each total.

import { getFacts } from '../../../lambda/aws/orders/order-store';
import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import type { Order, Totals } from '../../../lambda/domain/order';
import { groupsByKey } from '../../../lambda/domain/ranking';
import { once } from '../../../lambda/runtime/environment';
import type { Deployment } from '../../operator/stack/deployment';
import { type Finding, findingFor, type Gap } from '../finding';
import type { Report } from '../report/reports';
import { hasMoney, type ReportRow, type RowGroup, sumOfRows } from '../report-row';
import { signFits } from '../table/cells';
import { amountText, sumOfOrders } from './amounts';
import type { Difference } from './difference';
import { fillableTotal, findingsWithoutOrder, hasCompleteTotals } from './missing';
import { compareMovements } from './movements';
import { hasEventAfter } from './period';
import { compareTotals } from './totals';

interface Context {
  readonly deployment: Deployment;
  readonly report: Report;
  readonly until: string | undefined;
}

/**
 * Compares the rows of one order id or reference with the orders that payhook has for it, of which there may be none.
 */
export async function compareGroup(rows: RowGroup, found: readonly Order[], context: Context): Promise<Finding[]> {
  const { deployment, report, until } = context;
  const orderCurrencies = [...new Set(found.flatMap(({ totals }) => Object.keys(totals)))];
  const soleCurrency = orderCurrencies.length === 1 ? orderCurrencies[0] : undefined;
  const currencyOf = (row: ReportRow): string | undefined => row.currency ?? soleCurrency;

  // If one row is unreadable, the others are not compared, because their sum would be incomplete.
  const unreadable = rows.flatMap((row) => {
    const reason = row.problem ?? signProblem(row, currencyOf(row));
    return reason ? findingFor('unreadable', row, { reason }) : [];
  });
  if (unreadable.length > 0) return unreadable;
  const [order, ...others] = found;
  if (!order) return findingsWithoutOrder(rows, report);

  const rowsByCurrency = groupsByKey(rows, currencyOf);
  const rowWithoutCurrency = rowsByCurrency.get(undefined)?.find(hasMoney);
  if (rowWithoutCurrency) {
    const reason = `it names no currency, and the order has ${orderCurrencies.join(' and ') || 'none'}. Add --currency`;
    return [findingFor('unreadable', rowWithoutCurrency, { reason })];
  }
  // Rows of zero say that the order has no money, whatever their currency. So 0 USD differs from an order of 100 EUR.
  const sharesCurrency = orderCurrencies.some((currency) => rowsByCurrency.has(currency));
  if (!rows.some(hasMoney) && !sharesCurrency)
    for (const currency of orderCurrencies) rowsByCurrency.set(currency, [...rows]);

  const orders = [order, ...others] as const;
  const facts = once(async (): Promise<Fact[]> => factsOfEvents(await getFacts(deployment.orders, order)));
  const compareAmounts = report.movementKinds ? compareMovements : compareTotals;
  const differences: Difference[] = [];
  for (const [currency, rowsInCurrency] of rowsByCurrency)
    if (currency)
      differences.push(...(await compareAmounts({ report, currency, rows: rowsInCurrency, orders, facts })));

  const [first] = rows;
  // A reference may have several orders, so its findings show no order id.
  const ids =
    first.orderId === undefined
      ? {}
      : { orderId: order.orderId, reference: order.reference ?? first.reference ?? null };
  if (differences.length === 0)
    return [...rowsByCurrency].map(([currency = null, [row]]) => findingFor('matched', row, { ...ids, currency }));

  const hasChangedSince = until !== undefined && (await hasEventAfter(deployment, orders, until));
  return differences.map((difference) => {
    const { line, currency, what, file, payhook, reason = null, amendFlags } = difference;
    return findingFor(hasChangedSince ? 'newer' : 'differs', first, {
      ...ids,
      line,
      currency,
      what,
      file: file === null ? null : amountText(file, currency),
      payhook: payhook === null ? null : amountText(payhook, currency),
      reason,
      fix: amendFlags ? { source: order.source, orderId: order.orderId, flags: amendFlags } : undefined,
      gap: unknownAmountGap(difference, order, rows, report),
    });
  });
}

/** Gives the reason why a row is unreadable if its currency sign contradicts its currency, as `£100` does in EUR. */
function signProblem({ sign }: ReportRow, currency: string | undefined): string | undefined {
  if (!sign || !currency || signFits(sign, currency)) return undefined;
  return `an amount in ${currency} has the sign ${sign}`;
}

/**
 * `--fill` never changes a known captured amount, so for an order that exists it records only one that is unknown. The
 * row's refunds must go in with it, or an order that was refunded would look paid and could ship.
 */
function unknownAmountGap(
  { line, currency, what, file, payhook, amendFlags }: Difference,
  order: Order,
  rows: RowGroup,
  report: Report,
): Gap | undefined {
  const capturedIsUnknown = what === 'captured' && payhook === null;
  if (!capturedIsUnknown || !amendFlags || !hasCompleteTotals(rows, report)) return undefined;
  const captured = fillableTotal('captured', file, currency);
  if (!captured) return undefined;

  const inCurrency = rows.filter((row) => (row.currency ?? currency) === currency);
  const known = (total: keyof Totals): bigint => sumOfOrders([order], total, currency) ?? 0n;
  const chargedBack = (sumOfRows(inCurrency, 'chargedBack') ?? 0n) > known('chargedBack') + known('disputed');
  const gap = { source: order.source, orderId: order.orderId, line, missing: false, chargedBack };
  const refundedInFile = sumOfRows(inCurrency, 'refunded') ?? 0n;
  if (refundedInFile <= known('refunded') + known('refundPending')) return { ...gap, totals: [captured] };
  const refunded = fillableTotal('refunded', refundedInFile, currency);
  return refunded && { ...gap, totals: [captured, refunded] };
}
