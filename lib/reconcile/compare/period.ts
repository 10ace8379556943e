import { newestOrders } from '../../../lambda/aws/orders/order-queries';
import { getFacts } from '../../../lambda/aws/orders/order-store';
import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import type { Order, OrderKey } from '../../../lambda/domain/order';
import { capturedOf } from '../../../lambda/domain/summary';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { getIndexedEvents } from '../../operator/events/event-queries';
import type { Deployment } from '../../operator/stack/deployment';
import type { Finding } from '../finding';

const AT_ONCE = 16;
const BATCH = 200;

export interface Period {
  readonly source: string | undefined;
  readonly since: string;
  readonly until: string;
}

/** The provider's times of those facts that are `wanted`. One that it has not dated is taken to be of when it came. */
async function timesOf(
  { orders, log }: Deployment,
  order: OrderKey,
  wanted: (fact: Fact) => boolean,
): Promise<string[]> {
  const facts = factsOfEvents(await getFacts(orders, order)).filter(wanted);
  const undated = await getIndexedEvents(
    log,
    facts.flatMap(({ at, eventId = '' }) => (at === null ? eventId : [])),
  );
  return [...facts.flatMap(({ at }) => at ?? []), ...undated.map(({ receivedAt }) => receivedAt)].sort();
}

/** Whether the provider has told of the order's money since. */
export async function hasNewsAfter(deployment: Deployment, orders: readonly Order[], until: string): Promise<boolean> {
  const ofMoney = ({ kind }: Fact): boolean => kind !== 'amendment' && kind !== 'reference';
  const times = await mapLimited(orders, AT_ONCE, (order) => timesOf(deployment, order, ofMoney));
  return times.flat().some((time) => time > until);
}

/** The orders that were first captured in the period, and that the file does not have. */
export async function extraOrders(
  deployment: Deployment,
  { source, since, until }: Period,
  isInFile: (order: OrderKey) => boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  async function check(order: Order): Promise<void> {
    const [first] = await timesOf(deployment, order, (fact) => fact.kind === 'capture' && fact.state !== 'failed');
    if (first === undefined || first < since || first >= until) return;
    const currencies = Object.keys(order.totals);
    const currency = currencies.find((each) => order.totals[each]?.captured) ?? currencies[0] ?? '';
    const [payhook, { orderId, reference }] = [capturedOf(order, currency), order];
    if (payhook !== null && Number(payhook) === 0) return;
    const subject = { line: null, source: order.source, orderId, reference, currency };
    findings.push({ result: 'extra', ...subject, what: 'captured', file: null, payhook, reason: null });
  }
  // An order has changed no earlier than its capture.
  let batch: Order[] = [];
  for await (const { order } of newestOrders(deployment.orders, { source, since }, 1000)) {
    if (isInFile(order) || batch.push(order) < BATCH) continue;
    await mapLimited(batch, AT_ONCE, check);
    batch = [];
  }
  await mapLimited(batch, AT_ONCE, check);
  return findings;
}
