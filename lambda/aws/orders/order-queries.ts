import { MAX_ID_BYTES, ORDER_STATUSES, type Order, type OrderKey, type OrderStatus } from '../../domain/order';
import { getMany, type IndexRange, newestFirst, take } from '../client/index-reads';
import { partitionsOf, type Table } from '../client/table';
import { DISPUTED, ORDERS_BY_STATUS, ORDERS_TO_REVIEW } from '../schema';
import { orderOf, readOrderItem, type StoredOrderItem, stateKeyOf } from './order-store';
import { type Listing, listedUnder } from './references';

export interface OrderFilter extends Pick<IndexRange, 'since' | 'until'> {
  readonly source?: string;
  readonly status?: OrderStatus;
  /** Only orders with an open dispute, or only the others with an anomaly that nobody has reviewed. */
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

/** Those that exist, in the order of the keys. */
async function readOrders(orders: Table, keys: readonly Key[]): Promise<ListedOrder[]> {
  const items = new Map((await getMany<StoredOrderItem & Key>(orders, keys)).map((item) => [item.order, item]));
  return keys.flatMap((key) => {
    const item = items.get(key.order);
    const order = item && orderOf(readOrderItem(item));
    return order ? { order, changedAt: item.changedAt ?? '', ...(item.staleReviewed && { staleReviewed: true }) } : [];
  });
}

/** Those that exist, each once. Strongly consistent. */
export async function getOrders(orders: Table, keys: readonly OrderKey[]): Promise<Order[]> {
  return (await readOrders(orders, distinctKeys(keys))).map(({ order }) => order);
}

/** A batch get refuses a key that it has twice. */
function distinctKeys(orders: readonly OrderKey[]): Key[] {
  return [...new Map(orders.map(stateKeyOf).map((key) => [key.order, key])).values()];
}

/**
 * The orders whose reference is exactly `text`, those of `sources` that have it as their id, and if asked those that
 * have it as an alias. Strongly consistent.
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
  return found.filter(
    ({ order }) =>
      order.reference === text ||
      (order.orderId === text && sources.includes(order.source)) ||
      (aliases && order.aliases.includes(text)),
  );
}

/** Orders by their last change, newest first. The index only finds them; their state is read from the table. */
export async function* newestOrders(orders: Table, filter: OrderFilter, expected: number): AsyncGenerator<ListedOrder> {
  const { status, since, until } = filter;
  async function* read(keys: readonly Key[]): AsyncGenerator<ListedOrder> {
    for (const listed of await readOrders(orders, keys))
      if ((status ?? listed.order.status) === listed.order.status && listed.changedAt <= (until ?? '~')) yield listed;
  }

  // An order that changes while the index is read can show up twice.
  const seen = new Set<string>();
  let keys: Key[] = [];
  for await (const { order, entry } of newestFirst<Key>(orders, {
    ...rangeOf(orders, filter),
    since,
    until,
    expected,
  })) {
    if (seen.has(order) || (filter.source !== undefined && !order.startsWith(`${filter.source}#`))) continue;
    seen.add(order);
    if (keys.push({ order, entry }) < Math.min(expected, 100)) continue;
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
