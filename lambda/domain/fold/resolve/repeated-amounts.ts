// One piece of money that is reported with several amounts.
//
// Who: Stripe reports what is captured as a running total, under one id. EximPe may report a refund's failure with no
// amount. Any provider may correct itself.
// Problem: Adding the amounts would count the money twice, and taking the last to arrive would depend on arrival order.
// Rule: The latest event that has an amount gives the amount. Within one second the larger amount wins, since a running
// total only grows.
// Example: Stripe reports 30 captured at 10:00 and 50 captured at 10:05. The capture is 50, and not 80.

import type { Fact } from '../../fact';
import { unitsIn } from '../../money';
import { highest, type Rank } from '../../ranking';
import { secondOf } from '../../time';

/** Of several facts about the same money, returns the one whose amount applies. */
export function pickLatestAmount<T extends Fact>(facts: readonly [T, ...T[]]): T {
  const rank = (fact: T): Rank => [Number(fact.amount !== null), secondOf(fact.at), unitsIn(fact), fact.currency ?? ''];
  return highest(facts, rank) ?? facts[0];
}
