// This module matches the refund or chargeback rows of a movements report with an order's refunds or disputes. Adyen's
// two reports and Stripe's itemized balance change need it.
//
// A row is matched by its id if possible, and otherwise by its amount. The amount is needed because a row's id may be
// empty or differ from the webhook's, and because a spreadsheet rounds Adyen's 16-digit ids.
//
// For example, an order has one refund, R1 of 10. A row of 10 without an id matches R1. But if the file also has a row
// with the id R1, that row gets the refund, and the row without an id stays unmatched.

import { unitsIn } from '../../../lambda/domain/money';
import type { Refund } from '../../../lambda/domain/order';
import type { MovementRow, NettedMovements } from './netted-movements';

/** A refund or a dispute of an order. */
type Entry = Pick<Refund, 'id' | 'amount' | 'currency'>;

/** How well an entry's state suits a row. It matters only for a match by amount, where the highest score wins. */
export const SCORE = { excluded: 0, acceptable: 1, preferred: 2 } as const;
export type Score = (typeof SCORE)[keyof typeof SCORE];

/**
 * Gives the entry of each row that has a match. The effective rows are matched first, and then the reversals.
 *
 * 1. A row gets the entry with its id, whatever that entry's amount and state. Several rows may get the same entry.
 * 2. Each other row gets the best entry of its amount and currency that no row has yet. A row without an amount, as in
 *    Adyen's payment accounting report, accepts any amount.
 */
export function matchRows<T extends Entry>(
  { effective, reversals }: NettedMovements,
  entries: readonly T[],
  currency: string,
  scoreOf: (entry: T, row: MovementRow) => Score,
): Map<MovementRow, T> {
  const matches = new Map<MovementRow, T>();
  for (const rows of [effective, reversals]) {
    for (const row of rows) {
      const sameId = entries.find(({ id }) => id !== null && id === row.id);
      if (sameId) matches.set(row, sameId);
    }
    for (const row of rows.filter((each) => !matches.has(each))) {
      const taken = new Set(matches.values());
      const [best] = entries
        .filter((entry) => !taken.has(entry) && scoreOf(entry, row) !== SCORE.excluded && entry.currency === currency)
        .filter((entry) => row.units === null || unitsIn(entry) === row.units)
        .sort((a, b) => scoreOf(b, row) - scoreOf(a, row));
      if (best) matches.set(row, best);
    }
  }
  return matches;
}

/** Checks whether a row and its entry have different amounts. An unknown amount differs from none. */
export function amountsDiffer({ units }: MovementRow, entry: Entry): boolean {
  return units !== null && entry.amount !== null && unitsIn(entry) !== units;
}
