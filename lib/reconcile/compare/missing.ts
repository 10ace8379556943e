// This module handles rows whose order payhook does not have. Any report can give a `missing` finding. Only a totals
// report with the provider's own ids can also give a gap, which is what `--fill` records.
//
// For example, a table has 90 captured and 15 refunded for the EximPe order Z, whose webhooks never came. The finding
// says that 90.00 captured is missing, and its gap has both totals.

import type { Table } from '../../../lambda/aws/client/table';
import { findOrders } from '../../../lambda/aws/orders/order-queries';
import { isoDecimals } from '../../../lambda/domain/currencies';
import { decimalsIn } from '../../../lambda/domain/money';
import { groupsByKey } from '../../../lambda/domain/ranking';
import { type Finding, findingFor, type Gap } from '../finding';
import { type Report, TOTALS } from '../report/reports';
import { hasMoney, type ReportRow, type RowGroup, sumOfRows } from '../report-row';
import { amountText } from './amounts';

type GapTotal = Gap['totals'][number];

/** Checks whether the rows give the complete totals of one payment, which `--fill` needs. */
export function hasCompleteTotals(rows: RowGroup, report: Report): boolean {
  return !report.movementKinds && rows.every(({ orderId, partial }) => orderId !== undefined && !partial);
}

/** Returns undefined unless the amount is above zero, is in an ISO currency, and has no fraction of a minor unit. */
export function fillableTotal(sets: GapTotal['sets'], units: bigint | null, currency: string): GapTotal | undefined {
  if (units === null || units <= 0n) return undefined;
  const amount = amountText(units, currency);
  return decimalsIn(amount) === isoDecimals(currency) ? { sets, amount, currency } : undefined;
}

/** Gives at most one finding for rows whose order payhook does not have. */
export function findingsWithoutOrder(rows: RowGroup, report: Report): Finding[] {
  const first = rows.find(hasMoney);
  if (!first) {
    // Totals of zero agree with having no order. Rows whose totals are all empty say nothing.
    const hasZeroTotal = TOTALS.some((total) => sumOfRows(rows, total) !== undefined);
    return hasZeroTotal ? [findingFor('matched', rows[0])] : [];
  }
  const { currency = '', movement } = first;
  const what = movement?.what ?? TOTALS.find((total) => first[total]) ?? 'captured';
  const rowsByCurrency = groupsByKey(rows, (row) => row.currency ?? '');
  const units = movement ? movement.units : (sumOfRows(rowsByCurrency.get(currency) ?? [], what) ?? null);
  const file = units === null ? null : amountText(units, currency);
  const gap = hasCompleteTotals(rows, report) ? missingOrderGap(first, rows, rowsByCurrency) : undefined;
  return [findingFor('missing', first, { what, file, gap })];
}

/**
 * Gives what `--fill` would record for a missing order. Returns undefined unless it can record every non-zero total.
 */
function missingOrderGap(
  { line, source, orderId, reference, byAlias }: ReportRow,
  rows: RowGroup,
  rowsByCurrency: ReadonlyMap<string, RowGroup>,
): Gap | undefined {
  // An order that is filled under an alias would be a second order, beside the one that the provider's events make.
  if (byAlias || !source || !orderId) return undefined;
  const totals: GapTotal[] = [];
  for (const [currency, rowsInCurrency] of rowsByCurrency)
    for (const sets of ['captured', 'refunded'] as const) {
      const units = sumOfRows(rowsInCurrency, sets) ?? 0n;
      if (units === 0n) continue;
      const total = fillableTotal(sets, units, currency);
      if (!total) return undefined;
      totals.push(total);
    }
  if (totals.length === 0) return undefined;
  const chargedBack = Boolean(sumOfRows(rows, 'chargedBack'));
  return { source, orderId, line, missing: true, reference, totals, chargedBack };
}

/**
 * Adds a reason to a `missing` finding if payhook has its id in another place: in another source, or as a reference or
 * an alias. That usually means that the user chose the wrong column or source.
 */
export async function withHint(orders: Table, sources: readonly string[], finding: Finding): Promise<Finding> {
  const id = finding.orderId ?? finding.reference ?? '';
  const found = (await findOrders(orders, id, sources, { aliases: true })).map(({ order }) => order);
  const aliasOwner = found.find(({ source, aliases }) => source === finding.source && aliases.includes(id));
  const order = aliasOwner ?? found[0];
  if (!order) return finding;
  const { source, orderId, reference } = order;
  if (orderId === id)
    return { ...finding, reason: `${source} has an order with that id, so check --column and --source` };
  const role = reference === id ? 'reference' : 'alias';
  const reason = `that is the ${role} of order ${orderId} of ${source}, so check --column and --source`;
  // The source has this payment already, under another id, so `--fill` must not record it again.
  return { ...finding, reason, gap: aliasOwner ? undefined : finding.gap };
}
