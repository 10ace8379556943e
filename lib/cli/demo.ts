import { writeFileSync } from 'node:fs';
import { getKeyring } from '../../lambda/aws/keys/secrets';
import type { ListedOrder } from '../../lambda/aws/orders/order-queries';
import { getOrder } from '../../lambda/aws/orders/order-store';
import { untilProcessed } from '../operator/events/events';
import { deliver, jsonBytes, type Reply, randomKey } from '../operator/sources/deliveries';
import { credentialsOf, replaceKey } from '../operator/sources/keys';
import type { DeployedSource, Deployment } from '../operator/stack/deployment';
import { ORDER_LAYOUT } from './layouts';
import { Listing } from './listing';
import { print, printTable } from './terminal';

/** Sends each source a short story of one order, and shows the replies and the orders. */
export async function runDemo(deployment: Deployment): Promise<ListedOrder[]> {
  const run = Date.now().toString(36).slice(-5).toUpperCase();
  const rows = [['SOURCE', 'DELIVERY', 'REPLY', 'EVENT']];
  const orders: ListedOrder[] = [];
  for (const source of deployment.sources.values()) {
    const orderId = `DEMO-${run}-${orders.length + 1}`;
    for (const [what, { status, result, eventId }] of await tell(deployment, source, orderId)) {
      rows.push([source.name, what, `${status} ${result ?? 'refused'}`, eventId ?? '-']);
    }
    const order = await getOrder(deployment.orders, { source: source.name, orderId });
    if (order) orders.push({ order, changedAt: new Date().toISOString() });
  }
  await printTable(rows);
  await print('');
  const { CHANGED: _, ...table } = ORDER_LAYOUT.table;
  await new Listing({ ...ORDER_LAYOUT, table }, {}).write(orders);
  return orders;
}

/** A table of totals to try `reconcile` on: the demo's orders, and one more whose webhook never came. */
export function writeDemoReport(path: string, orders: readonly ListedOrder[]): void {
  const rows = orders.flatMap(({ order: { source, orderId, totals } }) =>
    Object.entries(totals).map(([currency, { captured, refunded, chargedBack }]) => [
      source,
      orderId,
      currency,
      captured ?? chargedBack,
      refunded,
    ]),
  );
  const lost = rows.slice(0, 1).map(([source, orderId, currency]) => [source, `${orderId}-LOST`, currency, '75', '0']);
  const header = ['source', 'orderId', 'currency', 'captured', 'refunded'];
  writeFileSync(path, [header, ...rows, ...lost].map((cells) => `${cells.join()}\n`).join(''));
}

async function tell(deployment: Deployment, source: DeployedSource, orderId: string): Promise<[string, Reply][]> {
  // A key that the user has set stays.
  if (!(await getKeyring(deployment.secrets, source.secretId))?.key) {
    await replaceKey(deployment, source.secretId, randomKey(), 0);
  }
  const key = await credentialsOf(deployment, source);

  const steps = Object.entries(source.provider.samples).map(([name, make], step, all) => ({
    name,
    bytes: jsonBytes(
      make({ orderId, settings: source.settings, at: new Date(Date.now() - (all.length - step) * 60_000) }),
    ),
  }));
  const [first, ...rest] = steps;
  if (!first) return [];
  const repeated = rest.find(({ name }) => name === 'refund') ?? first;
  const label = (name: string): string => (name === 'refund' ? 'partial refund' : name);

  const replies: [string, Reply][] = [];
  for (const { name, bytes } of rest) replies.push([label(name), await deliver(source, bytes, key)]);
  replies.push([`${first.name}, arriving late`, await deliver(source, first.bytes, key)]);
  replies.push([`retry of the ${label(repeated.name)}`, await deliver(source, repeated.bytes, key)]);
  replies.push(['forgery', await deliver(source, repeated.bytes, { ...key, key: randomKey() })]);
  await Promise.all(replies.map(([, { eventId }]) => eventId && untilProcessed(deployment, eventId, 10)));
  return replies;
}
