import { EVENT_STATUSES, type EventSummary } from '../../../lambda/domain/event';
import { volumeChart } from './chart';
import { command } from './commands';
import { type Child, h } from './dom';
import { filterForm, moreLink } from './filters';
import { live } from './live';
import { badge, card, code, empty, eventLink, muted, orderLinks, type Place, table, terms, time } from './parts';

export function eventTable(
  events: readonly EventSummary[],
  more?: Record<string, (event: EventSummary) => Child>,
): HTMLElement {
  return table(events, {
    Received: ({ receivedAt }) => time(receivedAt),
    Event: eventLink,
    Source: ({ source }) => source,
    Orders: (event) => orderLinks(event, 2),
    Status: ({ status, reason }) => [badge(status), reason && muted(` ${reason}`)],
    ...more,
  });
}

export function eventsView({ query, sources, flags, signal }: Place): Child {
  const none =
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
      card(null, page.rows.length > 0 ? eventTable(page.rows) : empty(none), moreLink('events', query, page)),
    ),
  ];
}

export function eventView({ query, signal }: Place): Child {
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
      ? card(null, empty('Its body has been erased. What it said of its orders stands.'))
      : h(
          'div',
          { class: 'pair' },
          card(['Raw', muted('the body as received')], h('pre', { tabindex: 0 }, body || muted('(empty)'))),
          card(
            ['Normalized', muted("as today's settings read it")],
            normalized
              ? h('pre', { tabindex: 0 }, JSON.stringify(normalized, null, 2))
              : empty('Its source is no longer configured.'),
          ),
        ),
  ]);
}
