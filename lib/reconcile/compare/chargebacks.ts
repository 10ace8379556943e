// This module checks the chargeback rows of a movements report against an order's disputes. These reports have such
// rows:
//
//   Report                            A chargeback                  Its reversal
//   Adyen's two reports               Chargeback, SecondChargeback  ChargebackReversed
//   Stripe's itemized balance change  dispute                       dispute_reversal
//
// Each row is matched with a dispute, by its id or else by its amount (`match-rows.ts`). A chargeback needs a dispute
// in any state, because the dispute may still be open or may have been won since. After a reversal, the money must no
// longer count as charged back.
//
// For example, an order has lost the dispute D1 of 100. A chargeback row of 100 matches. A reversal row of 100 differs,
// and the fix is to mark D1 as won. A reversal row of 40 differs too, and the fix is to record that 40 was returned.

import { unitsIn, unitsOf } from '../../../lambda/domain/money';
import type { Dispute, Order } from '../../../lambda/domain/order';
import { shellWord } from '../../operator/wording/shell-word';
import { amountText } from './amounts';
import type { Discrepancy, RowsAndOrders } from './difference';
import { amountsDiffer, matchRows, SCORE, type Score } from './match-rows';
import { describeRow, type MovementRow, type NettedMovements } from './netted-movements';

type Matches = ReadonlyMap<MovementRow, Dispute>;

/** Gives the first discrepancy between the chargeback rows and the order, or undefined if they agree. */
export function compareChargebacks(
  netted: NettedMovements,
  { orders: [order], currency }: RowsAndOrders,
): Discrepancy | undefined {
  const matches = matchRows(netted, order.disputes, currency, matchScore);
  return checkChargebacks(netted, matches, order, currency) ?? checkReversals(netted, matches, currency);
}

/** A row accepts a dispute in any state. A chargeback prefers one that is lost, and a reversal one that is not. */
function matchScore({ state }: Dispute, row: MovementRow): Score {
  const isReversal = row.effect !== undefined;
  const agreesWithRow = isReversal ? state !== 'lost' : state === 'lost';
  return agreesWithRow ? SCORE.preferred : SCORE.acceptable;
}

/** Each chargeback must have a dispute of its amount. */
function checkChargebacks(
  { effective }: NettedMovements,
  matches: Matches,
  order: Order,
  currency: string,
): Discrepancy | undefined {
  function hasDispute(row: MovementRow): boolean {
    const dispute = matches.get(row);
    if (!dispute) return false;
    if (dispute.currency === currency) return !amountsDiffer(row, dispute);
    // At Adyen a dispute can be in another currency than its payment. The report then has the payment's currency, so
    // the amounts cannot be compared.
    return order.totals[currency] !== undefined;
  }
  const row = effective.find((each) => !hasDispute(each));
  if (!row) return undefined;
  return { line: row.line, reason: `payhook has no dispute for the ${describeRow(row, currency)}` };
}

/** If a reversal's dispute is lost, the order must show the reversed money as returned. */
function checkReversals(
  { effective, reversals }: NettedMovements,
  matches: Matches,
  currency: string,
): Discrepancy | undefined {
  for (const row of reversals) {
    const dispute = matches.get(row);
    if (dispute?.state !== 'lost') continue;
    // Stripe can return a part of a lost dispute. A row whose amount cannot be compared is taken to return all of it.
    const isFullReversal = dispute.currency !== currency || !amountsDiffer(row, dispute);
    // After Adyen's `Chargeback`, `ChargebackReversed` and `SecondChargeback`, the dispute is rightly lost.
    const isChargedBackAgain = isFullReversal && effective.some((other) => matches.get(other) === dispute);
    if (isChargedBackAgain) continue;
    const reversedUnits = isFullReversal ? unitsIn(dispute) : (row.units ?? 0n);
    if (unitsOf(dispute.returned) >= reversedUnits) continue;

    const change = isFullReversal ? '--state won' : `--returned ${amountText(reversedUnits, currency)}`;
    return {
      line: row.line,
      reason: `the file gives back the ${describeRow(row, currency)}, which still counts`,
      amendFlags: `--dispute ${shellWord(dispute.id, 'DISPUTE_ID')} ${change}`,
    };
  }
  return undefined;
}
