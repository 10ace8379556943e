// This module validates a shop's question, reads the orders that have its reference, and has `checkOrders` decide. It
// refuses whatever is not exactly right, because a mistyped option that is passed over could ship unpaid goods.

import { types } from 'node:util';
import type { Table } from '../aws/client/table';
import { findOrders } from '../aws/orders/order-queries';
import { type CheckQuestion, checkOrders, type OrderCheck } from '../domain/check';
import { isoDecimals } from '../domain/currencies';
import { decimalsIn, unitsOf } from '../domain/money';
import { MAX_ID_BYTES, type Order } from '../domain/order';
import { parseTime } from '../parsing/parse-time';

export interface CheckOptions {
  /** What the buyer owes, as decimal text in major units, such as `'50.00'`. A number is refused. */
  readonly due: string;
  /** The ISO 4217 code, in any letter case. */
  readonly currency: string;
  /**
   * Only payments of these sources count.
   * @default those of every source
   */
  readonly sources?: readonly string[];
  /**
   * Payments from before this time do not count. Give it if your order numbers are used again. Text must be ISO 8601,
   * and is UTC unless it names a zone.
   * @default payments of any date count
   */
  readonly since?: Date | string;
  /**
   * Only payments that you have linked to the reference count.
   * @default false
   */
  readonly linked?: boolean;
  /**
   * Test payments count too.
   * @default false
   */
  readonly test?: boolean;
}

const OPTION_NAMES = ['due', 'currency', 'sources', 'since', 'linked', 'test'];

/** The question was wrong. The message starts with the name of the option. */
export class InvalidCheck extends TypeError {}

export async function checkReference(
  table: Table,
  reference: string,
  options: CheckOptions,
): Promise<{ check: OrderCheck; question: CheckQuestion }> {
  validate(reference, options);
  const { due, sources, linked = false, test = false } = options;
  const currency = options.currency.toUpperCase();
  const since = options.since === undefined ? undefined : millisecondsOf(options.since);

  const orders = (await findOrders(table, reference)).map(({ order }) => order);
  const decimals = decimalsOf(currency, orders);
  if (decimalsIn(due) > decimals)
    throw new InvalidCheck(`due has more decimals than ${currency}, which has ${decimals}`);
  const question = { reference, currency, decimals, due: unitsOf(due), sources, since, linked, test };
  return { check: checkOrders(question, orders), question };
}

/** The types promise all of this, but a shop in plain JavaScript has no type checker. */
function validate(reference: unknown, options: CheckOptions): void {
  if (typeof reference !== 'string' || reference === '' || Buffer.byteLength(reference) > MAX_ID_BYTES)
    throw new InvalidCheck(`reference must be text of 1 to ${MAX_ID_BYTES} bytes`);
  if (typeof options !== 'object' || options === null) throw new InvalidCheck('due and currency must be given');
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (unknown !== undefined) throw new InvalidCheck(`${unknown} is no option. They are ${OPTION_NAMES.join(', ')}`);

  const { due, currency, sources } = options;
  if (typeof due === 'number')
    throw new InvalidCheck('due must be text such as "12.50", since a number can be inexact');
  if (typeof due !== 'string' || !/^\d{1,30}(\.\d+)?$/.test(due))
    throw new InvalidCheck('due must be an amount in major units with no sign or separator, such as 1250.50');
  if (typeof currency !== 'string' || !/^[a-z][a-z0-9]{2,9}$/i.test(currency))
    throw new InvalidCheck('currency must be a code such as EUR');
  const isListOfNames =
    Array.isArray(sources) && sources.length > 0 && sources.every((name) => typeof name === 'string' && name !== '');
  if (sources !== undefined && !isListOfNames) throw new InvalidCheck('sources must be a list of at least one name');
  for (const name of ['linked', 'test'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'boolean')
      throw new InvalidCheck(`${name} must be true or false`);
  }
}

function millisecondsOf(since: unknown): number {
  // `instanceof` would refuse a date from another realm, such as a shop's Jest tests.
  if (types.isDate(since) && !Number.isNaN(since.getTime())) return since.getTime();
  const parsed = typeof since === 'string' && /^\d{4}-\d\d-\d\d/.test(since) ? parseTime(since, 'UTC') : undefined;
  if (parsed && 'value' in parsed) return Date.parse(parsed.value);
  throw new InvalidCheck('since must be a date, or ISO 8601 text such as 2026-03-02T10:00:00Z');
}

/** EBP and described providers can report a currency outside ISO 4217. If no payment has it, it is probably a slip. */
function decimalsOf(currency: string, orders: readonly Order[]): number {
  const reported = orders.flatMap(({ totals }) => totals[currency] ?? []).map(({ refunded }) => decimalsIn(refunded));
  const decimals = isoDecimals(currency) ?? reported.sort((a, b) => a - b).at(-1);
  if (decimals === undefined) throw new InvalidCheck(`currency ${currency} is not in ISO 4217, and no payment has it`);
  return decimals;
}
