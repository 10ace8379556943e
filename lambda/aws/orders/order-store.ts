import { createHash } from 'node:crypto';
import type { EventFacts, Fact } from '../../domain/fact';
import { type Order, type OrderKey, type OrderState, openDisputes, unreviewed } from '../../domain/order';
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
  /** Grows with every fold, changed or not. */
  readonly revision: number;
  /** These three are absent until the facts first amount to an order; `state` also after a replay took them away. */
  readonly state?: OrderState;
  readonly version?: number;
  readonly changedAt?: string;
  /** The reference under which it is known to be listed. */
  readonly findableBy?: string;
  /** A person has reviewed it as it stands, so it is not listed as stale. */
  readonly staleReviewed?: boolean;
}

export type StoredOrderItem = Omit<OrderItem, 'state'> & { readonly state?: StoredState };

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
 * Stores what one event says of one order, in place of what it said before. Null means that it no longer names
 * the order. That is stored too, not deleted, so that a late message from before the replay cannot bring it back.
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

/** Every event that names the order, strongly consistent. */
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
  return { ...item, state: state && readState(state) };
}

export async function getOrder(orders: Table, order: OrderKey): Promise<Order | null> {
  const item = await getOrderItem(orders, order);
  return item ? orderOf(item) : null;
}

export interface Revision extends Pick<OrderItem, 'revision' | 'staleReviewed'> {
  readonly state: OrderState | null;
  /** The state is written although it is no change to tell of. */
  readonly filledIn?: boolean;
}

/** Writes the revision after `revision`, with or without a change, which `notificationPending` marks for the outbox. False where another writer came first. */
export function commitRevision(
  orders: Table,
  order: OrderKey,
  { revision, state, staleReviewed, filledIn }: Revision,
  change?: OrderChange & { readonly notificationPending: boolean },
): Promise<boolean> {
  const shard = orderShard(orders, order);
  // With every revision, so that a replay gives them to an order that an earlier version stored.
  const ways = {
    ...indexKeys(state, shard),
    findableBy: state?.reference ?? undefined,
    staleReviewed: staleReviewed || undefined,
  };
  const changed = change && {
    version: change.version,
    changedAt: change.changedAt,
    state: state ?? undefined,
    ...(change.notificationPending && waitingMark(shard, change.changedAt)),
  };
  const changes = { format: FORMAT, ...order, revision: revision + 1, ...ways, ...(filledIn && { state }), ...changed };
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

/** The order as users see it. */
export function orderOf({ source, orderId, state, version = 0 }: Omit<OrderItem, 'format' | 'revision'>): Order | null {
  if (!state) return null;
  // Fields come in the order in which they were released.
  const { processing, aliases, ...first } = state;
  return { source, orderId, ...first, version, processing, aliases };
}
