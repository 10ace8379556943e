import { take } from '../../../lambda/aws/client/index-reads';
import type { Table } from '../../../lambda/aws/client/table';
import { type ListedOrder, newestOrders, type OrderFilter } from '../../../lambda/aws/orders/order-queries';
import { keyText, type OrderStatus, openDisputes, unreviewed } from '../../../lambda/domain/order';
import { sortedBy } from '../../../lambda/domain/ranking';

const DAY = 86_400_000;

/** A hold runs out after about a week, and a refund that takes two has probably been lost. */
const STALE_AFTER_DAYS: Partial<Record<OrderStatus, number>> = { authorized: 7, refund_in_progress: 14 };
/** A bank debit can take that long. */
const PROCESSING_DAYS = 14;

export type Need = 'overdue' | 'open_dispute' | 'anomaly' | 'stale';

export interface NeedyOrder extends ListedOrder {
  readonly attention: readonly Need[];
  /** The nearest deadline of its open disputes that is still ahead, or else the first that has passed. */
  readonly respondBy: string | null;
}

/** In the order in which they are listed, each with its words. */
export const KINDS = {
  answerable: 'disputes that can still be answered',
  overdue: 'overdue disputes',
  anomalies: 'anomalies',
  lapsed: 'stale authorizations',
  slow: 'stale refunds',
} as const;
export type Kind = keyof typeof KINDS;

/** Up to `count` orders of each kind. One order can be of several. Only the disputes are all read. */
export async function needingAttention(
  orders: Table,
  filter: OrderFilter,
  count: number,
): Promise<Record<Kind, NeedyOrder[]>> {
  const now = Date.now();
  async function* needy(need: Need, more: OrderFilter, expected = count): AsyncGenerator<NeedyOrder> {
    for await (const listed of newestOrders(orders, { ...filter, ...more }, expected)) {
      const found = needsOf(listed, now);
      if (found.attention.includes(need)) yield found;
    }
  }
  async function stale(status: OrderStatus): Promise<NeedyOrder[]> {
    const until = new Date(now - (STALE_AFTER_DAYS[status] ?? 0) * DAY).toISOString();
    const wanted = (filter.status ?? status) === status && (filter.since ?? '') < until;
    return wanted ? take(needy('stale', { status, until }), count) : [];
  }
  const [disputed, odd, lapsed, slow] = await Promise.all([
    take(needy('open_dispute', { toReview: 'disputes' }, 1000)),
    take(needy('anomaly', { toReview: 'anomalies' }), count),
    stale('authorized'),
    stale('refund_in_progress'),
  ]);
  const byDeadline = sortedBy(disputed, ({ respondBy }) => [respondBy ?? '~']);
  const hasPassed = ({ respondBy }: NeedyOrder): boolean => Date.parse(respondBy ?? '') < now;
  const anomalies = [...odd, ...disputed.filter(({ attention }) => attention.includes('anomaly'))];
  return {
    answerable: byDeadline.filter((order) => !hasPassed(order)).slice(0, count),
    overdue: byDeadline.filter(hasPassed).reverse().slice(0, count),
    anomalies: sortedBy(anomalies, ({ changedAt }) => [changedAt])
      .reverse()
      .slice(0, count),
    lapsed,
    slow,
  };
}

/** One list of at most `limit` orders, in which the kinds take turns for the places, and the kinds that have more. */
export function firstPage(kinds: Record<Kind, NeedyOrder[]>, limit: number): { rows: NeedyOrder[]; more: Kind[] } {
  const keyOf = ({ order }: NeedyOrder): string => keyText(order);
  const all = Object.values(kinds).flatMap((orders) => orders.map((order, place) => ({ order, place })));
  const inTurn = sortedBy(all, ({ place }) => [place]).map(({ order }) => keyOf(order));
  const shown = new Set([...new Set(inTurn)].slice(0, limit));
  const rows = new Map(all.filter(({ order }) => shown.has(keyOf(order))).map(({ order }) => [keyOf(order), order]));
  const more = (Object.keys(KINDS) as Kind[]).filter((kind) => kinds[kind].some((order) => !shown.has(keyOf(order))));
  return { rows: [...rows.values()], more };
}

export function isStale({ order, changedAt }: ListedOrder, now: number): boolean {
  const days = order.processing ? PROCESSING_DAYS : STALE_AFTER_DAYS[order.status];
  return days !== undefined && now - Date.parse(changedAt) >= days * DAY;
}

function needsOf(listed: ListedOrder, now: number): NeedyOrder {
  const { order, changedAt, staleReviewed } = listed;
  const open = openDisputes(order);
  const deadlines = open.flatMap((dispute) => dispute.respondBy ?? []).sort();
  const ahead = deadlines.find((deadline) => Date.parse(deadline) >= now);
  const needs: Record<Need, boolean> = {
    overdue: deadlines.length > 0 && deadlines[0] !== ahead,
    open_dispute: open.length > 0,
    anomaly: unreviewed(order).length > 0,
    stale: isStale(listed, now) && !staleReviewed,
  };
  const attention = (Object.keys(needs) as Need[]).filter((need) => needs[need]);
  return { order, changedAt, respondBy: ahead ?? deadlines[0] ?? null, attention };
}
