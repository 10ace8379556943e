import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Fact } from './fact';
import { MAX_ALIASES, type OrderState } from './order';

/** The aliases that an order has gained, where nothing else of it has changed. Otherwise undefined. */
export function onlyNewAliases(before: OrderState | null, after: OrderState | null): string[] | undefined {
  if (!before || !after) return undefined;
  // A full list drops its last to make room.
  const last = after.aliases[MAX_ALIASES - 1];
  if (before.aliases.some((alias) => !after.aliases.includes(alias) && !(last && alias > last))) return undefined;
  const same = isDeepStrictEqual({ ...after, aliases: before.aliases }, before);
  return same ? after.aliases.filter((alias) => !before.aliases.includes(alias)) : undefined;
}

/** The cause under which a review covers an order's standing still. It is another once the order has changed. */
export function staleCause(
  { status, totals, authorized, refunds, disputes, processing }: OrderState,
  facts: readonly Fact[],
): string {
  // A hold that lapses, and a new one of the same amount, leave the state as it was.
  const ends = new Set(facts.flatMap(({ kind, at }) => (kind === 'void' || kind === 'failure' ? at : []))).size;
  const standing = JSON.stringify([status, totals, authorized, refunds, disputes, processing, ends]);
  return `stale ${createHash('sha256').update(standing).digest('hex').slice(0, 16)}`;
}
