import { createHash } from 'node:crypto';
import { jsonWithoutAddedFields } from './added-fields';
import type { Fact } from './fact';
import { causeText } from './fold/account/causes';
import type { OrderState } from './order';

/**
 * An order is stale if it has been authorized, or had a refund pending, for too long. An operator can review that, and
 * the review stores this text. It is a digest of the order's money, so the review lapses when the money changes.
 */
export function staleCause(state: OrderState, facts: readonly Fact[]): string {
  const { status, totals, authorized, refunds, disputes, processing } = state;
  // A hold that ends, followed by a new one of the same amount, leaves the state as it was. So the endings count too.
  const endingTimes = new Set(facts.flatMap(({ kind, at }) => (kind === 'void' || kind === 'failure' ? at : [])));
  const json = jsonWithoutAddedFields([status, totals, authorized, refunds, disputes, processing, endingTimes.size]);
  return causeText({ kind: 'stale', digest: createHash('sha256').update(json).digest('hex').slice(0, 16) });
}
