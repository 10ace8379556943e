import type { Fact } from '../fact';
import { unitsIn } from '../money';
import { highest, type Rank } from '../ranking';
import { secondOf } from '../time';

/** Of several tellings of one sum of money, the one whose amount stands: the later, and on a tie the larger. */
export function lastTold<T extends Fact>(tellings: readonly [T, ...T[]]): T {
  const rank = (fact: T): Rank => [Number(fact.amount !== null), secondOf(fact.at), unitsIn(fact), fact.currency ?? ''];
  return highest(tellings, rank) ?? tellings[0];
}
