import { getFacts, getOrder } from '../../../lambda/aws/orders/order-store';
import type { EventSummary } from '../../../lambda/domain/event';
import { type Fact, ofKind } from '../../../lambda/domain/fact';
import type { Order, OrderKey } from '../../../lambda/domain/order';
import { sortedBy } from '../../../lambda/domain/ranking';
import { UserError } from '../../user-error';
import { listEvents } from '../events/events';
import type { Deployment } from '../stack/deployment';

export interface TimelineEntry extends Omit<EventSummary, 'source' | 'orderIds'> {
  /** What the event contributes to this order. */
  readonly facts: readonly Fact[];
  /** Set on an amendment that a later one has withdrawn. */
  readonly withdrawn?: true;
}

export interface OrderWithTimeline extends Order {
  /** Oldest first, by the provider's time where there is one. */
  readonly timeline: readonly TimelineEntry[];
}

export async function orderWithTimeline(deployment: Deployment, key: OrderKey): Promise<OrderWithTimeline> {
  const { source, orderId } = key;
  const order = await getOrder(deployment.orders, key);
  const facts = new Map((await getFacts(deployment.orders, key)).map((entry) => [entry.eventId, entry.facts]));
  const undone = new Set(
    ofKind([...facts.values()].flat(), 'amendment').flatMap((fact) => (fact.sets === 'undone' ? fact.id : [])),
  );
  const timeline: TimelineEntry[] = [];
  for await (const { id, type, status, receivedAt, occurredAt, reason, erasedAt, origin } of listEvents(
    deployment,
    { source, order: orderId },
    1000,
  )) {
    timeline.push({
      id,
      type,
      status,
      receivedAt,
      occurredAt,
      reason,
      erasedAt,
      facts: facts.get(id) ?? [],
      origin,
      ...(undone.has(id) && { withdrawn: true }),
    });
  }
  if (order)
    return {
      ...order,
      timeline: sortedBy(timeline, (entry) => [entry.occurredAt ?? entry.receivedAt, entry.receivedAt]),
    };
  const hint =
    timeline.length > 0
      ? 'Events name it, though: `payhook events` finds them with --order.'
      : 'Ids are matched exactly.';
  throw new UserError(`There is no order ${orderId} of ${source} in ${deployment.title}. ${hint}`);
}
