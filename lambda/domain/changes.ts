import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { OrderState } from './order';

/** The aliases that an order has gained, where nothing else of it has changed. Otherwise undefined. */
export function onlyNewAliases(before: OrderState | null, after: OrderState | null): string[] | undefined {
  if (!before || !after || before.aliases.some((alias) => !after.aliases.includes(alias))) return undefined;
  const same = isDeepStrictEqual({ ...after, aliases: before.aliases }, before);
  return same ? after.aliases.filter((alias) => !before.aliases.includes(alias)) : undefined;
}

/** The cause under which a review covers an order's standing still. It is another once the order has changed. */
export function staleCause({ status, totals, authorized, refunds, disputes, processing }: OrderState): string {
  const standing = JSON.stringify([status, totals, authorized, refunds, disputes, processing]);
  return `stale ${createHash('sha256').update(standing).digest('hex').slice(0, 16)}`;
}
