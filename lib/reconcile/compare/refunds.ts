// This module checks the refund rows of a movements report against an order's refunds. Three reports have such rows:
//
//   Report                            A refund                  Its reversal
//   Adyen's settlement details        Refunded                  RefundedReversed
//   Adyen's payment accounting        SentForRefund, Refunded   RefundFailed, RefundedReversed
//   Stripe's itemized balance change  refund                    refund_failure
//
// Each row is matched with one of the order's refunds, by its id or else by its amount (`match-rows.ts`). A refund row
// without a match is still accepted if the order's refunded total has room for it. There are two reasons for such room:
//
// - Stripe reports a cumulative `amount_refunded`, which can include refunds whose own events never came. The order
//   lists that unitemized remainder as one refund, under the charge's id.
// - An operator can amend the refunded total, at any provider. An amendment does not say which refunds it covers.
//
// For example, a Stripe order has the refund re_1 of 10 and an unitemized remainder of 30, so 40 is refunded:
//
//   The file has            Result
//   re_1 of 10              It matches by its id.
//   re_2 of 10              It matches re_1 by its amount.
//   re_2 of 12, re_3 of 18  They have no match, and are accepted because they fit into the 30.
//   re_2 of 35              It differs, because it does not fit. The total should be 45.
//   re_1 of 8               It differs, because re_1 has another amount. The total should be 38.
//   the failure of re_1     It differs, because the order still counts re_1. The total should be 30.

import { sumIn } from '../../../lambda/domain/money';
import type { Order, Refund } from '../../../lambda/domain/order';
import { flagsToSetTotal, sumOfOrders } from './amounts';
import type { Discrepancy, RowsAndOrders } from './difference';
import { amountsDiffer, matchRows, SCORE, type Score } from './match-rows';
import { describeRow, type MovementRow, type NettedMovements, sumOfMovements } from './netted-movements';

/** The result of matching the refund rows of one order and currency. The checks below read it. */
interface Matching {
  readonly order: Order;
  readonly currency: string;
  /** The refund rows that no row of the file reverses. */
  readonly refundRows: readonly MovementRow[];
  /** The order's refund for each refund row or reversal row that has a match. */
  readonly matches: ReadonlyMap<MovementRow, Refund>;
  /** The refund rows that have no match. */
  readonly unmatched: readonly MovementRow[];
  /** The refund rows whose id matches a refund of another amount. */
  readonly wrongAmounts: readonly MovementRow[];
  /** The reversal rows whose money the order's refunds still include. */
  readonly missedReversals: readonly MovementRow[];
  /** The sum of the completed refunds that the order knows one by one. */
  readonly itemizedTotal: bigint;
  /** The order's refunded total. If an operator has amended that total, this is the amended amount. */
  readonly refundedTotal: bigint;
  /** What the refunded total should be if the file is right. It is worked out from the refunds, ignoring amendments. */
  readonly expectedTotal: bigint;
}

/** Gives the first discrepancy between the refund rows and the order, or undefined if they agree. */
export function compareRefunds(netted: NettedMovements, input: RowsAndOrders): Discrepancy | undefined {
  const matching = matchRefunds(netted, input);
  return (
    checkReversals(matching) ?? checkAmounts(matching) ?? checkUnmatchedRows(matching) ?? checkAmendedTotal(matching)
  );
}

function matchRefunds(netted: NettedMovements, { orders, currency, report }: RowsAndOrders): Matching {
  const { effective: refundRows, reversals } = netted;
  const [order] = orders;
  const refunds = order.refunds.filter((refund) => refund.currency === currency);
  // Stripe's unitemized remainder may be the sum of several refunds, so no row is matched with it.
  const itemized = refunds.filter(({ id }) => !report.unitemizedRefundId?.test(id ?? ''));
  const matches = matchRows(netted, itemized, currency, matchScore);

  const sumOfCompleted = (some: readonly Refund[]): bigint =>
    sumIn(
      currency,
      some.filter(({ state }) => state === 'refunded'),
    );
  const refundsOf = (rows: readonly MovementRow[]): Refund[] => rows.flatMap((row) => matches.get(row) ?? []);
  const itemizedTotal = sumOfCompleted(itemized);
  const unitemizedTotal = sumOfCompleted(refunds) - itemizedTotal;

  const unmatched = refundRows.filter((row) => !matches.has(row));
  const wrongAmounts = refundRows.filter((row) => {
    const refund = matches.get(row);
    return refund !== undefined && amountsDiffer(row, refund);
  });

  // The unmatched refund rows use up Stripe's unitemized remainder. This is negative if they exceed it.
  const unitemizedLeft = unitemizedTotal - sumOfMovements(unmatched);
  const confirmedByFile = new Set(refundsOf(refundRows));
  const missedReversals = reversals.filter((row) => {
    const refund = matches.get(row);
    if (refund) return isActive(refund) && !confirmedByFile.has(refund);
    // What is left of the remainder may include this refund, if the webhook of its failure never came.
    return row.units !== null && row.units <= unitemizedLeft;
  });

  const notInOrder = unitemizedLeft < 0n ? -unitemizedLeft : 0n;
  const amountCorrections = sumOfMovements(wrongAmounts) - sumOfCompleted(refundsOf(wrongAmounts));
  const reversedItemized = sumOfCompleted(refundsOf(missedReversals));
  const reversedUnitemized = sumOfMovements(missedReversals.filter((row) => !matches.has(row)));
  return {
    order,
    currency,
    refundRows,
    matches,
    unmatched,
    wrongAmounts,
    missedReversals,
    itemizedTotal,
    refundedTotal: sumOfOrders(orders, 'refunded', currency) ?? 0n,
    expectedTotal:
      itemizedTotal + unitemizedTotal + notInOrder + amountCorrections - reversedItemized - reversedUnitemized,
  };
}

