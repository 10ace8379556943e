// This module compares a movements report with an order. Three reports list movements: Adyen's settlement details,
// Adyen's payment accounting and Stripe's itemized balance change.
//
// Such a report has the transactions of one period, and the order may have others from outside that period. So the
// check goes one way only: everything in the file must be in the order. For example, an order has a refund of 10 in
// February and one of 15 in March. March's report lists only the 15, and matches.
//
// The rows are netted first (`netted-movements.ts`). Captures are then compared here, by their sum. Refunds and
// chargebacks are matched one by one, in `refunds.ts` and `chargebacks.ts`.

import { ofKind } from '../../../lambda/domain/fact';
import { ledgerOf } from '../../../lambda/domain/fold/account/ledger';
import { sumIn } from '../../../lambda/domain/money';
import { TOTALS } from '../report/reports';
import { flagsToSetTotal, sumOfOrders } from './amounts';
import { compareChargebacks } from './chargebacks';
import type { Difference, Discrepancy, RowsAndOrders } from './difference';
import { describeRow, type MovementRow, type NettedMovements, netMovements, sumOfMovements } from './netted-movements';
import { compareRefunds } from './refunds';

const COMPARE_BY_TOTAL = { captured: compareCaptures, refunded: compareRefunds, chargedBack: compareChargebacks };

/** Gives at most one difference for each of the three totals. */
export async function compareMovements(input: RowsAndOrders): Promise<Difference[]> {
  const { rows, orders, currency } = input;
  const movements = rows.flatMap(({ movement, line }) =>
    movement && movement.units !== 0n ? { ...movement, line } : [],
  );
  const differences: Difference[] = [];
  for (const what of TOTALS) {
    const ofTotal = movements.filter((row) => row.what === what);
    if (ofTotal.length === 0) continue;
    const netted = netMovements(ofTotal);
    const discrepancy = await COMPARE_BY_TOTAL[what](netted, input);
    if (!discrepancy) continue;
    // The net sum is negative if the file reverses money from an earlier period. The output shows zero for it.
    const file = netted.net !== null && netted.net < 0n ? 0n : netted.net;
    differences.push({ ...discrepancy, currency, what, file, payhook: sumOfOrders(orders, what, currency) });
  }
  return differences;
}

/**
 * The file's net captures must equal the order's captured total. If the order has several captures, the file may have
 * less, because the rest can be in another period. For example, Adyen captures 60 and then 40. A file with only the 60
 * matches, and a file with 101 differs.
 */
async function compareCaptures(netted: NettedMovements, input: RowsAndOrders): Promise<Discrepancy | undefined> {
  const { orders, currency } = input;
  const { effective, net } = netted;
  const [first] = effective;
  const captured = sumOfOrders(orders, 'captured', currency);
  if (first) {
    // Adyen's payment accounting report may lack the amount. The order must then only have captured something.
    if (net === null) return captured ? undefined : captureDiscrepancy(first, null, input);
    if (net === captured) return undefined;
    if (captured === null || net > captured) return captureDiscrepancy(first, net, input);
  } else if (captured === 0n) {
    // The file has only reversals, and the order has nothing left that they could reverse.
    return undefined;
  }

  // The file has less than the order, or only reversals. The order's single captures decide whether that is right.
  const history = await captureHistoryOf(input);
  if (first && !history.hasSeveral) {
    // A capture with an id that payhook does not know may be a further one. The file's sum is then not the total.
    const fileHasTotal = history.isUnderOrderId || history.reportedIds.has(first.id);
    return captureDiscrepancy(first, fileHasTotal ? net : null, input);
  }
  return reversedCaptureStillCounts(netted, captured, history, input);
}

/** What an order's facts say about its single captures. The order's state has only their sum. */
interface CaptureHistory {
  /** The ids of all the captures that webhooks have reported, including those that failed later. */
  readonly reportedIds: ReadonlySet<string | null>;
  /** The ids of the captures that count today. */
  readonly countedIds: ReadonlySet<string | null>;
  /** The sum of the captures that count today, without regard to any amendment. */
  readonly countedUnits: bigint;
  /** No capture has an id of its own. This is true of Stripe's cumulative total and of Adyen's automatic capture. */
  readonly isUnderOrderId: boolean;
  readonly hasSeveral: boolean;
}

async function captureHistoryOf({ orders, currency, facts }: RowsAndOrders): Promise<CaptureHistory> {
  const { payment } = ledgerOf(await facts());
  const reported = ofKind(payment.facts, 'capture');
  const isUnderOrderId = payment.captures.every(({ id }) => id === orders[0].orderId);
  // Stripe's captures all have one id, so only a change in the cumulative total shows that there were several.
  const reportedAmounts = new Set(reported.filter(({ state }) => !state).map(({ amount }) => amount));
  return {
    reportedIds: new Set(reported.map(({ id }) => id)),
    countedIds: new Set(payment.captures.map(({ id }) => id)),
    countedUnits: sumIn(currency, payment.captures),
    isUnderOrderId,
    hasSeveral: payment.captures.length > 1 || (isUnderOrderId && reportedAmounts.size > 1),
  };
}

/**
 * Finds a capture that the order still counts although the file has its `CaptureFailed` (Adyen) or `charge_failure`
 * (Stripe).
 */
function reversedCaptureStillCounts(
  { effective, reversals }: NettedMovements,
  captured: bigint | null,
  history: CaptureHistory,
  input: RowsAndOrders,
): Discrepancy | undefined {
  const missedReversals = reversals.filter((row) => {
    const isCapturedAgain = effective.some(({ id }) => id !== null && id === row.id);
    if (row.effect !== 'reverses' || isCapturedAgain) return false;
    if (history.reportedIds.has(row.id)) return history.countedIds.has(row.id);
    // A row with an unknown id, such as that of a Stripe charge, is taken to be about the order's only capture.
    const amountFits = row.units === null || captured === null || row.units === captured;
    return !history.hasSeveral && amountFits;
  });
  const [row] = missedReversals;
  if (!row) return undefined;

  const reason = `the file undoes the ${describeRow(row, input.currency)}, which still counts`;
  const hasUnknownAmount = captured === null || missedReversals.some(({ units }) => units === null);
  if (hasUnknownAmount) return captureDiscrepancy(row, null, input, reason);
  // An order whose captured total comes only from an amendment has no captures to add up.
  const beforeReversals = history.countedUnits === 0n ? captured : history.countedUnits;
  const expectedTotal = beforeReversals - sumOfMovements(missedReversals);
  // An amendment may have deducted the reversals already.
  return captured <= expectedTotal ? undefined : captureDiscrepancy(row, expectedTotal, input, reason);
}

/** `expectedTotal` is null if the file does not show what the captured total should be. No fix is then suggested. */
function captureDiscrepancy(
  { line }: MovementRow,
  expectedTotal: bigint | null,
  { orders: [order], currency }: RowsAndOrders,
  reason?: string,
): Discrepancy {
  const amendFlags = expectedTotal === null ? undefined : flagsToSetTotal(order, 'captured', expectedTotal, currency);
  return { line, reason, amendFlags };
}
