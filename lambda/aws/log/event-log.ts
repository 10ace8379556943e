import { isUtf8 } from 'node:buffer';
import {
  type Body,
  type EventStatus,
  type EventSummary,
  type NormalizedEvent,
  needsProcessing,
  type Origin,
} from '../../domain/event';
import { pack, unpack } from '../client/item';
import { type Expression, get, put, putIf, putNew, shardOf, type Table, updateIf } from '../client/table';
import { type OutboxMark, waitingMark } from '../outbox/outbox-mark';
import { checkFormat, FORMAT } from '../schema';
import { remindOfExpiry } from './erasure';
import { ORIGIN_ATTRIBUTES, type OriginAttributes } from './origins';

/** A longer list of order ids goes in an item of its own, because it might not fit in one item with a large body. */
const INLINE_ORDER_ID_BYTES = 2000;

/** The attributes of an event that the indexes have. */
export interface IndexedEvent extends Omit<EventSummary, 'origin'>, OriginAttributes {
  /** The number of orders. It is set only if `orderIds` is just the start of the list. */
  readonly orderCount?: number;
}

/** These attributes are stored only for a source whose event ids may not be unique. */
export interface DeduplicationKeys {
  /**
   * A hash of the whole body. It is kept after an erasure, so that a retry is recognized whatever the rules are then.
   */
  readonly bodyId?: string;
  /** The id of the first event that had the same provider's id as this one. */
  readonly sharesIdWith?: string;
}

export interface StoredEvent extends IndexedEvent, OutboxMark, DeduplicationKeys {
  /** The body as received. It is absent once the event is erased. */
  readonly body?: string | Buffer;
  /** The quarantine reason that the event had when it was dismissed. */
  readonly dismissedReason?: string | null;
  readonly charset?: string;
  /** True if the event is known to come from the provider, and not from one of payhook's commands. */
  readonly real?: boolean;
  /** How many times the event has been replayed. Work for an earlier generation never overwrites a later one's. */
  readonly generation?: number;
  /** How many of the event's orders are done. It is set only if there may be too many for one try. */
  readonly progress?: number;
  /** A replay sets this on an event that was `logged`, so that the store is not notified of the event a second time. */
  readonly wasLogged?: boolean;
  /** A replay sets this on an event that had been processed. Despite its stored name, it is not about settlement. */
  readonly wasSettled?: boolean;
}

/**
 * The event and generation that a consumer works on. Its writes are conditional on the generation, so a consumer that a
 * replay has overtaken cannot undo the replay's work.
 */
export interface FencingToken {
  readonly id: string;
  readonly generation: number;
  /** True if the event has been processed before. */
  readonly replayed?: boolean;
}

/** How and when an event was received. */
export interface Receipt extends DeduplicationKeys {
  readonly body: Body;
  readonly receivedAt: string;
  readonly requestId: string;
  readonly origin: Origin;
  /** True if the event is a webhook that the provider itself sent. */
  readonly real?: boolean;
  /**
   * When the expiry of bodies should look at the event. It is needed if `receivedAt` is long ago, because the expiry
   * may have passed that time already.
   */
  readonly remindAt?: string;
}

