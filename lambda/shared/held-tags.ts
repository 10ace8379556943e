import { createHash } from 'node:crypto';
import type { Body } from '../domain/event';
import { normalize } from '../providers/kit/normalize';
import type { Source } from '../providers/kit/provider';

// A held delivery's key ends in tags, which are short hashes of the event id and the order ids in its body. With them,
// `erase` need not read every body. They have to be in the key: the held table's index has the key, and an existing
// index cannot be given more attributes.

const MAX_ORDERS = 20;

const tagOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 10);

/** The rules get a tag too, because under other rules the same body may refer to other orders. */
function tagOfRules({ provider: { title, description } }: Source): string {
  return tagOf(JSON.stringify([title, description?.type, description?.id, description?.rules]));
}

/** Returns the tags, as in `<rules>.<event id>.<order id>`, or an empty string if the body has too many orders. */
export function tagsFor(source: Source, body: Body): string {
  const { id, orders } = normalize(source, body);
  const ids = [id, ...orders.map(({ orderId }) => orderId)];
  return orders.length > MAX_ORDERS ? '' : [tagOfRules(source), ...ids.map(tagOf)].join('.');
}

/**
 * Returns a test of whether a held delivery has one of these event or order ids. The test returns undefined if only
 * the body can answer that, because the delivery has no tags or was tagged under other rules.
 */
export function taggedWith(ids: readonly string[], source: Source | undefined): (entry: string) => boolean | undefined {
  const wanted = new Set(ids.map(tagOf));
  const currentRules = source && tagOfRules(source);
  return (entry) => {
    const [rules, ...tags] = entry.split('#')[2]?.split('.') ?? [];
    const haveRulesChanged = currentRules !== undefined && rules !== currentRules;
    if (!rules || haveRulesChanged) return undefined;
    return tags.some((tag) => wanted.has(tag));
  };
}
