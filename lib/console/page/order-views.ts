import type { ListedOrder } from '../../../lambda/aws/orders/order-queries';
import { type Dispute, ORDER_STATUSES, type Order, type Totals, unreviewed } from '../../../lambda/domain/order';
import { describeFactInTimeline } from '../../operator/orders/describe-fact';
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
  table,
  terms,
  time,
  type ViewContext,
} from './parts';

const money = (amount: string | null, currency: string): Child =>
  amount === null ? muted('unknown') : [amount, muted(` ${currency}`)];
const lines = (items: readonly Child[]): Child => items.map((item) => h('div', {}, item));

export const statusBadge = ({ status, processing }: Order): Child => [
  badge(status),
  processing && muted(' processing'),
];

/** Every list of orders names them with this, so that nobody takes test money for real money. */
export const markedOrderLink = (order: Order): Child => [orderLink(order), order.test && [' ', badge('test')]];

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

function amounts({ totals }: Pick<Order, 'totals'>, which: keyof Totals): Child {
  return lines(Object.entries(totals).map(([currency, sums]) => money(sums[which], currency)));
}

type Columns = Record<string, (row: { readonly order: Order }) => Child>;

/** Returns the Reference column, or no column if no order has a reference. */
export function referenceColumn(rows: readonly { readonly order: Order }[]): Columns {
  return rows.some(({ order }) => order.reference) ? { Reference: ({ order }) => referenceLink(order) } : {};
}

function referenceLink({ reference }: Order): Child {
  return reference && h('a', { href: hrefOf('search', { text: reference }) }, code(reference));
}

export function orderTable(rows: readonly ListedOrder[]): HTMLElement {
  const columnUnlessZero = (heading: string, which: keyof Totals): Columns =>
    rows.some(({ order }) => Object.values(order.totals).some((sums) => Number(sums[which]) !== 0))
      ? { [heading]: ({ order }) => amounts(order, which) }
      : {};
  return table(rows, {
    Changed: ({ changedAt }) => time(changedAt),
    Order: ({ order }) => markedOrderLink(order),
    ...referenceColumn(rows),
    Source: ({ order }) => order.source,
    Status: ({ order }) => [
      statusBadge(order),
      unreviewed(order).length > 0 && [' ', h('span', { class: 'badge warn' }, 'anomaly')],
    ],
    Captured: ({ order }) => amounts(order, 'captured'),
    ...columnUnlessZero('Refund pending', 'refundPending'),
    ...columnUnlessZero('Refunded', 'refunded'),
    ...columnUnlessZero('Charged back', 'chargedBack'),
    Net: ({ order }) => amounts(order, 'net'),
  });
}

export function totalsTerms(summed: Pick<Order, 'totals'>): Record<string, Child> {
  return {
    Captured: amounts(summed, 'captured'),
    'Refund pending': amounts(summed, 'refundPending'),
    Refunded: amounts(summed, 'refunded'),
    Disputed: amounts(summed, 'disputed'),
    'Charged back': amounts(summed, 'chargedBack'),
    Net: amounts(summed, 'net'),
  };
}

export function ordersView({ query, sources, signal }: ViewContext): Child {
  return [
    filterForm('orders', query, { Source: sources, Status: ORDER_STATUSES }),
    live({ name: 'orders', query, everyMs: 5000, signal }, (page) => {
      if (page.rows.length === 0)
        return card(null, empty(query.size > 0 ? 'No order matches these filters.' : 'No orders yet.'));
      return card(null, orderTable(page.rows), moreLink('orders', query, page));
    }),
  ];
}

export function orderView({ query, signal }: ViewContext): Child {
  const eventsHref = hrefOf('events', { source: query.get('source') ?? '', order: query.get('id') ?? '' });
  const state = live({ name: 'order', query, signal }, (order) => [
    h(
      'div',
      { class: 'title' },
      h('h1', {}, order.orderId),
      statusBadge(order),
      order.test && badge('test'),
      muted(`${order.source} · version ${order.version}`, order.reference && [' · reference ', referenceLink(order)]),
    ),
    card(
      null,
      terms(
        {
          Authorized: order.authorized && money(order.authorized.amount, order.authorized.currency),
          ...totalsTerms(order),
        },
        'totals',
      ),
      terms(
        {
          'Paid at': time(order.paidAt),
          'Test money': order.test ? 'yes' : 'no',
          'Linked by the shop': order.linked ? 'yes' : 'no',
        },
        'details',
      ),
      order.anomalies.map((anomaly) =>
        note(
          h('span', { class: 'badge warn' }, anomaly),
          ` ${ANOMALY_TEXT[anomaly]}`,
          order.reviewed.includes(anomaly) && muted(' Reviewed.'),
        ),
      ),
      order.aliases.length > 0 &&
        note(
          'Also known as ',
          order.aliases.map((alias, i) => [i > 0 && ', ', code(alias)]),
        ),
      order.unlisted > 0 && note(`${order.unlisted} more refunds or disputes count here, but are too many to list.`),
    ),
    order.others.rows.length > 0 &&
      card(
        'Other payments with this reference',
        orderTable(order.others.rows),
        note(order.others.more ? 'All of them, and their total: ' : 'Their total: ', referenceLink(order)),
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
        Effect: ({ facts, reason, withdrawn }) => [
          withdrawn
            ? [h('s', {}, facts.map(describeFactInTimeline)), ' ', badge('withdrawn')]
            : lines(facts.map(describeFactInTimeline)),
          (reason || facts.length === 0) && muted(reason ?? 'none'),
        ],
        Status: ({ status }) => badge(status),
        Received: ({ receivedAt }) => time(receivedAt),
      }),
    ),
  ]);
  return [state, h('div', {}, h('a', { href: eventsHref }, 'All events that name this order'))];
}
