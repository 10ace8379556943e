import { MAX_ID_BYTES, ORDER_STATUSES, type Order, type OrderKey, type OrderStatus } from '../../domain/order';
import { getMany, type IndexRange, newestFirst, take } from '../client/index-reads';
import { partitionsOf, type Table } from '../client/table';
import { DISPUTED, ORDERS_BY_STATUS, ORDERS_TO_REVIEW } from '../schema';
import { orderOf, readOrderItem, type StoredOrderItem, stateKeyOf } from './order-store';
import { type Listing, listedUnder } from './references';

export interface OrderFilter extends Pick<IndexRange, 'since' | 'until'> {
  readonly source?: string;
  readonly status?: OrderStatus;
  /**
   * `disputes` selects the orders with an open dispute, and `anomalies` the other orders with an unreviewed anomaly.
   */
  readonly toReview?: 'disputes' | 'anomalies';
}

export interface ListedOrder {
  readonly order: Order;
  readonly changedAt: string;
  readonly staleReviewed?: boolean;
}

interface Key {
  readonly order: string;
  readonly entry: string;
}

/** Returns the orders that exist, in the same sequence as their keys. */
async function readOrders(orders: Table, keys: readonly Key[]): Promise<ListedOrder[]> {
  const items = new Map((await getMany<StoredOrderItem & Key>(orders, keys)).map((item) => [item.order, item]));
  return keys.flatMap((key) => {
    const item = items.get(key.order);
    const order = item && orderOf(readOrderItem(item));
    if (!order) return [];
    return { order, changedAt: item.changedAt ?? '', ...(item.staleReviewed && { staleReviewed: true }) };
  });
}

/** Returns the orders that exist, each once, with strongly consistent reads. */
export async function getOrders(orders: Table, keys: readonly OrderKey[]): Promise<Order[]> {
  return (await readOrders(orders, distinctKeys(keys))).map(({ order }) => order);
}

/** Removes repeated keys, which a batch get would refuse. */
function distinctKeys(orders: readonly OrderKey[]): Key[] {
  return [...new Map(orders.map(stateKeyOf).map((key) => [key.order, key])).values()];
}

/**
 * Finds the orders whose reference is exactly `text`, and the orders of `sources` whose id is `text`. With `aliases`,
 * it also finds the orders that have `text` as an alias. The reads are strongly consistent.
 */
export async function findOrders(
  orders: Table,
  text: string,
  sources: readonly string[] = [],
  { aliases = false } = {},
): Promise<ListedOrder[]> {
  if (Buffer.byteLength(text) > MAX_ID_BYTES) return [];
  const under = (listing: Listing): Promise<OrderKey[]> => take(listedUnder(orders, listing, text));
  const byId: OrderKey[] = sources.map((source) => ({ source, orderId: text }));
  const listed = await Promise.all([under('reference'), aliases ? under('alias') : []]);
  const found = await readOrders(orders, distinctKeys([...byId, ...listed.flat()]));
  // A listing is never deleted, so an order may no longer have the reference or alias that it is listed under.
  return found.filter(
    ({ order }) =>
      order.reference === text ||
      (order.orderId === text && sources.includes(order.source)) ||
      (aliases && order.aliases.includes(text)),
  );
}

/**
 * Yields orders by their last change, newest first. The index only finds them, and their state is read from the table.
 */
export async function* newestOrders(orders: Table, filter: OrderFilter, expected: number): AsyncGenerator<ListedOrder> {
  const { status, since, until } = filter;
  async function* read(keys: readonly Key[]): AsyncGenerator<ListedOrder> {
    for (const listed of await readOrders(orders, keys)) {
      // The index can lag, so the order may have changed since its entry matched the filter.
      const matchesStatus = status == null || listed.order.status === status;
      const isInRange = until == null || listed.changedAt <= until;
      if (matchesStatus && isInRange) yield listed;
    }
  }

  // An order that changes while the index is read can show up twice.
  const seen = new Set<string>();
  let keys: Key[] = [];
  const batchSize = Math.min(expected, 100);
  const range = { ...rangeOf(orders, filter), since, until, expected };
  for await (const { order, entry } of newestFirst<Key>(orders, range)) {
    const isOfOtherSource = filter.source !== undefined && !order.startsWith(`${filter.source}#`);
    if (seen.has(order) || isOfOtherSource) continue;
    seen.add(order);
    keys.push({ order, entry });
    if (keys.length < batchSize) continue;
    yield* read(keys);
    keys = [];
  }
  yield* read(keys);
}

function rangeOf(orders: Table, { status, toReview }: OrderFilter): Pick<IndexRange, 'index' | 'partitions'> {
  if (toReview)
    return { index: ORDERS_TO_REVIEW, partitions: partitionsOf(orders, toReview === 'disputes' ? DISPUTED : '') };
  const statuses = status ? [status] : ORDER_STATUSES;
  return { index: ORDERS_BY_STATUS, partitions: statuses.flatMap((each) => partitionsOf(orders, `${each}#`)) };
}
