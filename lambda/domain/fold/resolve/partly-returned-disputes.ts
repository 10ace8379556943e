// Disputes that are lost only in part.
//
// Who: Stripe. It calls a partly won dispute `lost` with its full amount, and only the dispute's `balance_transactions`
// show that some money came back.
// Problem: Counting the full amount would overstate the loss. Several events of one second can show the list of balance
// transactions at different lengths.
// Rule: The longest list in the second of the loss gives the amount that came back.
// Example: A dispute of 100 is lost, with balance transactions of -100 and +40. So 40 is returned and 60 charged back.

import type { DisputeFact } from '../../fact';
import { unitsOf } from '../../money';
import { highest } from '../../ranking';
import { secondOf } from '../../time';

/** Returns null if money came back and its amount cannot be known, as when it came in another currency. */
export function returnedAfterLoss(current: DisputeFact, updates: readonly DisputeFact[]): string | null {
  if (current.state !== 'lost') return '0';
  const inSecondOfLoss = updates.filter(({ at }) => secondOf(at) === secondOf(current.at));
  const lists = inSecondOfLoss.flatMap(({ balanceTransactions }) => balanceTransactions ?? []);
  const longest = highest(lists, ({ count, returned }) => [count, returned === null ? -1n : unitsOf(returned)]);
  return longest ? longest.returned : '0';
}
