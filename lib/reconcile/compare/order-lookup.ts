// This module finds the orders that rows refer to, for all reports. A row can identify them in three ways:
//
// - The provider's id of the payment, such as Adyen's `Psp Reference`, finds at most one order.
// - An alias also finds at most one. Stripe's default Payments export has only the charge, so `ch_1` finds the order
//   `pi_1`.
// - The shop's own reference finds all the payments with that number.

import { take } from '../../../lambda/aws/client/index-reads';
import type { Table } from '../../../lambda/aws/client/table';
import { getOrders } from '../../../lambda/aws/orders/order-queries';
import { type Listing, listedUnder } from '../../../lambda/aws/orders/references';
import { keyText, MAX_ID_BYTES, type Order, type OrderKey } from '../../../lambda/domain/order';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import type { RowKey } from '../report-row';

const QUERIES_AT_ONCE = 10;

/** Gives the orders of each row, at the row's index. It reads the orders of all the rows together, in batches. */
export async function lookUpOrders(table: Table, rows: readonly RowKey[]): Promise<Order[][]> {
  const keysByRow = await mapLimited(rows, QUERIES_AT_ONCE, (row) => candidateKeysOf(table, row));
  const orders = await getOrders(table, keysByRow.flat());
  const ordersByKey = new Map(orders.map((order) => [keyText(order), order]));
  return rows.map((row, i) => {
    const candidates = keysByRow[i]?.flatMap((key) => ordersByKey.get(keyText(key)) ?? []) ?? [];
    return ordersAmong(candidates, row);
  });
}

/**
 * Gives the keys of the orders that the row may refer to. A reference or an alias takes a query, and an id takes none.
 */
async function candidateKeysOf(table: Table, row: RowKey): Promise<OrderKey[]> {
  const keysListedUnder = (listing: Listing, text: string): Promise<OrderKey[]> =>
    take(listedUnder(table, listing, text));
  const keys: OrderKey[] = [];
  if (row.orderId === undefined) {
    for (const reference of spellingsOf(row)) keys.push(...(await keysListedUnder('reference', reference)));
  } else {
    for (const orderId of spellingsOf(row)) keys.push({ source: row.source ?? '', orderId });
    if (row.byAlias) keys.push(...(await keysListedUnder('alias', row.orderId)));
  }
  return keys.filter(({ source }) => row.source === undefined || source === row.source);
}

/**
 * Picks the candidates that have the first spelling that any of them has. Each is checked, because an order stays
 * listed under a reference or an alias that it no longer has.
 */
function ordersAmong(candidates: readonly Order[], row: RowKey): Order[] {
  const isByReference = row.orderId === undefined;
  function hasKey({ orderId, reference, aliases }: Order, text: string): boolean {
    if (isByReference) return reference === text;
    return orderId === text || (row.byAlias === true && aliases.includes(text));
  }
  for (const text of spellingsOf(row)) {
    const orders = [...new Set(candidates.filter((order) => hasKey(order, text)))];
    if (orders.length > 0) return isByReference ? orders : orders.slice(0, 1);
  }
  return [];
}

/**
 * Gives the spellings of a row's id or reference, in the order in which they are tried:
 *
 * 1. The exact text of the cell comes first, because a real id can have spaces around it.
 * 2. Then `\u` escapes are decoded, because `payhook orders --csv` escapes control characters.
 * 3. Last, the text is trimmed, because a spreadsheet may have padded it.
 */
function spellingsOf({ orderId, reference = '', rawKey }: RowKey): string[] {
  const trimmed = orderId ?? reference;
  if (rawKey === undefined) return [trimmed];
  const unescaped = rawKey.replace(/\\u([\da-f]{4})/g, (_, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  const spellings = new Set([rawKey, unescaped.toWellFormed(), trimmed]);
  return [...spellings].filter((text) => Buffer.byteLength(text) <= MAX_ID_BYTES);
}
