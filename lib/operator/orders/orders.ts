import { getFacts, getOrder } from '../../../lambda/aws/orders/order-store';
import type { EventSummary } from '../../../lambda/domain/event';
import { type Fact, ofKind } from '../../../lambda/domain/fact';
import type { Order, OrderKey } from '../../../lambda/domain/order';
import { sortedBy } from '../../../lambda/domain/ranking';
import { UserError } from '../../user-error';
import { listEvents } from '../events/events';
import type { Deployment } from '../stack/deployment';

export interface TimelineEntry extends Omit<EventSummary, 'source' | 'orderIds'> {
  /** The facts that the event gives this order. */
  readonly facts: readonly Fact[];
  /** This is set on an amendment that a later amendment has withdrawn. */
  readonly withdrawn?: true;
}

export interface OrderWithTimeline extends Order {
  /** The order's events, oldest first: by the provider's time if an event has one, and else by the time of receipt. */
  readonly timeline: readonly TimelineEntry[];
}

/** Reads an order and all events that name it. Throws if there is no such order. */
export async function orderWithTimeline(deployment: Deployment, key: OrderKey): Promise<OrderWithTimeline> {
  const order = await getOrder(deployment.orders, key);
  const timeline = await timelineOf(deployment, key);
  if (order) return { ...order, timeline };
  const hint =
    timeline.length > 0
      ? 'Events name it, though: `payhook events` finds them with --order.'
      : 'Ids are matched exactly.';
  throw new UserError(`There is no order ${key.orderId} of ${key.source} in ${deployment.title}. ${hint}`);
}

async function timelineOf(deployment: Deployment, key: OrderKey): Promise<TimelineEntry[]> {
  const storedFacts = await getFacts(deployment.orders, key);
  const factsByEvent = new Map(storedFacts.map(({ eventId, facts }) => [eventId, facts]));
  const amendments = ofKind([...factsByEvent.values()].flat(), 'amendment');
  const withdrawnIds = new Set(amendments.flatMap((fact) => (fact.sets === 'undone' ? fact.id : [])));

  const timeline: TimelineEntry[] = [];
  for await (const event of listEvents(deployment, { source: key.source, order: key.orderId }, 1000)) {
    const { id, type, status, receivedAt, occurredAt, reason, erasedAt, origin } = event;
    const facts = factsByEvent.get(id) ?? [];
    const entry = { id, type, status, receivedAt, occurredAt, reason, erasedAt, facts, origin };
    timeline.push(withdrawnIds.has(id) ? { ...entry, withdrawn: true } : entry);
  }
  return sortedBy(timeline, ({ occurredAt, receivedAt }) => [occurredAt ?? receivedAt, receivedAt]);
}
