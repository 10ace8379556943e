import { createHash } from 'node:crypto';
import { type AddedFieldName, absentFieldsOf } from '../../domain/added-fields';
import type { EventFacts, Fact } from '../../domain/fact';
import {
  type Order,
  type OrderContext,
  type OrderKey,
  type OrderState,
  openDisputes,
  unreviewed,
} from '../../domain/order';
import { readFact, readState, type StoredFact, type StoredState, writeFact } from '../../domain/stored-forms';
import { pack, unpack } from '../client/item';
import { get, putIf, query, shardOf, type Table, updateIf } from '../client/table';
import { type FencingToken, notSuperseded } from '../log/event-log';
import { type OutboxMark, waitingMark } from '../outbox/outbox-mark';
import { checkFormat, DISPUTED, FORMAT, formatFor } from '../schema';

const STATE_ENTRY = 'state';
const EVENT_ENTRY = 'event#';

export interface OrderItem extends OrderKey, OutboxMark {
  readonly format: number;
  /** The revision grows with every fold, whether or not that changed the order. */
  readonly revision: number;
  /** These three are absent until the facts first make an order. The state is removed if they no longer do. */
  readonly state?: OrderState;
  readonly version?: number;
  readonly changedAt?: string;
  /** The reference under which the order is known to be listed. */
  readonly findableBy?: string;
  /** An operator has reviewed the order in its current state, so it is not listed as stale. */
  readonly staleReviewed?: boolean;
  /** What the order last took from its source's configuration. It keeps that if the source is removed. */
  readonly context?: OrderContext;
  /** The fields that the state was stored without. This is worked out when the item is read. */
  readonly absentFields?: readonly AddedFieldName[];
}

export type StoredOrderItem = Omit<OrderItem, 'state' | 'absentFields'> & { readonly state?: StoredState };

export interface OrderChange {
  readonly state: OrderState | null;
  readonly version: number;
  readonly changedAt: string;
}

/** A source's name has no `#`, so the first one ends it. */
function partitionOf({ source, orderId }: OrderKey): string {
  return `${source}#${orderId}`;
}

export function stateKeyOf(order: OrderKey): { order: string; entry: string } {
  return { order: partitionOf(order), entry: STATE_ENTRY };
}

/**
 * Stores what one event says about one order, in place of what it said before. Null means that after a replay the event
 * no longer names the order. The item is kept even then, so that a late message cannot bring the old facts back.
 */
export async function putFacts(
  orders: Table,
  order: OrderKey,
  token: FencingToken,
  facts: readonly Fact[] | null,
): Promise<void> {
  const key = { order: partitionOf(order), entry: EVENT_ENTRY + token.id };
  const format = formatFor(facts ?? []);
  const item = {
    ...key,
    format,
    generation: token.generation,
    replayed: token.replayed,
    facts: facts && pack(facts.map(writeFact)),
  };
  await putIf(orders, item, notSuperseded(token.generation));
}

interface FactsItem {
  readonly entry: string;
  readonly format: number;
  readonly facts: string | Buffer | null;
  readonly replayed?: boolean;
}

function factsIn({ format, facts }: FactsItem): Fact[] | null {
  checkFormat(format, 'a fact');
  return facts === null ? null : unpack<StoredFact[]>(facts).map(readFact);
}

/** Returns the facts of every event that names the order. The read is strongly consistent. */
export async function getFacts(orders: Table, order: OrderKey): Promise<EventFacts[]> {
  const where = {
    text: '#order = :order AND begins_with(#entry, :event)',
    values: { order: partitionOf(order), event: EVENT_ENTRY },
  };
  const events: EventFacts[] = [];
  for await (const item of query<FactsItem>(orders, { where })) {
    const facts = factsIn(item);
    if (facts)
      events.push({ eventId: item.entry.slice(EVENT_ENTRY.length), facts, ...(item.replayed && { replayed: true }) });
  }
  return events;
}

export async function getFactsOfEvent(orders: Table, order: OrderKey, eventId: string): Promise<Fact[]> {
  const item = await get<FactsItem>(orders, { order: partitionOf(order), entry: EVENT_ENTRY + eventId });
  return (item && factsIn(item)) ?? [];
}

export async function getOrderItem(orders: Table, order: OrderKey): Promise<OrderItem | undefined> {
  const item = await get<StoredOrderItem>(orders, stateKeyOf(order));
  return item && readOrderItem(item);
}

export function readOrderItem({ state, ...item }: StoredOrderItem): OrderItem {
  checkFormat(item.format, 'an order');
  return { ...item, state: state && readState(state), absentFields: state && absentFieldsOf(state) };
}

export async function getOrder(orders: Table, order: OrderKey): Promise<Order | null> {
  const item = await getOrderItem(orders, order);
  return item ? orderOf(item) : null;
}

export interface Revision extends Pick<OrderItem, 'revision' | 'staleReviewed' | 'context'> {
  readonly state: OrderState | null;
  /** The state must be written, although it is no change that the store should hear of. */
  readonly backfilled?: boolean;
}

/**
 * Writes the revision after `revision`, with or without a change. A change with `notificationPending` also marks the
 * order for the outbox. Returns false if another writer came first.
 */
export function commitRevision(
  orders: Table,
  order: OrderKey,
  { revision, state, staleReviewed, context, backfilled }: Revision,
  change?: OrderChange & { readonly notificationPending: boolean },
): Promise<boolean> {
  const shard = orderShard(orders, order);
  // Every revision writes these, so that a replay adds them to an order that an earlier version stored.
  const lookups = {
    ...indexKeys(state, shard),
    findableBy: state?.reference ?? undefined,
    staleReviewed: staleReviewed || undefined,
    context,
  };
  const changed = change && {
    version: change.version,
    changedAt: change.changedAt,
    state: state ?? undefined,
    ...(change.notificationPending && waitingMark(shard, change.changedAt)),
  };
  const changes = {
    format: FORMAT,
    ...order,
    revision: revision + 1,
    ...lookups,
    ...(backfilled && { state }),
    ...changed,
  };
  const text = revision === 0 ? 'attribute_not_exists(#revision)' : '#revision = :revision';
  return updateIf(orders, stateKeyOf(order), changes, { text, values: { revision } });
}

export function orderShard(orders: Table, order: OrderKey): string {
  return shardOf(orders, createHash('sha256').update(partitionOf(order)).digest('hex'));
}

function indexKeys(state: OrderState | null, shard: string): { statusShard?: string; reviewShard?: string } {
  if (!state) return { statusShard: undefined, reviewShard: undefined };
  const anomalous = unreviewed(state).length > 0 ? shard : undefined;
  return {
    statusShard: `${state.status}#${shard}`,
    reviewShard: openDisputes(state).length > 0 ? DISPUTED + shard : anomalous,
  };
}

/** Returns the order as users see it. */
export function orderOf({ source, orderId, state, version = 0 }: Omit<OrderItem, 'format' | 'revision'>): Order | null {
  if (!state) return null;
  // Fields come in the order in which they were released, so those that came after `version` follow it.
  const { status, totals, authorized, reference, refunds, disputes, unlisted, anomalies, reviewed, ...later } = state;
  const earlier = { status, totals, authorized, reference, refunds, disputes, unlisted, anomalies, reviewed };
  return { source, orderId, ...earlier, version, ...later };
}
