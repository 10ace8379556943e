import type { Table } from '../aws/client/table';
import { pinBodyToId, recordSharedId, reserveIdForFacts } from '../aws/log/deduplication';
import { addOnce, bodyOf, getEvent, type Receipt, type StoredEvent } from '../aws/log/event-log';
import { getFactsOfEvent } from '../aws/orders/order-store';
import type { NormalizedEvent, OrderFacts } from '../domain/event';
import { digestOfFacts, idOfBody } from '../providers/kit/event-id';
import type { ReadSource } from '../providers/kit/reader';
import { readStored } from './read-stored';

interface Tables {
  readonly log: Table;
  readonly orders: Table;
}

export interface Stored {
  /** The event, with the id under which the log has it. */
  readonly event: NormalizedEvent;
  readonly isNew: boolean;
}

/**
 * Stores an event unless it is a retry of one that the log already has.
 *
 * Normally a known event id means a retry. But a user's description may point `id` at something that is not unique,
 * such as the order's id, and then two refunds of one order have the same event id. So at a source with such a
 * description, an event with a known id is compared with the stored one, and is kept if it differs.
 */
export async function storeOnce(
  source: ReadSource | undefined,
  event: NormalizedEvent,
  receipt: Receipt,
  tables: Tables,
): Promise<Stored> {
  if (!source?.provider.unprovenIdPath) return { event, isNew: await addOnce(tables.log, event, receipt) };

  const receiptWithBodyId = { ...receipt, bodyId: idOfBody(source, receipt.body) };
  const isNew = await addOnce(tables.log, event, receiptWithBodyId);
  // An id that is the hash of the body is known to be unique. A logged event has no facts that could differ.
  const idAloneDecides = event.id === receiptWithBodyId.bodyId || event.outcome === 'logged';
  if (isNew || idAloneDecides) return { event, isNew };
  return storeWithTakenId(source, event, receiptWithBodyId, tables);
}

/** Handles an event whose id is already in the log. It is either a retry, or another event that needs its own id. */
async function storeWithTakenId(
  source: ReadSource,
  event: NormalizedEvent,
  receipt: Receipt & { readonly bodyId: string },
  tables: Tables,
): Promise<Stored> {
  const { log } = tables;
  const { bodyId } = receipt;
  const sharedId = event.id;
  async function compareWith(id: string): Promise<Comparison> {
    const stored = await getEvent(log, id);
    if (!stored) throw new Error('the event with the same id cannot be read');
    return compare(source, stored, { ...event, bodyId }, tables);
  }
  async function insertAs(id: string): Promise<Stored> {
    const withOwnId = { ...event, id };
    return { event: withOwnId, isNew: await addOnce(log, withOwnId, { ...receipt, sharesIdWith: sharedId }) };
  }

  const comparison = await compareWith(sharedId);
  if (comparison === 'same') return { event, isNew: false };

  // This is another event. Its own id is the hash of its body, which no change of the rules can alter. A quarantined
  // event is recognized by its body alone, so it needs nothing more.
  if (event.outcome === 'quarantined') return insertAs(bodyId);

  // A retry may have the same facts in a different body. So the first delivery with these facts reserves its id for
  // all of them. Meanwhile the reuse of the id is recorded, for `doctor` to warn of.
  const path = JSON.stringify(source.provider.unprovenIdPath);
  const [idForFacts] = await Promise.all([
    reserveIdForFacts(log, sharedId, digestOfFacts(event.orders), bodyId),
    comparison === 'other facts' &&
      recordSharedId(log, source.name, { at: receipt.receivedAt, eventId: sharedId, path }),
  ]);
  // A retry can overtake the delivery that made the reservation, and is then stored under that delivery's id. Pinning
  // the body to the id means that the body is still found there after a change of the rules has altered its facts.
  const id = await pinBodyToId(log, sharedId, bodyId, idForFacts);
  const result = await insertAs(id);
  if (result.isNew || id === bodyId) return result;

  // The id belongs to an event with another body, which today's rules may no longer read as the same facts.
  const isRetry = (await compareWith(id)) === 'same';
  return isRetry ? result : insertAs(bodyId);
}

/** `other body` means that the bodies differ and one of them is quarantined, so their facts prove nothing. */
type Comparison = 'same' | 'other facts' | 'other body';

/**
 * Says whether a delivery is a retry of a stored event. Both are parsed with today's rules, except that an erased event
 * has no body, and is compared by the facts that it left in its orders.
 */
export async function compare(
  source: ReadSource,
  stored: StoredEvent,
  delivered: NormalizedEvent & { readonly bodyId: string | undefined },
  { orders }: Pick<Tables, 'orders'>,
): Promise<Comparison> {
  const storedBodyId = stored.erasedAt ? stored.bodyId : idOfBody(source, bodyOf(stored));
  if (storedBodyId === delivered.bodyId) return 'same';
  if (delivered.outcome === 'quarantined') return 'other body';

  const known = stored.erasedAt
    ? { outcome: stored.status, orders: await factsOfErased(source, stored, orders) }
    : readStored(source, stored);
  // An erased event's facts cannot have an alias that a rule has gained since, so aliases are then ignored.
  const digestOf = (all: readonly OrderFacts[]): string =>
    digestOfFacts(stored.erasedAt ? all.map(withoutAliases) : all);
  if (digestOf(known.orders) === digestOf(delivered.orders)) return 'same';
  return known.outcome === 'quarantined' ? 'other body' : 'other facts';
}

function factsOfErased(source: ReadSource, { id, orderIds }: StoredEvent, orders: Table): Promise<OrderFacts[]> {
  return Promise.all(
    orderIds.map(async (orderId) => ({
      orderId,
      facts: await getFactsOfEvent(orders, { source: source.name, orderId }, id),
    })),
  );
}

function withoutAliases({ orderId, facts }: OrderFacts): OrderFacts {
  return { orderId, facts: facts.map(({ aliases: _, ...fact }) => fact) };
}
