// This module compares a totals report with the orders. Such a report gives each order's overall amounts, which must
// equal payhook's. Stripe's Payments export is a totals report, and so is any table that the user describes with
// `--column`. For example, rows of 60 and 40 captured for one order match an order that has captured 100.
//
// Stripe's export counts in Stripe's own way (`Report.countsGross`), so three other figures are accepted from it:
//
//   The order has                          The export may have
//   60 captured of a hold of 100           100 captured and 40 refunded, because the rest of the hold was released
//   10 refunded and 5 pending              15 refunded
//   a lost dispute of 100, 40 of it back   100 charged back

import { ofKind } from '../../../lambda/domain/fact';
import { sumIn, unitsIn, unitsOf } from '../../../lambda/domain/money';
import { shellWord } from '../../operator/wording/shell-word';
import { TOTALS, type Total } from '../report/reports';
import { sumOfRows } from '../report-row';
import { amountText, flagsToSetTotal, sumOfOrders } from './amounts';
import type { Difference, RowsAndOrders } from './difference';

/** Gives one difference for each total that differs. A total that every row leaves empty is not compared. */
export async function compareTotals(input: RowsAndOrders): Promise<Difference[]> {
  const { rows, orders, currency, report } = input;
  const released = report.countsGross ? await releasedHoldInFile(input) : 0n;
  const differences = TOTALS.flatMap((what): Difference | [] => {
    const sum = sumOfRows(rows, what);
    if (sum === undefined) return [];
    const file = what === 'chargedBack' ? sum : sum - released;
    const payhook = sumOfOrders(orders, what, currency);
    if (file === payhook) return [];
    if (report.countsGross && file === grossTotalOf(input, what)) return [];

    const { line } = rows.find((row) => row[what]) ?? rows[0];
    // If a reference has several orders, the file does not show which of them is wrong.
    const amendFlags = orders.length === 1 ? amendFlagsFor(input, what, file) : undefined;
    return { line, currency, what, file, payhook, amendFlags };
  });
  return Promise.all(differences.map((difference) => withoutAdviceAgainstReturn(difference, input)));
}

/**
 * A file need not show a payment that EximPe has returned as a refund. Amending the order to agree with such a file would
 * make money that is gone look paid.
 */
async function withoutAdviceAgainstReturn(difference: Difference, { facts }: RowsAndOrders): Promise<Difference> {
  const { what, file, payhook, amendFlags } = difference;
  const wouldLowerRefunded = what === 'refunded' && amendFlags !== undefined && (file ?? 0n) < (payhook ?? 0n);
  if (!wouldLowerRefunded || ofKind(await facts(), 'payment_returned').length === 0) return difference;
  const reason = "the payment's verification expired and it went back to the buyer, which the file does not show";
  return { ...difference, reason, amendFlags: undefined };
}

/**
 * Gives the released rest of a partly captured hold, if the file includes it in both the captured and the refunded
 * amount. Returns zero otherwise. The order must confirm the hold, or else a wrong amount could pass for a release.
 */
async function releasedHoldInFile({ rows, orders: [order], currency, facts }: RowsAndOrders): Promise<bigint> {
  const capturedInFile = sumOfRows(rows, 'captured') ?? 0n;
  const refundedInFile = sumOfRows(rows, 'refunded') ?? 0n;
  const captured = sumOfOrders([order], 'captured', currency);
  if (captured === null || captured === 0n) return 0n;
  const excess = capturedInFile - captured;
  if (excess <= 0n || refundedInFile < excess) return 0n;

  const fileHasAuthorizedAmount = order.authorized && unitsIn(order.authorized) === capturedInFile;
  if (fileHasAuthorizedAmount) return excess;
  const captures = ofKind(await facts(), 'capture');
  const excessWasUncaptured = captures.some(({ uncaptured = '0' }) => unitsOf(uncaptured) === excess);
  return excessWasUncaptured ? excess : 0n;
}

/**
 * Gives an order's total as Stripe counts it: refunds include pending ones, and a lost dispute has its whole amount.
 */
function grossTotalOf({ orders, currency }: RowsAndOrders, what: Total): bigint | undefined {
  if (what === 'captured') return undefined;
  if (what === 'refunded')
    return (sumOfOrders(orders, 'refunded', currency) ?? 0n) + (sumOfOrders(orders, 'refundPending', currency) ?? 0n);
  const lostDisputes = orders[0].disputes.filter(({ state }) => state === 'lost');
  return sumIn(currency, lostDisputes);
}

/** Gives the flags of the `amend` command that would make the order's total equal to the file's, if there is one. */
function amendFlagsFor({ orders: [order], currency }: RowsAndOrders, what: Total, file: bigint): string | undefined {
  if (what !== 'chargedBack') return flagsToSetTotal(order, what, file, currency);
  // `chargedBack` can be amended only through a dispute. So the order must have exactly one, which covers the amount.
  const [dispute, secondDispute] = order.disputes.filter((each) => each.currency === currency);
  if (!dispute || secondDispute || file < 0n || file > unitsIn(dispute)) return undefined;
  const outcome = file === 0n ? 'won' : `lost --returned ${amountText(unitsIn(dispute) - file, currency)}`;
  return `--dispute ${shellWord(dispute.id, 'DISPUTE_ID')} --state ${outcome}`;
}
