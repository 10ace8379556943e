import type { Table } from '../../../lambda/aws/client/table';
import { findOrders } from '../../../lambda/aws/orders/order-queries';
import { isoDecimals } from '../../../lambda/domain/currencies';
import { decimalsIn } from '../../../lambda/domain/money';
import { groupsByKey } from '../../../lambda/domain/ranking';
import { hasMoney, type Rows } from '../claim';
import { type Finding, findingOn, type Gap } from '../finding';
import { type Report, TOTALS } from '../report/reports';
import { written } from './amounts';
import { sumOf } from './totals';

export function givesWholeTotals(rows: Rows, report: Report): boolean {
  return !report.kinds && rows.every(({ orderId, partial }) => orderId !== undefined && !partial);
}

/** Only an amount above zero that its ISO currency can have. */
export function recordable(sets: 'captured' | 'refunded', units: bigint | null, currency: string): Gap['totals'] {
  const amount = units !== null && units > 0n ? written(units, currency) : undefined;
  return amount && decimalsIn(amount) === isoDecimals(currency) ? [{ sets, amount, currency }] : [];
}

/** The line for rows whose order payhook does not have. None where they have no amount at all. */
export function withoutOrder(rows: Rows, report: Report): Finding[] {
  const first = rows.find(hasMoney);
  if (!first) return TOTALS.some((total) => sumOf(rows, total) !== undefined) ? [findingOn('matched', rows[0])] : [];
  const { line, source, orderId, reference, byAlias, currency = '', movement } = first;
  const what = movement?.what ?? TOTALS.find((total) => first[total]) ?? 'captured';
  const byCurrency = groupsByKey(rows, (claim) => claim.currency ?? '');
  const units = movement ? movement.units : (sumOf(byCurrency.get(currency) ?? [], what) ?? null);
  const sums = [...byCurrency]
    .flatMap(([each, claims]) =>
      (['captured', 'refunded'] as const).map((sets) => ({ sets, currency: each, units: sumOf(claims, sets) ?? 0n })),
    )
    .filter((sum) => sum.units !== 0n);
  const totals = sums.flatMap((sum) => recordable(sum.sets, sum.units, sum.currency));
  // Under an alias it would become a second order beside the one that the provider's events make.
  const sound = !byAlias && givesWholeTotals(rows, report) && totals.length > 0 && totals.length === sums.length;
  const chargedBack = Boolean(sumOf(rows, 'chargedBack'));
  const gap =
    sound && source && orderId ? { source, orderId, line, missing: true, reference, totals, chargedBack } : undefined;
  return [findingOn('missing', first, { what, file: units === null ? null : written(units, currency), gap })];
}

/** Says where payhook does have the line's id. Most often the wrong column or source was named. */
export async function withLead(orders: Table, sources: readonly string[], finding: Finding): Promise<Finding> {
  const text = finding.orderId ?? finding.reference ?? '';
  const found = (await findOrders(orders, text, sources, { aliases: true })).map(({ order }) => order);
  const owner = found.find(({ source, aliases }) => source === finding.source && aliases.includes(text));
  const order = owner ?? found[0];
  if (!order) return finding;
  const { source, orderId, reference } = order;
  if (orderId === text)
    return { ...finding, reason: `${source} has an order with that id, so check --column and --source` };
  const name = reference === text ? 'reference' : 'alias';
  const reason = `that is the ${name} of order ${orderId} of ${source}, so check --column and --source`;
  return { ...finding, reason, gap: owner ? undefined : finding.gap };
}
