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
  /** ISO 8601 UTC, of `receivedAt`. */
  readonly since?: string;
  readonly undismissed?: boolean;
}

/** The log, newest first. `expected` is about how many events the caller will take. */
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
      : await eventsAround(deployment, order, source);
  async function* matching(): AsyncGenerator<IndexedEvent> {
    for await (const event of candidates) {
      const spellings = deployment.sources.get(event.source)?.provider.envelope.typeSpellings;
      if (type !== undefined && event.type !== (spellings?.get(type) ?? type)) continue;
      if (event.source !== (source ?? event.source) || event.status !== (status ?? event.status)) continue;
      if (event.receivedAt >= (since ?? '')) yield event;
    }
  }
  for await (const event of withUnindexed(deployment.log, matching(), expected)) {
    const summary = await summaryOf(deployment, event);
    if (order === undefined || summary.orderIds.includes(order)) yield summary;
  }
}

/** The order's own entries know the events that the consumer has seen. The status index has the others. */
async function eventsAround(deployment: Deployment, orderId: string, only?: string): Promise<IndexedEvent[]> {
  const { log, orders } = deployment;
  const { unlistedUntil: until } = await getSweeperState(log);
  const unseen = [
    newestEvents(log, { statuses: ['pending', 'failed'], expected: 1000 }),
    newestFirst<IndexedEvent>(log, { index: EVENTS_BY_STATUS, partitions: partitionsOfOrder(orderId), expected: 1000 }),
    ...(until === '' ? [] : [newestEvents(log, { statuses: ['quarantined'], until, expected: 1000 })]),
  ];
  const ids: string[] = [];
  // These first, so that an event which is processed meanwhile is found by the second read.
  for (const events of unseen) {
    for await (const { id, orderIds, orderCount } of events)
      if (orderCount !== undefined || orderIds.includes(orderId)) ids.push(id.split('#')[0] ?? id);
  }
  for (const source of only === undefined ? await knownSources(deployment) : [only]) {
    for (const { eventId } of await getFacts(orders, { source, orderId })) ids.push(eventId);
  }
  return sortedBy(await getIndexedEvents(log, ids), ({ receivedAt, id }) => [receivedAt, id]).reverse();
}

export async function summaryOf(deployment: Deployment, event: IndexedEvent): Promise<EventSummary> {
  const { id, source, type, status, receivedAt, occurredAt, reason, dismissal, erasedAt } = event;
  const orderIds =
    (await allOrderIds(deployment.log, event)) ??
    readAgain(deployment, await storedEvent(deployment, id))?.orders.map(({ orderId }) => orderId) ??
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

export async function storedEvent({ log, title }: Deployment, id: string): Promise<StoredEvent> {
  const event = await getEvent(log, id);
  if (event) return event;
  throw new UserError(`There is no event ${id} in ${title}. \`payhook events\` lists the ids.`);
}

/** The stored body as this version reads it with the deployed settings. Null where it or its source is gone. */
export function readAgain({ sources }: Deployment, event: StoredEvent): NormalizedEvent | null {
  const source = sources.get(event.source);
  return isReadable(source, originOf(event)) && !event.erasedAt ? readStored(source, event) : null;
}

/** The event once it is no longer pending, or as it is when the time is up. */
export async function untilProcessed(
  { log }: Deployment,
  id: string,
  seconds: number,
): Promise<IndexedEvent | undefined> {
  const end = Date.now() + seconds * 1000;
  for (let wait = 25; ; wait = Math.min(wait * 2, 1000)) {
    await sleep(wait);
    const [event] = await getIndexedEvents(log, [id]);
    if (event?.status !== 'pending' || Date.now() > end) return event;
  }
}

/** The body for reading. Bytes that are not text in any charset it names become replacement characters. */
export function bodyText(event: StoredEvent): string {
  const { bytes, charset } = bodyOf(event);
  return orNull(() => decodeText(bytes, charset)) ?? bytes.toString();
}
