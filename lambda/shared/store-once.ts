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
  /** With the id under which the log has it. */
  readonly event: NormalizedEvent;
  readonly isNew: boolean;
}

/**
 * Stores an event unless the log has it. A user's description may take an object's id for the event's, and then two
 * refunds of one order have the same. So there a known id makes a duplicate only if it comes with the same money.
 */
export async function storeOnce(
  source: ReadSource | undefined,
  event: NormalizedEvent,
  receipt: Receipt,
  tables: Tables,
): Promise<Stored> {
  const { log } = tables;
  const path = source?.provider.unprovenIdPath;
  if (!source || !path) return { event, isNew: await addOnce(log, event, receipt) };
  const bodyId = idOfBody(source, receipt.body);
  const isNew = await addOnce(log, event, { ...receipt, bodyId });
  if (isNew || bodyId === event.id || event.outcome === 'logged') return { event, isNew };

  const compareWith = async (id: string): Promise<Comparison> => {
    const stored = await getEvent(log, id);
    if (!stored) throw new Error('the event with the same id cannot be read');
    return compare(source, stored, { ...event, bodyId }, tables);
  };
  async function addAs(id: string): Promise<Stored> {
    const own = { ...event, id };
    return { event: own, isNew: await addOnce(log, own, { ...receipt, bodyId, sharesIdWith: event.id }) };
  }

  const first = await compareWith(event.id);
  if (first === 'same') return { event, isNew: false };
  if (event.outcome === 'quarantined') return addAs(bodyId);
  // Its id comes from its body, which no change of the rules alters. A retry with another body finds it by its money.
  const [byMoney] = await Promise.all([
    reserveIdForFacts(log, event.id, digestOfFacts(event.orders), bodyId),
    first === 'other money' &&
      recordSharedId(log, source.name, { at: receipt.receivedAt, eventId: event.id, path: JSON.stringify(path) }),
  ]);
  // If that retry overtakes it, the retry is stored under its id, and must be found there under other rules too.
  const id = await pinBodyToId(log, event.id, bodyId, byMoney);
  const stored = await addAs(id);
  return stored.isNew || id === bodyId || (await compareWith(id)) === 'same' ? stored : addAs(bodyId);
}

type Comparison = 'same' | 'other money' | 'other body';

/** Whether a delivery is the stored event over again. Both are read by today's rules, as far as that can be done. */
export async function compare(
  source: ReadSource,
  stored: StoredEvent,
  delivered: NormalizedEvent & { readonly bodyId: string | undefined },
  { orders }: Pick<Tables, 'orders'>,
): Promise<Comparison> {
  const bodyId = stored.erasedAt ? stored.bodyId : idOfBody(source, bodyOf(stored));
  if (bodyId === delivered.bodyId) return 'same';
  if (delivered.outcome === 'quarantined') return 'other body';

  const factsLeft = (orderId: string): ReturnType<typeof getFactsOfEvent> =>
    getFactsOfEvent(orders, { source: source.name, orderId }, stored.id);
  const known = stored.erasedAt
    ? {
        outcome: stored.status,
        orders: await Promise.all(
          stored.orderIds.map(async (orderId) => ({ orderId, facts: await factsLeft(orderId) })),
        ),
      }
    : readStored(source, stored);
  // An alias that a rule has gained since cannot be among the facts that an erased event left.
  const [then, now] = [known, delivered].map(({ orders }) =>
    digestOfFacts(stored.erasedAt ? orders.map(withoutAliases) : orders),
  );
  if (then === now) return 'same';
  return known.outcome === 'quarantined' ? 'other body' : 'other money';
}

function withoutAliases({ orderId, facts }: OrderFacts): OrderFacts {
  return { orderId, facts: facts.map(({ aliases: _, ...fact }) => fact) };
}
