import { isDeepStrictEqual } from 'node:util';
import type { Table } from '../aws/client/table';
import { reserveIdForFacts } from '../aws/log/deduplication';
import {
  allOrderIds,
  type FencingToken,
  getEvent,
  markProcessed,
  recordOrderIds,
  recordProgress,
  type StoredEvent,
  supersedeFirstGeneration,
} from '../aws/log/event-log';
import type { EventMessage } from '../aws/log/event-message';
import { putFacts } from '../aws/orders/order-store';
import { notificationOfChange, type Outbox, pendingNotification } from '../aws/outbox/outbox';
import { isProcessed, type NormalizedEvent, PROBE_TYPE } from '../domain/event';
import type { Fact } from '../domain/fact';
import type { OrderKey } from '../domain/order';
import { digestOfFacts } from '../providers/kit/event-id';
import type { Source } from '../providers/kit/provider';
import { chunksOf, mapLimited } from '../runtime/concurrency';
import { readStored } from '../shared/read-stored';
import { tryQueueNotification } from './queue-notification';
import { refold } from './refold';

const ORDERS_AT_ONCE = 16;
/** Progress is saved after this many orders, so that an event that is too large for one try finishes over several. */
const ORDERS_PER_STAGE = 500;

export interface Ports {
  readonly log: Table;
  readonly orders: Table;
  readonly sources: ReadonlyMap<string, Source>;
  readonly outbox: Outbox | undefined;
  recordDelivery(source: string, realAt: string): Promise<void>;
  /** No new order is begun after this time. */
  readonly deadline: number;
}

export interface Processed {
  readonly reason: string | null;
  readonly outcome: NormalizedEvent['outcome'] | 'already_processed';
}

interface Job extends Pick<StoredEvent, 'progress' | 'wasLogged' | 'dismissedReason'> {
  readonly event: NormalizedEvent;
  readonly token: FencingToken;
  /** The order ids that the log has for the event, or undefined if the log has no full list yet. */
  readonly recordedIds: readonly string[] | undefined;
}

/** Applies an event to its orders and marks it as processed. Every step is safe to repeat, and to run twice at once. */
export async function processEvent({ id, event, realAt }: EventMessage, ports: Ports): Promise<Processed> {
  if (!event) return processStored(id, ports);
  // Most messages carry the event as it was parsed on arrival, so the log need not be read.
  if (realAt) await ports.recordDelivery(event.source, realAt);
  return applyEvent({ event, token: { id, generation: 0 }, recordedIds: orderIdsOf(event) }, ports);
}

/** Parses the stored body with today's rules. The sweeper, a replay and a very large event send only an id. */
async function processStored(id: string, ports: Ports): Promise<Processed> {
  const stored = await getEvent(ports.log, id);
  if (!stored) throw new Error('the event is not in the log');
  if (stored.erasedAt) {
    // An erased event cannot be parsed again. Its facts remain, though, and the rules that fold them may have changed.
    const orderIds = (await allOrderIds(ports.log, stored)) ?? [];
    await mapLimited(orderIds, ORDERS_AT_ONCE, (orderId) => refoldAndNotify({ source: stored.source, orderId }, ports));
  }
  if (isProcessed(stored.status)) return { outcome: 'already_processed', reason: null };

  const { generation = 0, progress, wasLogged, dismissedReason } = stored;
  const event = readStored(ports.sources.get(stored.source), stored);
  const recordedIds = await allOrderIds(ports.log, stored);
  if (generation === 0 && recordedIds && !isDeepStrictEqual(recordedIds, orderIdsOf(event))) {
    // The rules have changed since the event arrived, and now give it other orders. Its original message, with the old
    // orders, may still be in the queue. A new generation keeps that message from overwriting this work.
    await supersedeFirstGeneration(ports.log, id);
    return processStored(id, ports);
  }

  // An event that shares its provider's id is found by its facts when a retry comes (see `store-once.ts`). Today's
  // rules may give it other facts than it had on arrival, so its id is reserved for those too.
  if (stored.sharesIdWith && generation > 0)
    await reserveIdForFacts(ports.log, stored.sharesIdWith, digestOfFacts(event.orders), id);
  if (stored.real && !event.wrongMode) await ports.recordDelivery(stored.source, stored.receivedAt);
  const token = { id, generation, replayed: stored.wasSettled };
  return applyEvent({ event, token, recordedIds, progress, wasLogged, dismissedReason }, ports);
}

async function applyEvent(job: Job, ports: Ports): Promise<Processed> {
  const { event, token, wasLogged, dismissedReason } = job;
  const { log, outbox } = ports;
  await updateOrders(job, ports);

  // A logged event changes no order, so the store is notified of the event itself.
  const isNewlyLogged = event.outcome === 'logged' && !wasLogged;
  const notificationPending = outbox !== undefined && isNewlyLogged && event.type !== PROBE_TYPE;
  const marked = await markProcessed(log, token, event, { notificationPending, dismissedReason });
  if (marked && notificationPending)
    await tryQueueNotification(outbox, event.source, () => pendingNotification(outbox, { eventId: token.id }));
  return { outcome: marked ? event.outcome : 'already_processed', reason: event.reason };
}

/** Withdraws the event's facts from orders that it no longer refers to, and writes them to its current orders. */
async function updateOrders({ event, token, recordedIds, progress = 0 }: Job, ports: Ports): Promise<void> {
  const { log, orders, deadline } = ports;
  async function setFacts(orderId: string, facts: readonly Fact[] | null): Promise<void> {
    if (Date.now() > deadline) throw new Error('ran out of time');
    const order = { source: event.source, orderId };
    await putFacts(orders, order, token, facts);
    await refoldAndNotify(order, ports);
  }

  const orderIds = orderIdsOf(event);
  const hasSameOrders = isDeepStrictEqual(orderIds, recordedIds);
  if (!hasSameOrders) {
    const currentIds = new Set(orderIds);
    const droppedIds = recordedIds?.filter((orderId) => !currentIds.has(orderId)) ?? [];
    await mapLimited(droppedIds, ORDERS_AT_ONCE, (orderId) => setFacts(orderId, null));
    await recordOrderIds(log, token, orderIds);
  }

  // Saved progress is a position in the recorded list, so it does not apply to another list.
  let done = hasSameOrders ? progress : 0;
  for (const stage of chunksOf(event.orders.slice(done), ORDERS_PER_STAGE)) {
    await mapLimited(stage, ORDERS_AT_ONCE, ({ orderId, facts }) => setFacts(orderId, facts));
    done += stage.length;
    if (done < orderIds.length) await recordProgress(log, token, done);
  }
}

async function refoldAndNotify(order: OrderKey, { orders, outbox, sources }: Ports): Promise<void> {
  const source = sources.get(order.source);
  const change = await refold(orders, order, { notificationPending: outbox !== undefined, source });
  if (outbox && change) await tryQueueNotification(outbox, order.source, () => notificationOfChange(order, change));
}

function orderIdsOf({ orders }: NormalizedEvent): string[] {
  return orders.map(({ orderId }) => orderId);
}