/** Stores the event unless the log already has its id. Returns true if this request stored the event. */
export async function addOnce(
  log: Table,
  event: NormalizedEvent,
  { body, receivedAt, requestId, origin, real, remindAt, bodyId, sharesIdWith }: Receipt,
): Promise<boolean> {
  const { id, source, type, occurredAt, reason } = event;
  const status = needsProcessing(event) ? 'pending' : event.outcome;
  const isText = isUtf8(body.bytes);
  const item = {
    ...{ id, source, type, receivedAt, occurredAt, reason, requestId, shard: shardOf(log, id) },
    ...ORIGIN_ATTRIBUTES[origin],
    ...statusAttributes(log, id, status),
    ...orderIdAttributes(event.orders.map(({ orderId }) => orderId)),
    real: real || undefined,
    bodyId,
    sharesIdWith,
    body: isText ? body.bytes.toString() : body.bytes,
    charset: isText ? undefined : (body.charset ?? undefined),
  };
  if (remindAt) await remindOfExpiry(log, id, remindAt);
  // The pointer is written before the event. Otherwise a failure between the two writes, with no retry after it, would
  // leave an event that the erasure of its order cannot find.
  if (!needsProcessing(event) && event.orders.length > 0) await listUnderOrder(log, item);
  const result = await putNew(log, item);
  if (result !== 'unsure') return result === 'put';

  // The SDK retried the put and found the id taken. If the first try stored the item and only its reply was lost, the
  // event is no duplicate. A second put tests for that: it succeeds only if the item has this request's id. The
  // instance can be frozen before that put, so it must not undo a replay, a dismissal or an erasure made since.
  const unchangedByOperator = ['generation', 'dismissal', 'erasedAt']
    .map((name) => `attribute_not_exists(#${name})`)
    .join(' AND ');
  const condition = `#requestId = :requestId AND #status = :status AND ${unchangedByOperator}`;
  return putIf(log, item, { text: condition, values: item });
}

/**
 * Returns the two partitions of `byStatus` that point to the quarantined events which may refer to this order: the
 * order's own partition, and the partition that all orders share.
 */
export const partitionsOfOrder = (orderId: string): [own: string, shared: string] => [`order#${orderId}`, 'orders'];

/**
 * Writes a pointer from an order to a quarantined event that has no facts. No consumer sees such an event, so the
 * Orders table has no entry for it. An event that refers to several orders goes in the shared partition.
 */
function listUnderOrder(
  log: Table,
  event: Pick<IndexedEvent, 'id' | 'receivedAt' | 'orderIds' | 'orderCount'>,
): Promise<void> {
  const { id, receivedAt, orderIds, orderCount } = event;
  const [own, shared] = partitionsOfOrder(orderIds[0] ?? '');
  const statusShard = orderIds.length > 1 ? shared : own;
  // The pointer's id includes the partition. If the rules have changed, a duplicate can refer to other orders than the
  // stored event does, and its pointer must not replace the first one.
  const pointer = `${id}#under#${statusShard}`;
  return put(log, { id: pointer, format: FORMAT, statusShard, receivedAt, orderIds, orderCount });
}

export async function getEvent(log: Table, id: string): Promise<StoredEvent | undefined> {
  // The table also has items that are not events, such as `sweeper`.
  const isEventId = /^[0-9a-f]{32}$/.test(id);
  const event = isEventId ? await get<StoredEvent>(log, { id }) : undefined;
  if (event) checkFormat(event.format, `event ${id}`);
  return event;
}

export function bodyOf({ id, body, charset }: StoredEvent): Body {
  if (body === undefined) throw new Error(`the body of event ${id} is erased`);
  return { bytes: typeof body === 'string' ? Buffer.from(body) : body, charset: charset ?? null };
}

/** Returns all of an event's order ids, or undefined if the list is long and no consumer has recorded it yet. */
export async function allOrderIds(log: Table, event: IndexedEvent): Promise<readonly string[] | undefined> {
  if (event.orderCount === undefined) return event.orderIds;
  const list = await get<{ orderIds: string | Buffer }>(log, { id: `${event.id}#orders` });
  return list && unpack<string[]>(list.orderIds);
}

/**
 * Records an event's order ids. The consumer does this before it writes to the orders, so that a replay can find them
 * all.
 */
export async function recordOrderIds(log: Table, token: FencingToken, orderIds: readonly string[]): Promise<void> {
  const attributes = orderIdAttributes(orderIds);
  if (attributes.orderCount !== undefined) {
    const list = { id: `${token.id}#orders`, format: FORMAT, generation: token.generation, orderIds: pack(orderIds) };
    await putIf(log, list, notSuperseded(token.generation));
  }
  await updateIf(log, { id: token.id }, { ...attributes, progress: undefined }, stillUnprocessed(token));
}

/**
 * Moves an unprocessed event from generation 0 to 1, so that its original queue message can no longer write anything.
 */
