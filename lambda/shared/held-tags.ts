import { createHash } from 'node:crypto';
import type { Body } from '../domain/event';
import { normalize } from '../providers/kit/normalize';
import type { Source } from '../providers/kit/provider';

// A held delivery's key ends in short hashes of what its body names, so that `erase` need not read every body. The
// key is the only place for them: the held table's index has it, and an index cannot be given more attributes.

const MAX_ORDERS = 20;

const tagOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 10);

/** Under other rules the same body may name other orders. */
function tagOfRules({ provider: { title, description } }: Source): string {
  return tagOf(JSON.stringify([title, description?.type, description?.id, description?.rules]));
}

/** As in `<rules>.<event id>.<order id>`. Empty for a body with too many orders. */
export function tagsFor(source: Source, body: Body): string {
  const { id, orders } = normalize(source, body);
  const names = [id, ...orders.map(({ orderId }) => orderId)];
  return orders.length > MAX_ORDERS ? '' : [tagOfRules(source), ...names.map(tagOf)].join('.');
}

/** Whether a held delivery has one of these event or order ids. Undefined where only its body can tell. */
export function taggedWith(
  names: readonly string[],
  source: Source | undefined,
): (entry: string) => boolean | undefined {
  const [wanted, todays] = [new Set(names.map(tagOf)), source && tagOfRules(source)];
  return (entry) => {
    const [rules, ...tags] = entry.split('#')[2]?.split('.') ?? [];
    return rules && rules === (todays ?? rules) ? tags.some((tag) => wanted.has(tag)) : undefined;
  };
}
