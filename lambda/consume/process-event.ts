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
  supersedeFirstReading,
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
import { announce } from './announce';
import { refold } from './refold';

const ORDERS_AT_ONCE = 16;
/** After this many orders the progress is saved, so that an event too large for one try finishes over several. */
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

interface Job {
  readonly event: NormalizedEvent;
  readonly token: FencingToken;
  /** The orders that the log says the event names. Undefined where it has no full list yet. */
  readonly recorded: readonly string[] | undefined;
  readonly progress?: number;
  readonly wasLogged?: boolean;
  readonly dismissedReason?: string | null;
}

/** Applies an event to its orders and settles it. Every step is safe to repeat, and to run twice at once. */
export async function processEvent({ id, event, realAt }: EventMessage, ports: Ports): Promise<Processed> {
  if (event && realAt) await ports.recordDelivery(event.source, realAt);
  if (event) return run({ event, token: { id, generation: 0 }, recorded: orderIdsOf(event) }, ports);

  const stored = await getEvent(ports.log, id);
  if (!stored) throw new Error('the event is not in the log');
  if (stored.erasedAt) {
    // Its facts stand, but the rules that fold them may have changed.
    const orderIds = (await allOrderIds(ports.log, stored)) ?? [];
    await mapLimited(orderIds, ORDERS_AT_ONCE, (orderId) => update({ source: stored.source, orderId }, ports));
  }
  if (isProcessed(stored.status)) return { outcome: 'already_processed', reason: null };
  const read = readStored(ports.sources.get(stored.source), stored);
  const recorded = await allOrderIds(ports.log, stored);
  if (!stored.generation && recorded && !isDeepStrictEqual(recorded, orderIdsOf(read))) {
    // The rules have changed since it came, and the message with its old reading may still be on its way.
    await supersedeFirstReading(ports.log, id);
    return processEvent({ id, source: stored.source }, ports);
  }

  // Its retries must still find it by its money, which today's rules may read otherwise.
  if (stored.sharesIdWith && stored.generation)
    await reserveIdForFacts(ports.log, stored.sharesIdWith, digestOfFacts(read.orders), id);
  if (stored.real) await ports.recordDelivery(stored.source, stored.receivedAt);
  const { generation = 0, progress, wasLogged, dismissedReason } = stored;
  return run(
    {
      event: read,
      token: { id, generation, replayed: stored.wasSettled },
      recorded,
      progress,
      wasLogged,
      dismissedReason,
    },
    ports,
  );
}

async function run(
  { event, token, recorded, progress = 0, wasLogged, dismissedReason }: Job,
  ports: Ports,
): Promise<Processed> {
  const { log, orders, outbox, deadline } = ports;
  async function apply(orderId: string, facts: readonly Fact[] | null): Promise<void> {
    if (Date.now() > deadline) throw new Error('ran out of time');
    const order = { source: event.source, orderId };
    await putFacts(orders, order, token, facts);
    await update(order, ports);
  }

  const named = orderIdsOf(event);
  const sameOrders = isDeepStrictEqual(named, recorded);
  if (!sameOrders) {
    const stillNamed = new Set(named);
    const dropped = recorded?.filter((orderId) => !stillNamed.has(orderId)) ?? [];
    await mapLimited(dropped, ORDERS_AT_ONCE, (orderId) => apply(orderId, null));
    await recordOrderIds(log, token, named);
  }

  let done = sameOrders ? progress : 0;
  for (const stage of chunksOf(event.orders.slice(done), ORDERS_PER_STAGE)) {
    await mapLimited(stage, ORDERS_AT_ONCE, ({ orderId, facts }) => apply(orderId, facts));
    done += stage.length;
    if (done < named.length) await recordProgress(log, token, done);
  }

  const notificationPending =
    outbox !== undefined && event.outcome === 'logged' && event.type !== PROBE_TYPE && !wasLogged;
  const settled = await markProcessed(log, token, event, { notificationPending, dismissedReason });
  if (settled && notificationPending)
    await announce(outbox, event.source, () => pendingNotification(outbox, { eventId: token.id }));
  return { outcome: settled ? event.outcome : 'already_processed', reason: event.reason };
}

async function update(order: OrderKey, { orders, outbox }: Ports): Promise<void> {
  const change = await refold(orders, order, { notificationPending: outbox !== undefined });
  if (outbox && change) await announce(outbox, order.source, () => notificationOfChange(order, change));
}

function orderIdsOf({ orders }: NormalizedEvent): string[] {
  return orders.map(({ orderId }) => orderId);
}
