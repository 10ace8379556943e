import type { ListedOrder } from '../../lambda/aws/orders/order-queries';
import type { EventSummary } from '../../lambda/domain/event';
import { type Order, type Totals, unreviewed } from '../../lambda/domain/order';
import type { OrderNeedingAttention } from '../operator/orders/attention';
import type { Layout } from './listing';

/** Returns a time without its milliseconds, or `-` if there is no time. */
export function shortTime(time: string | null): string {
  return time ? `${time.slice(0, 19)}Z` : '-';
}

/** Shortens a list of ids for a table's cell, as in `ORD_1 and 4 more`. */
export function someOf(ids: readonly string[]): string {
  if (ids.length > 2) return `${ids[0]} and ${ids.length - 1} more`;
  return ids.join(', ') || '-';
}

export const EVENT_LAYOUT: Layout<EventSummary> = {
  json: (event) => event,
  table: {
    RECEIVED: ({ receivedAt }) => shortTime(receivedAt),
    ID: ({ id }) => id,
    SOURCE: ({ source }) => source,
    TYPE: ({ type }) => type ?? '-',
    STATUS: ({ status }) => status,
    ORDERS: ({ orderIds }) => someOf(orderIds),
    ORIGIN: ({ origin }) => origin,
    REASON: ({ reason }) => reason ?? '',
  },
  csvHeader: ['id', 'source', 'type', 'status', 'receivedAt', 'occurredAt', 'orderIds', 'reason', 'erasedAt', 'origin'],
  csv: ({ id, source, type, status, receivedAt, occurredAt, orderIds, reason, erasedAt = null, origin }) => [
    [id, source, type, status, receivedAt, occurredAt, orderIds.join(' '), reason, erasedAt, origin],
  ],
};

/** Returns one of the order's totals in each currency in which it is known, as in `12.00 EUR, 500 JPY`. */
function amounts({ totals }: Order, which: keyof Totals): string {
  const known = Object.entries(totals).filter(([, sums]) => sums[which] !== null);
  return known.map(([currency, sums]) => `${sums[which]} ${currency}`).join(', ') || '-';
}

export function statusText({ status, processing, test }: Order): string {
  const remarks = [...(processing ? ['processing'] : []), ...(test ? ['test'] : [])];
  return remarks.length > 0 ? `${status} (${remarks.join(', ')})` : status;
}

export function anomaliesText({ anomalies, reviewed }: Order): string {
  return anomalies.map((anomaly) => (reviewed.includes(anomaly) ? `${anomaly} (reviewed)` : anomaly)).join(', ');
}

/** An order has one CSV row for each currency, so that an amount column has nothing but numbers. */
function orderRows({ order }: ListedOrder): (string | null)[][] {
  const { source, orderId, status, totals, anomalies, version, reference } = order;
  const byCurrency: [currency: string | null, Partial<Totals>][] = Object.entries(totals);
  // An order with no totals still gets a row.
  if (byCurrency.length === 0) byCurrency.push([null, {}]);
  return byCurrency.map(([currency, { captured, refundPending, refunded, disputed, chargedBack, net }]) =>
    [
      source,
      orderId,
      status,
      currency,
      captured,
      refundPending,
      refunded,
      anomalies.join(' '),
      String(version),
      disputed,
      chargedBack,
      net,
      reference,
    ].map((cell) => cell ?? null),
  );
}

const ORDER_HEADER = [
  'source',
  'orderId',
  'status',
  'currency',
  'captured',
  'refundPending',
  'refunded',
  'anomalies',
  'version',
  'disputed',
  'chargedBack',
  'net',
  'reference',
];

/** These columns come last in every list of orders, so that the columns of earlier versions keep their positions. */
const TRAILING_HEADER = ['processing', 'aliases', 'paidAt', 'test', 'linked'];
const trailingCells = ({ order }: ListedOrder): (string | null)[] => [
  String(order.processing),
  order.aliases.join(' '),
  order.paidAt,
  String(order.test),
  String(order.linked),
];

export const ORDER_LAYOUT: Layout<ListedOrder> = {
  json: ({ order }) => order,
  table: {
    CHANGED: ({ changedAt }) => shortTime(changedAt),
    SOURCE: ({ order }) => order.source,
    ORDER: ({ order }) => order.orderId,
    REFERENCE: ({ order }) => order.reference ?? '-',
    STATUS: ({ order }) => statusText(order),
    CAPTURED: ({ order }) => amounts(order, 'captured'),
    'REFUND PENDING': ({ order }) => amounts(order, 'refundPending'),
    REFUNDED: ({ order }) => amounts(order, 'refunded'),
    'CHARGED BACK': ({ order }) => amounts(order, 'chargedBack'),
    NET: ({ order }) => amounts(order, 'net'),
    ANOMALIES: ({ order }) => anomaliesText(order),
  },
  ifAny: ['REFERENCE', 'REFUND PENDING', 'REFUNDED', 'CHARGED BACK', 'ANOMALIES'],
  csvHeader: [...ORDER_HEADER, ...TRAILING_HEADER],
  numeric: [
    'captured',
    'refundPending',
    'refunded',
    'version',
    'disputed',
    'chargedBack',
    'net',
    'processing',
    'test',
    'linked',
  ],
  csv: (row) => orderRows(row).map((cells) => [...cells, ...trailingCells(row)]),
};

export const ATTENTION_LAYOUT: Layout<OrderNeedingAttention> = {
  json: ({ order, attention, respondBy }) => ({ ...order, attention, respondBy }),
  table: {
    CHANGED: ({ changedAt }) => shortTime(changedAt),
    SOURCE: ({ order }) => order.source,
    ORDER: ({ order }) => order.orderId,
    REFERENCE: ({ order }) => order.reference ?? '-',
    STATUS: ({ order }) => statusText(order),
    'RESPOND BY': ({ respondBy }) => shortTime(respondBy),
    WHY: ({ order, attention }) =>
      attention.flatMap((reason) => (reason === 'anomaly' ? unreviewed(order) : reason)).join(', '),
  },
  ifAny: ['REFERENCE', 'RESPOND BY'],
  csvHeader: [...ORDER_HEADER, 'attention', 'respondBy', ...TRAILING_HEADER],
  numeric: ORDER_LAYOUT.numeric,
  csv: (row) =>
    orderRows(row).map((cells) => [...cells, row.attention.join(' '), row.respondBy, ...trailingCells(row)]),
};
