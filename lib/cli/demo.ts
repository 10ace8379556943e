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

/** Sends each source the sample webhooks of one order, and shows the replies and the resulting orders. */
export async function runDemo(deployment: Deployment): Promise<ListedOrder[]> {
  const runId = Date.now().toString(36).slice(-5).toUpperCase();
  const rows = [['SOURCE', 'DELIVERY', 'REPLY', 'EVENT']];
  const orders: ListedOrder[] = [];
  for (const source of deployment.sources.values()) {
    const orderId = `DEMO-${runId}-${orders.length + 1}`;
    for (const [what, { status, result, eventId }] of await sendSamples(deployment, source, orderId)) {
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

/** Writes a totals report to try `reconcile` on. It has the demo's orders, and one more whose webhook never came. */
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
  const lostOrder = rows
    .slice(0, 1)
    .map(([source, orderId, currency]) => [source, `${orderId}-LOST`, currency, '75', '0']);
  const header = ['source', 'orderId', 'currency', 'captured', 'refunded'];
  writeFileSync(path, [header, ...rows, ...lostOrder].map((cells) => `${cells.join()}\n`).join(''));
}

type LabelledReply = [label: string, Reply];

/**
 * Sends a provider's samples with the first one out of order, then a retry and a forgery, and waits for the consumer.
 */
async function sendSamples(deployment: Deployment, source: DeployedSource, orderId: string): Promise<LabelledReply[]> {
  // The demo sets a random key only if the user has set none.
  const keyring = await getKeyring(deployment.secrets, source.secretId);
  if (!keyring?.key) await replaceKey(deployment, source.secretId, randomKey(), 0);
  const credentials = await credentialsOf(deployment, source);

  const samples = Object.entries(source.provider.samples).map(([name, makeSample], index, all) => {
    const minutesAgo = all.length - index;
    const at = new Date(Date.now() - minutesAgo * 60_000);
    return { name, bytes: jsonBytes(makeSample({ orderId, settings: source.settings, at })) };
  });
  const [first, ...rest] = samples;
  if (!first) return [];
  const retried = rest.find(({ name }) => name === 'refund') ?? first;
  const label = (name: string): string => (name === 'refund' ? 'partial refund' : name);

  const replies: LabelledReply[] = [];
  for (const { name, bytes } of rest) replies.push([label(name), await deliver(source, bytes, credentials)]);
  replies.push([`${first.name}, arriving late`, await deliver(source, first.bytes, credentials)]);
  replies.push([`retry of the ${label(retried.name)}`, await deliver(source, retried.bytes, credentials)]);
  replies.push(['forgery', await deliver(source, retried.bytes, { ...credentials, key: randomKey() })]);
  const eventIds = replies.flatMap(([, { eventId }]) => eventId || []);
  await Promise.all(eventIds.map((id) => untilProcessed(deployment, id, 10)));
  return replies;
}
