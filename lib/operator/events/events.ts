import { setTimeout as sleep } from 'node:timers/promises';
import { newestFirst } from '../../../lambda/aws/client/index-reads';
import {
  allOrderIds,
  bodyOf,
  getEvent,
  type IndexedEvent,
  partitionsOfOrder,
  type StoredEvent,
} from '../../../lambda/aws/log/event-log';
import { originOf } from '../../../lambda/aws/log/origins';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import { getFacts } from '../../../lambda/aws/orders/order-store';
import { EVENTS_BY_STATUS } from '../../../lambda/aws/schema';
import type { EventStatus, EventSummary, NormalizedEvent } from '../../../lambda/domain/event';
import { sortedBy } from '../../../lambda/domain/ranking';
import { decodeText } from '../../../lambda/parsing/text';
import { orNull } from '../../../lambda/parsing/unreadable';
import { isReadable, readStored } from '../../../lambda/shared/read-stored';
import { UserError } from '../../user-error';
import type { Deployment } from '../stack/deployment';
import { knownSources } from '../stack/sources';
import { getIndexedEvents, newestEvents, withUnindexed } from './event-queries';

export interface EventFilter {
  readonly source?: string;
  readonly status?: EventStatus;
  readonly type?: string;
  readonly order?: string;
  /** The earliest `receivedAt`, in ISO 8601 UTC. */
  readonly since?: string;
  readonly undismissed?: boolean;
}

/** Lists the events that match the filter, newest first. `expected` is about how many the caller will take. */
export async function* listEvents(
  deployment: Deployment,
  filter: EventFilter,
  expected: number,
): AsyncGenerator<EventSummary> {
  const { source, status, order, since, undismissed } = filter;
  const type = filter.type?.trim().toUpperCase();
  const candidates =
    order === undefined
      ? newestEvents(deployment.log, { statuses: status && [status], undismissed, since, expected })
      : await candidatesForOrder(deployment, order, source);

  function matches(event: IndexedEvent): boolean {
    if (source !== undefined && event.source !== source) return false;
    if (status !== undefined && event.status !== status) return false;
    if (since !== undefined && event.receivedAt < since) return false;
    if (type === undefined) return true;
    // A provider may have several spellings of a type, and the log has only one of them.
    const spellings = deployment.sources.get(event.source)?.provider.envelope.typeSpellings;
    return event.type === (spellings?.get(type) ?? type);
  }
  async function* matching(): AsyncGenerator<IndexedEvent> {
    for await (const event of candidates) if (matches(event)) yield event;
  }

  for await (const event of withUnindexed(deployment.log, matching(), expected)) {
    const summary = await summaryOf(deployment, event);
    if (order === undefined || summary.orderIds.includes(order)) yield summary;
  }
}

/**
 * Returns the events that may name the order, newest first. The order has an entry for each event that the consumer has
 * processed. The index by status has the others: pending events, failed events, and quarantined events with no facts.
 */
async function candidatesForOrder(deployment: Deployment, orderId: string, source?: string): Promise<IndexedEvent[]> {
  const { log, orders } = deployment;
  const { unlistedUntil: until } = await getSweeperState(log);
  const expected = 1000;
  const indexReads = [
    newestEvents(log, { statuses: ['pending', 'failed'], expected }),
    newestFirst<IndexedEvent>(log, { index: EVENTS_BY_STATUS, partitions: partitionsOfOrder(orderId), expected }),
  ];
  // Versions before 0.3 did not list a quarantined event under its order, so all of theirs have to be read.
  const allAreListed = until === '';
  if (!allAreListed) indexReads.push(newestEvents(log, { statuses: ['quarantined'], until, expected }));

  const ids: string[] = [];
  // The index is read first, so that an event which is processed meanwhile is found among the order's entries.
  for (const entries of indexReads) {
    for await (const { id, orderIds, orderCount } of entries) {
      const hasMoreOrders = orderCount !== undefined;
      // An entry that lists an event under an order has the id `<event id>#under#…`.
      const [eventId = id] = id.split('#');
      if (hasMoreOrders || orderIds.includes(orderId)) ids.push(eventId);
    }
  }
  const sources = source === undefined ? await knownSources(deployment) : [source];
  for (const name of sources) {
    for (const { eventId } of await getFacts(orders, { source: name, orderId })) ids.push(eventId);
  }
  return sortedBy(await getIndexedEvents(log, ids), ({ receivedAt, id }) => [receivedAt, id]).reverse();
}

export async function summaryOf(deployment: Deployment, event: IndexedEvent): Promise<EventSummary> {
  const { id, source, type, status, receivedAt, occurredAt, reason, dismissal, erasedAt } = event;
  // A long list of orders is recorded only once a consumer has the event. Until then it is parsed from the body.
  const orderIds =
    (await allOrderIds(deployment.log, event)) ??
    parseAgain(deployment, await storedEvent(deployment, id))?.orders.map(({ orderId }) => orderId) ??
    event.orderIds;
  return {
    id,
    source,
    type,
    status,
    receivedAt,
    occurredAt,
    orderIds,
    reason,
    ...(dismissal && { dismissal }),
    ...(erasedAt && { erasedAt }),
    origin: originOf(event),
  };
}

/** Reads an event with its body. Throws if the log has no such event. */
export async function storedEvent({ log, title }: Deployment, id: string): Promise<StoredEvent> {
  const event = await getEvent(log, id);
  if (event) return event;
  throw new UserError(`There is no event ${id} in ${title}. \`payhook events\` lists the ids.`);
}

/**
 * Parses a stored body with this version's code and the deployed settings. Returns null if the body is erased or its
 * source has been removed.
 */
export function parseAgain({ sources }: Deployment, event: StoredEvent): NormalizedEvent | null {
  const source = sources.get(event.source);
  if (event.erasedAt || !isReadable(source, originOf(event))) return null;
  return readStored(source, event);
}

/** Waits until the event is no longer pending, and returns it. If the time runs out, the event is returned as it is. */
export async function untilProcessed(
  { log }: Deployment,
  id: string,
  seconds: number,
): Promise<IndexedEvent | undefined> {
  const deadline = Date.now() + seconds * 1000;
  for (let wait = 25; ; wait = Math.min(wait * 2, 1000)) {
    await sleep(wait);
    const [event] = await getIndexedEvents(log, [id]);
    if (event?.status !== 'pending' || Date.now() > deadline) return event;
  }
}

/** Returns the body as text for a person to read. Bytes that cannot be decoded become replacement characters. */
export function bodyText(event: StoredEvent): string {
  const { bytes, charset } = bodyOf(event);
  return orNull(() => decodeText(bytes, charset)) ?? bytes.toString();
}
