import { take } from '../../../lambda/aws/client/index-reads';
import type { Table } from '../../../lambda/aws/client/table';
import { type ListedOrder, newestOrders, type OrderFilter } from '../../../lambda/aws/orders/order-queries';
import { keyText, type OrderStatus, openDisputes, unreviewed } from '../../../lambda/domain/order';
import { sortedBy } from '../../../lambda/domain/ranking';

const DAY_MS = 86_400_000;

/** An authorization hold expires after about a week, and a refund that takes two weeks has probably been lost. */
const STALE_AFTER_DAYS: Partial<Record<OrderStatus, number>> = { authorized: 7, refund_in_progress: 14 };
/** A payment that is `processing` gets longer than a hold, because a bank debit can take two weeks. */
const PROCESSING_DAYS = 14;

/** This text sorts after every time, so a dispute without a deadline is listed last. */
const NO_DEADLINE = '~';

type AttentionReason = 'overdue' | 'open_dispute' | 'anomaly' | 'stale';

/** An order, with the reasons why it needs attention. */
export interface OrderNeedingAttention extends ListedOrder {
  readonly attention: readonly AttentionReason[];
  /** The nearest deadline of the order's open disputes that is still ahead, or else the earliest that has passed. */
  readonly respondBy: string | null;
}

/** The kinds of orders that need attention, in the order in which they are listed, each with its name in messages. */
export const KIND_LABELS = {
  answerable: 'disputes that can still be answered',
  overdue: 'overdue disputes',
  anomalies: 'anomalies',
  lapsed: 'stale authorizations',
  slow: 'stale refunds',
} as const;
export type AttentionKind = keyof typeof KIND_LABELS;

/**
 * Returns up to `count` orders of each kind. One order can be of several kinds. All orders with an open dispute are
 * read, because they have to be sorted by deadline. The other reads stop at `count`.
 */
export async function needingAttention(
  orders: Table,
  filter: OrderFilter,
  count: number,
): Promise<Record<AttentionKind, OrderNeedingAttention[]>> {
  const now = Date.now();
  async function* ordersWith(
    reason: AttentionReason,
    narrower: OrderFilter,
    expected = count,
  ): AsyncGenerator<OrderNeedingAttention> {
    for await (const listed of newestOrders(orders, { ...filter, ...narrower }, expected)) {
      const order = withAttention(listed, now);
      if (order.attention.includes(reason)) yield order;
    }
  }
  async function staleOrders(status: OrderStatus): Promise<OrderNeedingAttention[]> {
    const until = new Date(now - (STALE_AFTER_DAYS[status] ?? 0) * DAY_MS).toISOString();
    const wantsOtherStatus = filter.status !== undefined && filter.status !== status;
    const wantsOnlyNewer = filter.since !== undefined && filter.since >= until;
    if (wantsOtherStatus || wantsOnlyNewer) return [];
    return take(ordersWith('stale', { status, until }), count);
  }
  const [disputed, anomalous, staleAuthorizations, staleRefunds] = await Promise.all([
    take(ordersWith('open_dispute', { toReview: 'disputes' }, 1000)),
    take(ordersWith('anomaly', { toReview: 'anomalies' }), count),
    staleOrders('authorized'),
    staleOrders('refund_in_progress'),
  ]);

  const byDeadline = sortedBy(disputed, ({ respondBy }) => [respondBy ?? NO_DEADLINE]);
  const isOverdue = ({ respondBy }: OrderNeedingAttention): boolean =>
    respondBy !== null && Date.parse(respondBy) < now;
  // The index lists an order with an open dispute only under disputes, even if it has an anomaly too.
  const allAnomalous = [...anomalous, ...disputed.filter(({ attention }) => attention.includes('anomaly'))];
  const anomalousNewestFirst = sortedBy(allAnomalous, ({ changedAt }) => [changedAt]).reverse();
  return {
    answerable: byDeadline.filter((order) => !isOverdue(order)).slice(0, count),
    overdue: byDeadline.filter(isOverdue).reverse().slice(0, count),
    anomalies: anomalousNewestFirst.slice(0, count),
    lapsed: staleAuthorizations,
    slow: staleRefunds,
  };
}

/**
 * Merges the kinds into one list of at most `limit` orders. The kinds share the places evenly: the first order of each
 * kind gets a place, then the second of each, and so on. `more` has the kinds of which some order got no place.
 */
export function firstPage(
  kinds: Record<AttentionKind, OrderNeedingAttention[]>,
  limit: number,
): { rows: OrderNeedingAttention[]; more: AttentionKind[] } {
  const keyOf = ({ order }: OrderNeedingAttention): string => keyText(order);
  const ranked = Object.values(kinds).flatMap((orders) => orders.map((order, rank) => ({ order, rank })));
  const keysByRank = new Set(sortedBy(ranked, ({ rank }) => [rank]).map(({ order }) => keyOf(order)));
  const shownKeys = new Set([...keysByRank].slice(0, limit));
  const isShown = (order: OrderNeedingAttention): boolean => shownKeys.has(keyOf(order));

  // The rows stay grouped by kind. An order of several kinds is listed once, under the first of them.
  const rows = new Map<string, OrderNeedingAttention>();
  for (const { order } of ranked) if (isShown(order)) rows.set(keyOf(order), order);
  const more = (Object.keys(KIND_LABELS) as AttentionKind[]).filter((kind) => !kinds[kind].every(isShown));
  return { rows: [...rows.values()], more };
}

export function isStale({ order, changedAt }: ListedOrder, now: number): boolean {
  const days = order.processing ? PROCESSING_DAYS : STALE_AFTER_DAYS[order.status];
  return days !== undefined && now - Date.parse(changedAt) >= days * DAY_MS;
}

function withAttention(listed: ListedOrder, now: number): OrderNeedingAttention {
  const { order, changedAt, staleReviewed } = listed;
  const disputes = openDisputes(order);
  const deadlines = disputes.flatMap((dispute) => dispute.respondBy ?? []).sort();
  const [earliest] = deadlines;
  const nextAhead = deadlines.find((deadline) => Date.parse(deadline) >= now);
  const hasMissedDeadline = earliest !== undefined && earliest !== nextAhead;

  const attention: AttentionReason[] = [];
  if (hasMissedDeadline) attention.push('overdue');
  if (disputes.length > 0) attention.push('open_dispute');
  if (unreviewed(order).length > 0) attention.push('anomaly');
  if (isStale(listed, now) && !staleReviewed) attention.push('stale');
  return { order, changedAt, respondBy: nextAhead ?? earliest ?? null, attention };
}
