// This module nets an order's rows in a movements report against each other, before they are compared with the order.
// A file can have several rows for the same money:
//
// - Adyen's payment accounting report has a row for each step: `SentForSettle` and then `Settled` are one capture, and
//   `SentForRefund` and then `Refunded` are one refund.
// - Adyen's two reports and Stripe's itemized balance change have rows that reverse a movement, such as
//   `RefundedReversed` and `refund_failure`. The movement itself may be in this file or in an earlier one.
// - A file that was joined from reports of overlapping periods has some rows twice.
//
// For example, take `Refunded R1 10`, `Refunded R2 5` and `RefundedReversed R2 5`. R1 is the only effective row, the
// last row is a reversal, and the net sum is 10.

import type { Movement } from '../report-row';
import { amountText } from './amounts';

export type MovementRow = Movement & { readonly line: number };

/** The movements of one order in one total, such as all its refund rows, after netting. */
export interface NettedMovements {
  /** The captures, refunds or chargebacks that no row of the file reverses, each of them once. */
  readonly effective: readonly MovementRow[];
  /** All the rows that reverse or reduce a movement, whether that movement is in this file or in an earlier one. */
  readonly reversals: readonly MovementRow[];
  /** The sum of the movements less their reversals. It is null if an effective row has no amount. */
  readonly net: bigint | null;
}

const NOUNS = { captured: 'capture', refunded: 'refund', chargedBack: 'chargeback' };

/** Nets the rows of one order and one total. */
export function netMovements(rows: readonly MovementRow[]): NettedMovements {
  const remaining = withoutRepeatedSteps(rows);
  const reversals: MovementRow[] = [];
  // This sums the reversals that remove no row from `remaining`, and so have yet to be subtracted.
  let toSubtract = 0n;
  for (const row of rows) {
    if (!row.effect) continue;
    const reversed = row.effect === 'reverses' ? removeCounterpart(remaining, row, { acceptOtherId: true }) : undefined;
    // A reversal without an amount has the amount of the row that it reverses.
    reversals.push({ ...row, units: row.units ?? reversed?.units ?? null });
    if (!reversed) toSubtract += row.units ?? 0n;
  }
  const effective = remaining.filter((row) => !isDuplicateRefund(row, remaining));
  const hasUnknownAmount = effective.some(({ units }) => units === null);
  return { effective, reversals, net: hasUnknownAmount ? null : sumOfMovements(effective) - toSubtract };
}

/**
 * Gives one row for each movement. A later step, such as Adyen's `Settled`, is kept only if the file lacks the first
 * step.
 */
function withoutRepeatedSteps(rows: readonly MovementRow[]): MovementRow[] {
  const firstSteps = rows.filter(({ effect, isLaterStep }) => !effect && !isLaterStep);
  const awaitingLaterStep = [...firstSteps];
  const movements = [...firstSteps];
  for (const row of rows) {
    if (!row.isLaterStep) continue;
    const firstStep = removeCounterpart(awaitingLaterStep, row, { acceptOtherId: false });
    if (!firstStep) movements.push(row);
  }
  return movements;
}

/**
 * Removes from `candidates` the row that is about the same money as `row`, and returns it. The amounts must be equal,
 * unless one is unknown. A candidate with the same id is preferred. Failing that, the first candidate is taken if it or
 * `row` has no id, or with `acceptOtherId` whatever its id is.
 */
function removeCounterpart(
  candidates: MovementRow[],
  row: MovementRow,
  { acceptOtherId }: { readonly acceptOtherId: boolean },
): MovementRow | undefined {
  const sameAmount = candidates.filter(({ units }) => row.units === null || units === null || units === row.units);
  const counterpart =
    sameAmount.find(({ id }) => row.id !== null && id === row.id) ??
    sameAmount.find(({ id }) => acceptOtherId || !row.id || !id);
  if (counterpart) candidates.splice(candidates.indexOf(counterpart), 1);
  return counterpart;
}

/**
 * Checks whether an earlier row has this refund's id and amount, as happens when reports overlap. The rule is only for
 * refunds, because two real captures can have one id.
 */
function isDuplicateRefund(row: MovementRow, rows: readonly MovementRow[]): boolean {
  if (row.what !== 'refunded' || row.id === null) return false;
  return row !== rows.find(({ id, units }) => id === row.id && units === row.units);
}

/** Adds up the rows. An unknown amount counts as zero. */
export function sumOfMovements(rows: readonly MovementRow[]): bigint {
  return rows.reduce((sum, { units }) => sum + (units ?? 0n), 0n);
}

/** Describes a row for a message, as in `refund R1 of 12.00`. */
export function describeRow({ what, id, units }: MovementRow, currency: string): string {
  const words = [NOUNS[what]];
  if (id) words.push(id);
  if (units !== null) words.push(`of ${amountText(units, currency)}`);
  return words.join(' ');
}
