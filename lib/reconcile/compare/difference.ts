// This module has the input and the output of the rules that compare amounts, for all reports.
//
// For example, the input is the EUR rows of order A, and payhook's order A. If the rows have 90 captured and the order
// has 100, the output is one difference: `captured` is 90 in the file and 100 in payhook, and `--captured 90.00` fixes
// it.

import type { Fact } from '../../../lambda/domain/fact';
import type { Order } from '../../../lambda/domain/order';
import type { Report, Total } from '../report/reports';
import type { RowGroup } from '../report-row';

/** The rows of one order id or reference in one currency, and the orders that payhook has for them. */
export interface RowsAndOrders {
  readonly report: Report;
  readonly currency: string;
  readonly rows: RowGroup;
  /** An order id has one order. A reference has all the payments with that number. */
  readonly orders: readonly [Order, ...Order[]];
  /** Reads the first order's facts. This takes a query, so a rule calls it only if the order's state is not enough. */
  facts(): Promise<readonly Fact[]>;
}

/** A row that the order does not agree with. */
export interface Discrepancy {
  readonly line: number;
  /** An explanation, for cases in which the two sums do not show what is wrong. */
  readonly reason?: string;
  /** The flags of the `amend` command that would make the order agree with the file, if there is such a command. */
  readonly amendFlags?: string;
}

/** A discrepancy in one total and currency, with the sums of both sides. A sum is null if it is unknown. */
export interface Difference extends Discrepancy {
  readonly currency: string;
  readonly what: Total;
  readonly file: bigint | null;
  readonly payhook: bigint | null;
}
