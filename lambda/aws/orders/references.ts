import type { OrderKey } from '../../domain/order';
import { put, query, type Table } from '../client/table';
import { FORMAT } from '../schema';
import { stateKeyOf } from './order-store';

// These items list an order under its reference and its aliases. They take the place of an index, because a stack
// update can add only one index to a table. They are written before the order's state and never deleted, so a reader
// must check that the order still has the reference or alias.

export type Listing = 'reference' | 'alias';

/** These partitions cannot collide with an order's own, because no source's name starts with `#`. */
const partitionOf = (listing: Listing, text: string): string => `#${listing}#${text}`;

export function listUnder(orders: Table, order: OrderKey, listing: Listing, text: string): Promise<void> {
  return put(orders, { order: partitionOf(listing, text), entry: stateKeyOf(order).order, format: FORMAT, ...order });
}

/** Yields the orders that have ever had this reference or alias, with strongly consistent reads. */
export function listedUnder(orders: Table, listing: Listing, text: string): AsyncGenerator<OrderKey> {
  return query<OrderKey>(orders, { where: { text: '#order = :order', values: { order: partitionOf(listing, text) } } });
}
