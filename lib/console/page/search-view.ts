import { availableCard } from './available-card';
import type { Child } from './dom';
import { eventTable } from './event-views';
import { moreLink } from './filters';
import { live } from './live';
import { orderTable, totalsTerms } from './order-views';
import { card, code, empty, muted, terms, type ViewContext } from './parts';

export function searchView({ query, flags, signal }: ViewContext): Child {
  return live({ name: 'search', query, everyMs: 10_000, signal }, ({ payments, orders, event }) => [
    payments.count > 0 && availableCard(payments, flags),
    payments.count > 0 &&
      card(
        [['Payments of ', code(payments.reference)], muted(String(payments.count))],
        terms(totalsTerms(payments), 'totals'),
        orderTable(payments.rows),
        moreLink('search', query, payments),
      ),
    orders.rows.length > 0 && card('Orders', orderTable(orders.rows), moreLink('search', query, orders)),
    event && card('Event', eventTable([event])),
    payments.count + orders.rows.length === 0 &&
      !event &&
      card(null, empty(['No order id, reference, alias or event id is exactly ', code(query.get('text') ?? '')])),
  ]);
}
