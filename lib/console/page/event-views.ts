import { EVENT_STATUSES, type EventSummary, type NormalizedEvent } from '../../../lambda/domain/event';
import { volumeChart } from './chart';
import { command } from './commands';
import { type Child, h } from './dom';
import { filterForm, moreLink } from './filters';
import { live } from './live';
import { badge, card, code, empty, eventLink, muted, orderLinks, table, terms, time, type ViewContext } from './parts';

export function eventTable(
  events: readonly EventSummary[],
  extraColumns?: Record<string, (event: EventSummary) => Child>,
): HTMLElement {
  return table(events, {
    Received: ({ receivedAt }) => time(receivedAt),
    Event: eventLink,
    Source: ({ source }) => source,
    Orders: (event) => orderLinks(event, 2),
    Status: ({ status, reason }) => [badge(status), reason && muted(` ${reason}`)],
    ...extraColumns,
  });
}

export function eventsView({ query, sources, flags, signal }: ViewContext): Child {
  const emptyText =
    query.size > 0
      ? 'No event matches these filters.'
      : [
          'No events yet. Register the URLs from ',
          command(`payhook urls${flags}`),
          ', or try ',
          command(`payhook send ${sources[0]}${flags}`),
          '.',
        ];
  return [
    live({ name: 'volume', everyMs: 15_000, signal }, volumeChart),
    filterForm('events', query, { Source: sources, Status: EVENT_STATUSES, Type: null, Order: null }),
    live({ name: 'events', query, signal }, (page) =>
      card(null, page.rows.length > 0 ? eventTable(page.rows) : empty(emptyText), moreLink('events', query, page)),
    ),
  ];
}

export function eventView({ query, signal }: ViewContext): Child {
  return live({ name: 'event', query, signal }, ({ event, body, normalized }) => [
    h('div', { class: 'title' }, h('h1', {}, event.type ?? 'Unreadable body'), badge(event.status)),
    card(
      null,
      terms({
        Event: code(event.id),
        Source: event.source,
        Origin: event.origin,
        Received: time(event.receivedAt),
        Occurred: time(event.occurredAt),
        Orders: orderLinks(event, 100),
        Reason: event.reason,
        Erased: event.erasedAt && time(event.erasedAt),
        Dismissed: event.dismissal && [time(event.dismissal.at), ` by ${event.dismissal.by}: ${event.dismissal.note}`],
      }),
    ),
    body === null
      ? card(null, empty('Its body has been erased. Its facts still count in its orders.'))
      : bodyCards(body, normalized),
  ]);
}

function bodyCards(body: string, normalized: NormalizedEvent | null): HTMLElement {
  const raw = h('pre', { tabindex: 0 }, body || muted('(empty)'));
  const parsed = normalized
    ? h('pre', { tabindex: 0 }, JSON.stringify(normalized, null, 2))
    : empty('Its source is no longer configured.');
  return h(
    'div',
    { class: 'pair' },
    card(['Raw', muted('the body as received')], raw),
    card(['Normalized', muted("as today's settings read it")], parsed),
  );
}
