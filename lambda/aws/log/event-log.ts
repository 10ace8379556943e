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
import { MARKS, type OriginMarks } from './origins';

/** More order ids than this go to an item of their own: beside a full body they might not fit. */
const INLINE_ORDER_ID_BYTES = 2000;

/** An event as the indexes hold it. */
export interface IndexedEvent extends Omit<EventSummary, 'origin'>, OriginMarks {
  /** Set where `orderIds` is only the start of the list. */
  readonly orderCount?: number;
}

/** Only at a source whose event ids may not be unique. */
export interface DeduplicationKeys {
  /** Outlasts the body, so that a retry of an erased event is known under any rules. */
  readonly bodyId?: string;
  /** The event that came first with the provider's id of this one. */
  readonly sharesIdWith?: string;
}

export interface StoredEvent extends IndexedEvent, OutboxMark, DeduplicationKeys {
  /** Absent once it is erased. */
  readonly body?: string | Buffer;
  /** The reason for which it was quarantined when it was dismissed. */
  readonly dismissedReason?: string | null;
  readonly charset?: string;
  /** Set where it is known to come from the provider, and not from one of payhook's commands. */
  readonly real?: boolean;
  /** How often the event has been replayed. Work done for an earlier generation never overwrites a later one's. */
  readonly generation?: number;
  /** How many of its orders are done, where there are too many for one try. */
  readonly progress?: number;
  /** Set by a replay of a logged event, of which the store must not be told anew. */
  readonly wasLogged?: boolean;
  /** Set by a replay of an event that had been processed. */
  readonly wasSettled?: boolean;
}

/** The event and generation that a consumer works on. */
export interface FencingToken {
  readonly id: string;
  readonly generation: number;
  /** It has been processed before. */
  readonly replayed?: boolean;
}

export interface Receipt extends DeduplicationKeys {
  readonly body: Body;
  readonly receivedAt: string;
  readonly requestId: string;
  readonly origin: Origin;
  /** Of a webhook: the provider itself has sent it. */
  readonly real?: boolean;
  /** Where it was received long ago, so that the expiry of bodies may have passed that time: when to look at it. */
  readonly remindAt?: string;
}

/** Stores the event unless the log has it. True where this request stored it. */
export async function addOnce(
  log: Table,
  event: NormalizedEvent,
  { body, receivedAt, requestId, origin, real, remindAt, bodyId, sharesIdWith }: Receipt,
): Promise<boolean> {
  const { id, source, type, occurredAt, reason } = event;
  const status = needsProcessing(event) ? 'pending' : event.outcome;
  const text = isUtf8(body.bytes);
  const item = {
    ...{ id, source, type, receivedAt, occurredAt, reason, requestId, shard: shardOf(log, id) },
    ...MARKS[origin],
    ...statusAttributes(log, id, status),
    ...orderIdAttributes(event.orders.map(({ orderId }) => orderId)),
    real: real || undefined,
    bodyId,
    sharesIdWith,
    body: text ? body.bytes.toString() : body.bytes,
    charset: text ? undefined : (body.charset ?? undefined),
  };
  if (remindAt) await remindOfExpiry(log, id, remindAt);
  // First, or a failure that no retry follows could leave an event that its order's erasure does not find.
  if (!needsProcessing(event) && event.orders.length > 0) await listUnderOrder(log, item);
  const result = await putNew(log, item);
  if (result !== 'unsure') return result === 'put';

  // The SDK's retry of a put whose reply was lost is no duplicate. An instance can be frozen before it asks whose the
  // item is, which then must not undo what a person has done since.
  const untouched = ['generation', 'dismissal', 'erasedAt']
    .map((name) => `attribute_not_exists(#${name})`)
    .join(' AND ');
  const condition = `#requestId = :requestId AND #status = :status AND ${untouched}`;
  return putIf(log, item, { text: condition, values: item });
}

/** The partitions of `byStatus` that point to the quarantined events which may name this order. */
export const partitionsOfOrder = (orderId: string): [own: string, shared: string] => [`order#${orderId}`, 'orders'];

/** No consumer sees such an event, so its order has no entry for it. One that names several is listed under all orders. */
function listUnderOrder(
  log: Table,
  event: Pick<IndexedEvent, 'id' | 'receivedAt' | 'orderIds' | 'orderCount'>,
): Promise<void> {
  const { id, receivedAt, orderIds, orderCount } = event;
  const [own, shared] = partitionsOfOrder(orderIds[0] ?? '');
  const statusShard = orderIds.length > 1 ? shared : own;
  // A duplicate can name other orders than the stored event, under rules that have changed since.
  const pointer = `${id}#under#${statusShard}`;
  return put(log, { id: pointer, format: FORMAT, statusShard, receivedAt, orderIds, orderCount });
}

