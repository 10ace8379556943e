import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { Table } from '../lambda/aws/client/table';
import { findOrders, newestOrders } from '../lambda/aws/orders/order-queries';
import { getOrder } from '../lambda/aws/orders/order-store';
import type { OrderCheck } from '../lambda/domain/check';
import { ORDER_STATUSES, type Order, type OrderStatus } from '../lambda/domain/order';
import { type OrderSummary, summarize } from '../lambda/domain/summary';
import { type CheckOptions, checkReference } from '../lambda/shared/check-reference';
import { MAX_SHARDS } from './config/config';

export type { CheckOptions, Order, OrderCheck, OrderStatus, OrderSummary };

export interface OrderReaderOptions {
  /** The construct's `ordersTable.tableName`, which is also an output of the stack. */
  readonly tableName: string;
  /**
   * A `DynamoDBClient`. It is typed by its shape, because the class differs with each copy of the SDK.
   * @default a client with the SDK's default configuration
   */
  readonly client?: { send(command: never): Promise<unknown> };
  /**
   * The stack's `shards`. Listing takes one query for each shard.
   * @default the most that a stack can have, which is right for any stack
   */
  readonly shards?: number;
}

/** Reads orders from a store's own code. The construct's `grantReadOrders` allows exactly these reads. */
export class OrderReader {
  readonly #table: Table;

  constructor({ tableName, client = new DynamoDBClient({}), shards = MAX_SHARDS }: OrderReaderOptions) {
    if (!tableName) throw new TypeError('OrderReader needs a tableName');
    if (!Number.isInteger(shards) || shards < 1 || shards > MAX_SHARDS)
      throw new RangeError(`shards must be from 1 to ${MAX_SHARDS}`);
    this.#table = { client: client as DynamoDBClient, name: tableName, shards };
  }

  /** Returns the order, or null if there is no such order. The read is strongly consistent. */
  get(source: string, orderId: string): Promise<Order | null> {
    return getOrder(this.#table, { source, orderId });
  }

  /**
   * Returns the orders of any source that have exactly this `reference`. With `aliases`, it also returns the orders
   * that have the text as an alias. The read is strongly consistent.
   */
  async find(reference: string, { aliases = false }: { readonly aliases?: boolean } = {}): Promise<Order[]> {
    return (await findOrders(this.#table, reference, [], { aliases })).map(({ order }) => order);
  }

  /**
   * Says whether the payments with this reference cover what is due. Ship only if the verdict is `covered`. The read is
   * strongly consistent. It rejects with a `TypeError` if an option is malformed or unknown.
   */
  async check(reference: string, options: CheckOptions): Promise<OrderCheck> {
    return (await checkReference(this.#table, reference, options)).check;
  }

  /** Returns the orders with this `reference`, and their totals by currency. Both are empty if no order has it. */
  async summary(reference: string): Promise<OrderSummary> {
    return summarize(reference, await this.find(reference));
  }

  /**
   * Yields the orders with this status, most recently changed first, and reads only as far as the caller iterates.
   * An order that has only just changed can be missing.
   */
  async *list({ status, source }: { readonly status: OrderStatus; readonly source?: string }): AsyncGenerator<Order> {
    if (!ORDER_STATUSES.includes(status)) throw new RangeError(`status must be one of ${ORDER_STATUSES.join(', ')}`);
    for await (const { order } of newestOrders(this.#table, { status, source }, 100)) yield order;
  }
}
