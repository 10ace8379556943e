import type { OrderKey } from '../../domain/order';
import { put, query, type Table } from '../client/table';
import { FORMAT } from '../schema';
import { stateKeyOf } from './order-store';

// An update can add only one index to a table, so these items stand in for one. They are written before the state and
// never deleted: whoever follows one checks the order's own reference or aliases.

export type Listing = 'reference' | 'alias';

/** No source's name starts with `#`. */
const partitionOf = (listing: Listing, text: string): string => `#${listing}#${text}`;

export function listUnder(orders: Table, order: OrderKey, listing: Listing, text: string): Promise<void> {
  return put(orders, { order: partitionOf(listing, text), entry: stateKeyOf(order).order, format: FORMAT, ...order });
}

/** The orders that have had this reference, or this alias. Strongly consistent. */
export function listedUnder(orders: Table, listing: Listing, text: string): AsyncGenerator<OrderKey> {
  return query<OrderKey>(orders, { where: { text: '#order = :order', values: { order: partitionOf(listing, text) } } });
}