export async function supersedeFirstGeneration(log: Table, id: string): Promise<void> {
  await updateIf(log, { id }, { generation: 1 }, stillUnprocessed({ id, generation: 0 }));
}

export function hasLongOrderList({ orders }: NormalizedEvent): boolean {
  return orderIdAttributes(orders.map(({ orderId }) => orderId)).orderCount !== undefined;
}

export async function recordProgress(log: Table, token: FencingToken, progress: number): Promise<void> {
  await updateIf(log, { id: token.id }, { progress }, stillUnprocessed(token));
}

interface Completion extends Pick<StoredEvent, 'dismissedReason'> {
  /** Whether the store is to be notified of the event, which then gets an outbox mark. */
  readonly notificationPending: boolean;
}

/** Gives the event its final status. Returns false if another consumer or a replay came first. */
export function markProcessed(
  log: Table,
  token: FencingToken,
  { outcome, reason, type, occurredAt }: NormalizedEvent,
  { notificationPending, dismissedReason }: Completion,
): Promise<boolean> {
  const outboxMark = notificationPending ? waitingMark(shardOf(log, token.id), new Date().toISOString()) : {};
  // A dismissal survives a replay only if the event is quarantined again for the same reason.
  const staysDismissed = outcome === 'quarantined' && dismissedReason === reason;
  const changes = {
    ...statusAttributes(log, token.id, outcome),
    reason,
    type,
    occurredAt,
    ...NO_WORK_UNDER_WAY,
    ...outboxMark,
    ...(staysDismissed ? listedAsDismissed(log, token.id) : { dismissal: undefined, dismissedReason: undefined }),
  };
  return updateIf(log, { id: token.id }, changes, stillUnprocessed(token));
}

/** Marks the event as failed if it is still pending. Another copy of its message may have been processed meanwhile. */
export function markFailed(log: Table, id: string, reason: string): Promise<boolean> {
  const changes = { ...statusAttributes(log, id, 'failed'), reason };
  return updateIf(log, { id }, changes, STILL_PENDING);
}

/** A dismissed event has its own partitions in `byStatus`, so that a count of quarantined events leaves it out. */
export const DISMISSED = 'dismissed';

export function listedAsDismissed(log: Table, id: string): { statusShard: string } {
  return { statusShard: `${DISMISSED}#${shardOf(log, id)}` };
}

export const STILL_PENDING: Expression = { text: '#status = :pending', values: { pending: 'pending' } };

/** Returns the condition for a put that must not overwrite what a later generation wrote. */
export function notSuperseded(generation: number): Expression {
  return { text: 'attribute_not_exists(#generation) OR #generation <= :generation', values: { generation } };
}

export const NO_WORK_UNDER_WAY = { progress: undefined, sweeps: undefined, sweepAt: undefined };

export function sameGeneration(generation: number): string {
  return generation === 0 ? 'attribute_not_exists(#generation)' : '#generation = :generation';
}

function stillUnprocessed({ generation }: FencingToken): Expression {
  const text = `#status IN (:pending, :failed) AND ${sameGeneration(generation)}`;
  return { text, values: { pending: 'pending', failed: 'failed', generation } };
}

export function statusAttributes(
  log: Table,
  id: string,
  status: EventStatus,
): { status: EventStatus; statusShard?: string } {
  return { status, statusShard: status === 'applied' ? undefined : `${status}#${shardOf(log, id)}` };
}

/** Returns as many order ids as fit in the event's own item, and the full count if some do not fit. */
function orderIdAttributes(orderIds: readonly string[]): Pick<IndexedEvent, 'orderIds' | 'orderCount'> {
  let bytesLeft = INLINE_ORDER_ID_BYTES;
  const inline = orderIds.filter((orderId) => {
    bytesLeft -= Buffer.byteLength(orderId) + 1;
    return bytesLeft >= 0;
  });
  return { orderIds: inline, orderCount: inline.length < orderIds.length ? orderIds.length : undefined };
}
