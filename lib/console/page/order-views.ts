import type { ListedOrder } from '../../../lambda/aws/orders/order-queries';
import { type Dispute, ORDER_STATUSES, type Order, type Totals, unreviewed } from '../../../lambda/domain/order';
import { describeFact } from '../../operator/describe-fact';
import { type Child, h } from './dom';
import { filterForm, moreLink } from './filters';
import { live } from './live';
import {
  ANOMALY_TEXT,
  badge,
  card,
  code,
  deadline,
  empty,
  eventLink,
  hrefOf,
  muted,
  note,
  orderLink,
  type Place,
  table,
  terms,
  time,
} from './parts';

const money = (amount: string | null, currency: string): Child =>
  amount === null ? muted('unknown') : [amount, muted(` ${currency}`)];
const lines = (items: readonly Child[]): Child => items.map((item) => h('div', {}, item));

export const statusBadge = ({ status, processing }: Order): Child => [
  badge(status),
  processing && muted(' processing'),
];

export const anomaliesOf = (order: Order): Child => lines(unreviewed(order).map((anomaly) => ANOMALY_TEXT[anomaly]));

export const DISPUTE_COLUMNS: Readonly<Record<string, (dispute: Dispute) => Child>> = {
  'Respond by': deadline,
  Amount: ({ amount, currency, returned }) => [
    money(amount, currency),
    Number(returned) > 0 && muted(`, ${returned} back`),
  ],
  "Provider's status": ({ providerStatus }) => providerStatus,
  Reason: ({ reason }) => reason,
};

function amounts({ totals }: Order, which: keyof Totals): Child {
  return lines(Object.entries(totals).map(([currency, sums]) => money(sums[which], currency)));
}

export function orderTable(rows: readonly ListedOrder[]): HTMLElement {
  return table(rows, {
    Changed: ({ changedAt }) => time(changedAt),
    Order: ({ order }) => orderLink(order),
    Source: ({ order }) => order.source,
    Status: ({ order }) => [
      statusBadge(order),
      unreviewed(order).length > 0 && [' ', h('span', { class: 'badge warn' }, 'anomaly')],
    ],
    Captured: ({ order }) => amounts(order, 'captured'),
    'Refund pending': ({ order }) => amounts(order, 'refundPending'),
    Refunded: ({ order }) => amounts(order, 'refunded'),
    Net: ({ order }) => amounts(order, 'net'),
  });
}

export function ordersView({ query, sources, signal }: Place): Child {
  return [
    filterForm('orders', query, { Source: sources, Status: ORDER_STATUSES }),
    live({ name: 'orders', query, everyMs: 5000, signal }, (page) => {
      if (page.rows.length === 0)
        return card(null, empty(query.size > 0 ? 'No order matches these filters.' : 'No orders yet.'));
      return card(null, orderTable(page.rows), moreLink('orders', query, page));
    }),
  ];
}

export function orderView({ query, signal }: Place): Child {
  const naming = hrefOf('events', { source: query.get('source') ?? '', order: query.get('id') ?? '' });
  const state = live({ name: 'order', query, signal }, (order) => [
    h(
      'div',
      { class: 'title' },
      h('h1', {}, order.orderId),
      statusBadge(order),
      muted(`${order.source} · version ${order.version}`, order.reference && ` · reference ${order.reference}`),
    ),
    card(
      null,
      terms(
        {
          Authorized: order.authorized && money(order.authorized.amount, order.authorized.currency),
          Captured: amounts(order, 'captured'),
          'Refund pending': amounts(order, 'refundPending'),
          Refunded: amounts(order, 'refunded'),
          Disputed: amounts(order, 'disputed'),
          'Charged back': amounts(order, 'chargedBack'),
          Net: amounts(order, 'net'),
        },
        'totals',
      ),
      order.anomalies.map((anomaly) =>
        note(
          h('span', { class: 'badge warn' }, anomaly),
          ` ${ANOMALY_TEXT[anomaly]}`,
          order.reviewed.includes(anomaly) && muted(' Reviewed.'),
        ),
      ),
      order.unlisted > 0 && note(`${order.unlisted} more refunds or disputes count here, but are too many to list.`),
    ),
    order.disputes.length > 0 &&
      card(
        'Disputes',
        table(order.disputes, {
          Dispute: ({ id }) => code(id),
          State: ({ state }) => badge(state),
          ...DISPUTE_COLUMNS,
        }),
      ),
    card(
      ['Timeline', muted("oldest first, by the provider's time")],
      table(order.timeline, {
        When: ({ occurredAt, receivedAt }) => time(occurredAt ?? receivedAt),
        Event: eventLink,
        Effect: ({ facts, reason }) => [
          lines(facts.map(describeFact)),
          (reason || facts.length === 0) && muted(reason ?? 'none'),
        ],
        Status: ({ status }) => badge(status),
        Received: ({ receivedAt }) => time(receivedAt),
      }),
    ),
  ]);
  return [state, h('div', {}, h('a', { href: naming }, 'All events that name this order'))];
}
