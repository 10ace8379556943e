// This module has the two checks that depend on the report's period. They are the same for every provider.
//
// - With `--until`, a difference is `newer` if the order has a later event. This applies to all reports.
// - With `--since` and `--until`, an order is `extra` if it was first captured in the period and the file lacks it.
//   This applies only to totals reports.
//
// For example, take a report for March. An order that differs and was refunded on 2 April is `newer`. An order that was
// captured on 15 March and has no row is `extra`.

import { newestOrders } from '../../../lambda/aws/orders/order-queries';
import { getFacts } from '../../../lambda/aws/orders/order-store';
import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import type { Order, OrderKey } from '../../../lambda/domain/order';
import { capturedOf } from '../../../lambda/domain/summary';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { getIndexedEvents } from '../../operator/events/event-queries';
import type { Deployment } from '../../operator/stack/deployment';
import type { Finding } from '../finding';

const ORDERS_AT_ONCE = 16;
const BATCH_SIZE = 200;
/** The listing sizes its pages by the number of orders that its caller expects to read. */
const EXPECTED_ORDERS = 1000;

export interface Period {
  readonly source: string | undefined;
  readonly since: string;
  readonly until: string;
}

/**
 * Gives the provider's times of the order's facts that pass `isWanted`, earliest first. A fact that the provider did
 * not date gets the time at which its event was received.
 */
async function factTimesOf(
  { orders, log }: Deployment,
  order: OrderKey,
  isWanted: (fact: Fact) => boolean,
): Promise<string[]> {
  const facts = factsOfEvents(await getFacts(orders, order)).filter(isWanted);
  const undatedEvents = await getIndexedEvents(
    log,
    facts.flatMap(({ at, eventId = '' }) => (at === null ? eventId : [])),
  );
  return [...facts.flatMap(({ at }) => at ?? []), ...undatedEvents.map(({ receivedAt }) => receivedAt)].sort();
}

/** Checks whether the provider has reported anything about the orders' money that is dated after `until`. */
export async function hasEventAfter(deployment: Deployment, orders: readonly Order[], until: string): Promise<boolean> {
  const isAboutMoney = ({ kind }: Fact): boolean => kind !== 'amendment' && kind !== 'reference';
  const times = await mapLimited(orders, ORDERS_AT_ONCE, (order) => factTimesOf(deployment, order, isAboutMoney));
  return times.flat().some((time) => time > until);
}

/** Finds the orders that were first captured in the period, and that the file does not have. */
export async function extraOrders(
  deployment: Deployment,
  { source, since, until }: Period,
  isInFile: (order: OrderKey) => boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const isCapture = (fact: Fact): boolean => fact.kind === 'capture' && fact.state !== 'failed';
  async function check(order: Order): Promise<void> {
    const [firstCapturedAt] = await factTimesOf(deployment, order, isCapture);
    if (firstCapturedAt === undefined || firstCapturedAt < since || firstCapturedAt >= until) return;
    const currencies = Object.keys(order.totals);
    const currency = currencies.find((each) => order.totals[each]?.captured) ?? currencies[0] ?? '';
    const captured = capturedOf(order, currency);
    if (captured !== null && Number(captured) === 0) return;
    findings.push({
      result: 'extra',
      line: null,
      source: order.source,
      orderId: order.orderId,
      reference: order.reference,
      currency,
      what: 'captured',
      file: null,
      payhook: captured,
      reason: null,
    });
  }

  // Orders are listed by their last change. An order that was captured in the period last changed no earlier than
  // `since`.
  let batch: Order[] = [];
  for await (const { order } of newestOrders(deployment.orders, { source, since }, EXPECTED_ORDERS)) {
    if (isInFile(order)) continue;
    batch.push(order);
    if (batch.length < BATCH_SIZE) continue;
    await mapLimited(batch, ORDERS_AT_ONCE, check);
    batch = [];
  }
  await mapLimited(batch, ORDERS_AT_ONCE, check);
  return findings;
}
