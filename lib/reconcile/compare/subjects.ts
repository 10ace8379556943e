import { take } from '../../../lambda/aws/client/index-reads';
import type { Table } from '../../../lambda/aws/client/table';
import { getOrders } from '../../../lambda/aws/orders/order-queries';
import { type Listing, listedUnder } from '../../../lambda/aws/orders/references';
import { keyText, MAX_ID_BYTES, type Order, type OrderKey } from '../../../lambda/domain/order';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import type { Deployment } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import { UsageError } from '../../user-error';
import type { Claim, Subject } from '../claim';
import type { ReadReport } from '../report/read-report';

const QUERIES_AT_ONCE = 10;

/** The source of the rows that name none. Undefined where each row does, or references are held against all sources. */
export async function sourceFor(
  deployment: Deployment,
  { report, columns }: ReadReport,
  named: string | undefined,
): Promise<string | undefined> {
  const all = await knownSources(deployment);
  const providerOf = (name: string): string | undefined => deployment.sources.get(name)?.providerName;
  if (named !== undefined) {
    if (!all.includes(named))
      throw new UsageError(`There is no source of that name. The sources are ${all.join(', ')}.`);
    if (!report.provider || report.provider === (providerOf(named) ?? report.provider)) return named;
    throw new UsageError(`The file is ${report.title}, and the provider of ${named} is ${providerOf(named)}.`);
  }
  if (columns.has('source') || !(columns.has('orderId') || columns.has('alias'))) return undefined;
  const fitting = [...deployment.sources.keys()].filter(
    (name) => (report.provider ?? providerOf(name)) === providerOf(name),
  );
  if (fitting.length === 1) return fitting[0];
  if (fitting.length === 0)
    throw new UsageError(
      `The file is ${report.title}, and the stack has no source of that provider. Name a removed one with --source.`,
    );
  throw new UsageError(
    `The file does not say which source its ids are of. Add --source with one of ${fitting.join(', ')}.`,
  );
}

export function withSource(claim: Claim, usual: string | undefined, all: readonly string[]): Claim {
  const { source: named, problem } = claim;
  const source = named === undefined ? usual : [named, named.toLowerCase()].find((each) => all.includes(each));
  if (source === named && (source !== undefined || claim.orderId === undefined)) return claim;
  if (source !== undefined) return { ...claim, source };
  const reason =
    named === undefined
      ? 'it names no source. Add --source'
      : 'the stack has no source of that name. If the column means something else, add --column source=';
  return { ...claim, problem: problem ?? reason };
}

/** As in the file, and then as a spreadsheet may have padded it. `payhook orders --csv` escapes control characters. */
function spellingsOf({ orderId, reference = '', spelt }: Subject): string[] {
  if (spelt === undefined) return [orderId ?? reference];
  const unescaped = spelt.replace(/\\u([\da-f]{4})/g, (_, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  return [...new Set([spelt, unescaped.toWellFormed(), orderId ?? reference])].filter(
    (text) => Buffer.byteLength(text) <= MAX_ID_BYTES,
  );
}

/** For each subject its orders: one at most for an id, and all its payments for a reference. It reads them in batches. */
export async function ordersOf(table: Table, subjects: readonly Subject[]): Promise<Order[][]> {
  const under = (listing: Listing, text: string): Promise<OrderKey[]> => take(listedUnder(table, listing, text));
  async function keysOf(subject: Subject): Promise<OrderKey[]> {
    const { source = '', orderId, byAlias } = subject;
    const keys = orderId === undefined ? [] : spellingsOf(subject).map((text) => ({ source, orderId: text }));
    if (orderId === undefined) for (const text of spellingsOf(subject)) keys.push(...(await under('reference', text)));
    else if (byAlias) keys.push(...(await under('alias', orderId)));
    return keys.filter((key) => key.source === (subject.source ?? key.source));
  }
  const keys = await mapLimited(subjects, QUERIES_AT_ONCE, keysOf);
  const read = await getOrders(table, keys.flat());
  const byKey = new Map(read.map((order) => [keyText(order), order]));
  return subjects.map((subject, i) => {
    const orders = keys[i]?.flatMap((key) => byKey.get(keyText(key)) ?? []) ?? [];
    const isNamed = ({ orderId, reference, aliases }: Order, text: string): boolean =>
      subject.orderId === undefined
        ? reference === text
        : orderId === text || (subject.byAlias === true && aliases.includes(text));
    const found = spellingsOf(subject).map((text) => [...new Set(orders.filter((order) => isNamed(order, text)))]);
    return found.find((some) => some.length > 0)?.slice(0, subject.orderId === undefined ? undefined : 1) ?? [];
  });
}
