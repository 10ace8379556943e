import type { MovementKind, Total } from './report/reports';

/** How a row identifies its order. A readable row has an `orderId` or a `reference`. */
export interface RowKey {
  /** The row's line in the file. */
  readonly line: number;
  readonly source?: string;
  readonly orderId?: string;
  /** The `orderId` may be an alias of the order. Stripe's default Payments export has only the charge's id. */
  readonly byAlias?: true;
  readonly reference?: string;
  /** The id or reference exactly as the file has it. It is set only if that text has outer spaces or `\u` escapes. */
  readonly rawKey?: string;
}

/** One capture, refund or chargeback in a movements report, or the reversal of one. */
export interface Movement extends Pick<MovementKind, 'what' | 'effect' | 'isLaterStep'> {
  /** The provider's id of the capture, refund or dispute. It is null if the cell is empty or unreadable. */
  readonly id: string | null;
  /** The buyer's amount, without a sign. It is null if the row lacks it, as in Adyen's payment accounting report. */
  readonly units: bigint | null;
}

/**
 * One row of a report, parsed. A row of a totals report has `captured`, `refunded` and `chargedBack`, apart from those
 * whose cells are empty. A row of a movements report has `movement` instead.
 */
export interface ReportRow extends RowKey, Readonly<Partial<Record<Total, bigint>>> {
  readonly currency?: string;
  /** The currency sign beside the row's amounts, such as `$`. */
  readonly sign?: string;
  readonly movement?: Movement;
  /** The next row has money and no id, as happens under merged cells. So this row may be only a part of its order. */
  readonly partial?: true;
  /** The reason why the row is unreadable. */
  readonly problem?: string;
}

/** All the rows that have the same order id, or the same reference. */
export type RowGroup = readonly [ReportRow, ...ReportRow[]];

/** Checks whether the row has an amount other than zero. A movement of an unknown amount counts as money. */
export function hasMoney({ movement, captured, refunded, chargedBack }: ReportRow): boolean {
  return movement ? movement.units !== 0n : Boolean(captured || refunded || chargedBack);
}

/** Adds up one total of the rows. Returns undefined if every row leaves that total empty. */
export function sumOfRows(rows: readonly ReportRow[], what: Total): bigint | undefined {
  let sum: bigint | undefined;
  for (const { [what]: units } of rows) if (units !== undefined) sum = (sum ?? 0n) + units;
  return sum;
}