/** A refund is active unless it has failed or been reversed. */
function isActive({ state }: Refund): boolean {
  return state === 'refunded' || state === 'pending';
}

/**
 * By amount, a refund row matches only an active refund, or else a failed refund of 5 would hide a missed one of 5. A
 * reversal row prefers a refund that has already failed, because the order then agrees with the row.
 */
function matchScore(refund: Refund, row: MovementRow): Score {
  const isReversal = row.effect !== undefined;
  if (isReversal) return isActive(refund) ? SCORE.acceptable : SCORE.preferred;
  return isActive(refund) ? SCORE.acceptable : SCORE.excluded;
}

/** A refund that the file reverses must no longer count in the order. */
function checkReversals(matching: Matching): Discrepancy | undefined {
  const { missedReversals, matches, refundedTotal, expectedTotal, currency } = matching;
  const [row] = missedReversals;
  if (!row) return undefined;
  // An amendment to exactly the expected total has dealt with the reversals. A pending refund is not in that total.
  const isCorrected = refundedTotal === expectedTotal && matches.get(row)?.state !== 'pending';
  if (isCorrected) return undefined;
  const reason = `the file undoes the ${describeRow(row, currency)}, which still counts`;
  return discrepancyAt(row, reason, expectedTotal, matching);
}

/** A row that matches by its id must have its refund's amount, unless the total is already the expected one. */
function checkAmounts(matching: Matching): Discrepancy | undefined {
  const { wrongAmounts, refundedTotal, expectedTotal, currency } = matching;
  const [row] = wrongAmounts;
  if (!row || refundedTotal === expectedTotal) return undefined;
  return discrepancyAt(row, `payhook has no ${describeRow(row, currency)}`, expectedTotal, matching);
}

/** Refund rows without a match must fit into the room that Stripe's cumulative total or an amended total leaves. */
function checkUnmatchedRows(matching: Matching): Discrepancy | undefined {
  const { unmatched, missedReversals, wrongAmounts, refundedTotal, itemizedTotal, expectedTotal, currency } = matching;
  const [row] = unmatched;
  if (!row) return undefined;
  // If such rows passed the checks above, the total is the expected one, which includes the unmatched rows.
  if (missedReversals.length > 0 || wrongAmounts.length > 0) return undefined;

  const room = refundedTotal - itemizedTotal;
  const unmatchedUnits = sumOfMovements(unmatched);
  // Rows of Adyen's payment accounting report may have no amount. If none has one, they need only some room.
  const fits = unmatchedUnits > 0n ? room >= unmatchedUnits : room > 0n;
  if (fits) return undefined;
  const others = unmatched.length > 1 ? `, nor ${unmatched.length - 1} more` : '';
  return discrepancyAt(row, `payhook has no ${describeRow(row, currency)}${others}`, expectedTotal, matching);
}

/** Even if every row has a match, an operator may have amended the total to less than the file's refunds. */
function checkAmendedTotal(matching: Matching): Discrepancy | undefined {
  const { refundRows, matches, refundedTotal } = matching;
  // A row is left out if its refund is pending, or has failed since the report was made.
  const completedRows = refundRows.filter((row) => {
    const refund = matches.get(row);
    return refund === undefined || refund.state === 'refunded';
  });
  const refundedInFile = sumOfMovements(completedRows);
  const [row] = refundRows;
  if (!row || refundedInFile <= refundedTotal) return undefined;
  return discrepancyAt(row, 'an amendment has set less', refundedInFile, matching);
}

/** Makes a discrepancy that suggests amending the refunded total to `total`, unless no such amendment can fix it. */
function discrepancyAt(
  { line }: MovementRow,
  reason: string,
  total: bigint,
  { order, currency, unmatched, missedReversals, matches }: Matching,
): Discrepancy {
  const totalIsUnknown = unmatched.some(({ units }) => units === null);
  // An amendment of the refunded total would leave a pending refund pending.
  const reversesPendingRefund = missedReversals.some((row) => matches.get(row)?.state === 'pending');
  const canAmend = !totalIsUnknown && !reversesPendingRefund;
  return { line, reason, amendFlags: canAmend ? flagsToSetTotal(order, 'refunded', total, currency) : undefined };
}
