import { take } from '../../lambda/aws/client/index-reads';
import type { Table } from '../../lambda/aws/client/table';
import { type ListedOrder, newestOrders, type OrderFilter } from '../../lambda/aws/orders/order-queries';
import { type OrderStatus, openDisputes, unreviewed } from '../../lambda/domain/order';
import { sortedBy } from '../../lambda/domain/ranking';

const DAY = 86_400_000;

/** A hold runs out after about a week, and a refund that takes two has probably been lost. */
const STALE_AFTER_DAYS = [
  ['authorized', 7],
  ['refund_in_progress', 14],
] as const satisfies [OrderStatus, number][];

/** A bank debit can take that long. */
const PROCESSING_DAYS = 14;

export type Need = 'overdue' | 'open_dispute' | 'anomaly' | 'stale';

export interface NeedyOrder extends ListedOrder {
  readonly attention: readonly Need[];
  /** The nearest deadline of its open disputes. */
  readonly respondBy: string | null;
}

/** Open disputes by their deadlines, then anomalies, then stale orders. Only the disputes are all read at once. */
export async function* needingAttention(
  orders: Table,
  filter: OrderFilter,
  expected: number,
): AsyncGenerator<NeedyOrder> {
  const now = Date.now();
  const disputed = await take(
    newestOrders(orders, { ...filter, toReview: 'disputes' }, 1000),
    Number.POSITIVE_INFINITY,
  );
  const stale = STALE_AFTER_DAYS.filter(([status]) => (filter.status ?? status) === status).map(([status, days]) => ({
    ...filter,
    status,
    until: new Date(now - days * DAY).toISOString(),
  }));
  const streams = [
    sortedBy(
      disputed.map((listed) => needsOf(listed, now)),
      ({ respondBy }) => [respondBy ?? '~'],
    ),
    ...[{ ...filter, toReview: 'anomalies' as const }, ...stale.filter(({ since = '', until }) => since < until)].map(
      (each) => newestOrders(orders, each, expected),
    ),
  ];
  const seen = new Set<string>();
  for (const stream of streams) {
    for await (const listed of stream) {
      const [needy, key] = [needsOf(listed, now), `${listed.order.source} ${listed.order.orderId}`];
      if (needy.attention.length > 0 && !seen.has(key)) yield needy;
      seen.add(key);
    }
  }
}

function needsOf({ order, changedAt }: ListedOrder, now: number): NeedyOrder {
  const open = openDisputes(order);
  const [respondBy = null] = open.flatMap((dispute) => dispute.respondBy ?? []).sort();
  const needs: Record<Need, boolean> = {
    overdue: respondBy !== null && Date.parse(respondBy) < now,
    open_dispute: open.length > 0,
    anomaly: unreviewed(order).length > 0,
    stale: STALE_AFTER_DAYS.some(
      ([status, days]) =>
        order.status === status && now - Date.parse(changedAt) >= (order.processing ? PROCESSING_DAYS : days) * DAY,
    ),
  };
  return { order, changedAt, respondBy, attention: (Object.keys(needs) as Need[]).filter((need) => needs[need]) };
}