export async function getEvent(log: Table, id: string): Promise<StoredEvent | undefined> {
  const event = /^[0-9a-f]{32}$/.test(id) ? await get<StoredEvent>(log, { id }) : undefined;
  if (event) checkFormat(event.format, `event ${id}`);
  return event;
}

export function bodyOf({ id, body, charset }: StoredEvent): Body {
  if (body === undefined) throw new Error(`the body of event ${id} is erased`);
  return { bytes: typeof body === 'string' ? Buffer.from(body) : body, charset: charset ?? null };
}

/** Every order the event names. Undefined where the list is long and no consumer has recorded it yet. */
export async function allOrderIds(log: Table, event: IndexedEvent): Promise<readonly string[] | undefined> {
  if (event.orderCount === undefined) return event.orderIds;
  const list = await get<{ orderIds: string | Buffer }>(log, { id: `${event.id}#orders` });
  return list && unpack<string[]>(list.orderIds);
}

/** Records which orders the event names, before it touches them, so that a replay finds them all again. */
export async function recordOrderIds(log: Table, token: FencingToken, orderIds: readonly string[]): Promise<void> {
  const attributes = orderIdAttributes(orderIds);
  if (attributes.orderCount !== undefined) {
    const list = { id: `${token.id}#orders`, format: FORMAT, generation: token.generation, orderIds: pack(orderIds) };
    await putIf(log, list, notSuperseded(token.generation));
  }
  await updateIf(log, { id: token.id }, { ...attributes, progress: undefined }, stillUnprocessed(token));
}

/** Moves an stillUnprocessed event on from its first generation, so that its first message can no longer write anything. */
export async function supersedeFirstReading(log: Table, id: string): Promise<void> {
  await updateIf(log, { id }, { generation: 1 }, stillUnprocessed({ id, generation: 0 }));
}

export function hasLongOrderList({ orders }: NormalizedEvent): boolean {
  return orderIdAttributes(orders.map(({ orderId }) => orderId)).orderCount !== undefined;
}

export async function recordProgress(log: Table, token: FencingToken, progress: number): Promise<void> {
  await updateIf(log, { id: token.id }, { progress }, stillUnprocessed(token));
}

/** Gives the event its final status, and with `notificationPending` an outbox mark. False where another consumer or a replay came first. */
export function markProcessed(
  log: Table,
  token: FencingToken,
  { outcome, reason, type, occurredAt }: NormalizedEvent,
  {
    notificationPending,
    dismissedReason,
  }: { readonly notificationPending: boolean } & Pick<StoredEvent, 'dismissedReason'>,
): Promise<boolean> {
  const mark = notificationPending && waitingMark(shardOf(log, token.id), new Date().toISOString());
  const changes = {
    ...statusAttributes(log, token.id, outcome),
    reason,
    type,
    occurredAt,
    ...NO_WORK_UNDER_WAY,
    ...mark,
    ...(outcome === 'quarantined' && dismissedReason === reason
      ? listedAsDismissed(log, token.id)
      : { dismissal: undefined, dismissedReason: undefined }),
  };
  return updateIf(log, { id: token.id }, changes, stillUnprocessed(token));
}

/** Only a pending event can fail: a copy of its message may have got through meanwhile. */
export function markFailed(log: Table, id: string, reason: string): Promise<boolean> {
  const changes = { ...statusAttributes(log, id, 'failed'), reason };
  return updateIf(log, { id }, changes, STILL_PENDING);
}

/** A dismissed event is listed apart, so that a count of the quarantined ones leaves it out. */
export const DISMISSED = 'dismissed';

export function listedAsDismissed(log: Table, id: string): { statusShard: string } {
  return { statusShard: `${DISMISSED}#${shardOf(log, id)}` };
}

export const STILL_PENDING: Expression = { text: '#status = :pending', values: { pending: 'pending' } };

/** For a put that must not overwrite what a later generation wrote. */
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

function orderIdAttributes(orderIds: readonly string[]): Pick<IndexedEvent, 'orderIds' | 'orderCount'> {
  let room = INLINE_ORDER_ID_BYTES;
  const inline = orderIds.filter((orderId) => {
    room -= Buffer.byteLength(orderId) + 1;
    return room >= 0;
  });
  return { orderIds: inline, orderCount: inline.length < orderIds.length ? orderIds.length : undefined };
}
