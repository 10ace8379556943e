import { type Order, openDisputes, unreviewed } from '../../../lambda/domain/order';
import { shellWord } from '../../operator/wording/shell-word';
import type { Answers, Page } from '../api';
import { amendCommand, command } from './commands';
import { type Child, h } from './dom';
import { eventTable } from './event-views';
import { live } from './live';
import { anomaliesOf, DISPUTE_COLUMNS, markedOrderLink, referenceColumn, statusBadge } from './order-views';
import { badge, card, code, empty, eventLink, muted, note, orderLink, table, time, type ViewContext } from './parts';
import { reasonText } from './sources-view';

interface Section {
  readonly title: string;
  readonly page: Page<unknown>;
  readonly advice: Child;
  draw(): Child;
}

function sectionsOf({ held, failed, quarantined, orders, undelivered }: Answers['attention'], flags = ''): Section[] {
  const sourceOf = ({ source }: Order): string => source;
  const stuck = [...orders.lapsed.rows, ...orders.slow.rows];

  function disputeSection(title: string, { rows, more }: Page<{ order: Order }>, advice: string): Section {
    const disputes = rows.flatMap(({ order }) => openDisputes(order).map((dispute) => ({ ...dispute, order })));
    return {
      title,
      page: { rows: disputes, more },
      advice: `${advice} If the provider never tells the outcome, record it as won, lost or closed.`,
      draw: () =>
        table(disputes, {
          Order: ({ order }) => markedOrderLink(order),
          ...referenceColumn(disputes),
          Source: ({ order }) => sourceOf(order),
          ...DISPUTE_COLUMNS,
          Fix: ({ order, id }) =>
            amendCommand(order, `--dispute ${shellWord(id, 'DISPUTE_ID')} --state OUTCOME`, flags),
        }),
    };
  }

  return [
    disputeSection('Open disputes', orders.answerable, 'Answer each at its provider before the deadline.'),
    {
      title: 'Held deliveries',
      page: held,
      advice: [
        "If they are the provider's, fix the key or the tolerance and run ",
        command(`payhook readmit${flags}`),
        ' Drop forgeries with ',
        command(`payhook refused --clear${flags}`),
      ],
      draw: () =>
        table(held.rows, {
          Received: ({ receivedAt }) => time(receivedAt),
          Source: ({ source }) => source,
          Why: ({ reason }) => reasonText(reason),
          Address: ({ address }) => code(address),
          Bytes: ({ bytes }) => String(bytes),
        }),
    },
    {
      title: 'Failed events',
      page: failed,
      advice: ['Fix the cause, then run ', command(`payhook replay --status failed${flags}`)],
      draw: () => eventTable(failed.rows, { Fix: ({ id }) => command(`payhook replay ${id}${flags}`) }),
    },
    {
      title: 'Quarantined events',
      page: quarantined,
      advice: ['They are kept. Once they can be read, run ', command(`payhook replay --status quarantined${flags}`)],
      draw: () =>
        eventTable(quarantined.rows, {
          'If dealt with': ({ id }) => command(`payhook dismiss ${id} --note WHY${flags}`),
        }),
    },
    {
      title: 'Undelivered notifications',
      page: undelivered,
      advice: ['Fix the store. Those that are out of tries then need ', command(`payhook redeliver${flags}`)],
      draw: () =>
        table(undelivered.rows, {
          Since: ({ since }) => time(since),
          About: ({ source, orderId, eventId }) =>
            orderId === null
              ? eventLink({ id: eventId ?? '', type: 'A logged event' })
              : orderLink({ source, orderId }),
          Source: ({ source }) => source,
          Status: ({ state, reason }) => [
            badge(state === 'dead' ? 'out_of_tries' : 'retrying'),
            reason && muted(` ${reason}`),
          ],
        }),
    },
    {
      title: 'Anomalies',
      page: orders.anomalies,
      advice: 'Each goes away when its cause does, or leaves this list once it is reviewed.',
      draw: () =>
        table(orders.anomalies.rows, {
          Order: ({ order }) => markedOrderLink(order),
          ...referenceColumn(orders.anomalies.rows),
          Source: ({ order }) => sourceOf(order),
          Status: ({ order }) => statusBadge(order),
          What: ({ order }) => anomaliesOf(order),
          Fix: ({ order }) =>
            amendCommand(
              order,
              unreviewed(order).includes('captured_amount_unknown') ? '--captured AMOUNT' : '--reviewed',
              flags,
            ),
        }),
    },
    {
      title: 'Stuck orders',
      page: { rows: stuck, more: orders.lapsed.more || orders.slow.more },
      advice:
        'Capture or void the authorization at the provider, or ask it about the refund. If an event was lost, fetch it with payhook catch-up, or amend the order. A review takes it off this list until it changes.',
      draw: () =>
        table(stuck, {
          Order: ({ order }) => markedOrderLink(order),
          ...referenceColumn(stuck),
          Source: ({ order }) => order.source,
          Status: ({ order }) => statusBadge(order),
          Since: ({ changedAt }) => time(changedAt),
          Fix: ({ order }) =>
            [order.status === 'authorized' ? '--captured AMOUNT' : '--refunded AMOUNT', '--reviewed'].map((change) =>
              h('div', {}, amendCommand(order, change, flags)),
            ),
        }),
    },
    disputeSection('Overdue disputes', orders.overdue, 'Their deadlines have passed.'),
  ];
}

export function attentionCount(answer: Answers['attention']): number {
  return sectionsOf(answer).reduce((sum, { page }) => sum + page.rows.length, 0);
}

export function attentionView({ flags, signal }: ViewContext): Child {
  return live({ name: 'attention', everyMs: 5000, signal }, (answer) => {
    const shown = sectionsOf(answer, flags).filter(({ page }) => page.rows.length > 0 || page.more);
    if (shown.length === 0) return card(null, empty('Nothing needs attention.'));
    return shown.map(({ title, page, advice, draw }) =>
      card(
        [title, muted(page.more ? `${page.rows.length}, and there are more` : String(page.rows.length))],
        draw(),
        note(advice),
      ),
    );
  });
}
