import type { OrderFacts } from '../../lambda/domain/event';
import type { Order } from '../../lambda/domain/order';
import { writeFact } from '../../lambda/domain/stored-forms';
import type { ReadSource } from '../../lambda/providers/kit/reader';
import { contextOf } from '../../lambda/providers/source';
import { describeFact, describeFactInTimeline } from '../operator/orders/describe-fact';
import type { OrderWithTimeline, TimelineEntry } from '../operator/orders/orders';
import { anomaliesText, shortTime, statusText } from './layouts';
import { type Format, type Layout, Listing } from './listing';
import { print, printJson, printTable } from './terminal';

function effectOf({ facts, reason, withdrawn }: TimelineEntry): string {
  const effect = [...facts.map(describeFactInTimeline), reason ?? []].flat().join('; ');
  return withdrawn ? `(withdrawn) ${effect}` : effect;
}

const TIMELINE_LAYOUT: Layout<TimelineEntry> = {
  json: (entry) => ({ ...entry, facts: entry.facts.map(writeFact) }),
  table: {
    WHEN: ({ occurredAt, receivedAt }) => shortTime(occurredAt ?? receivedAt),
    EVENT: ({ id }) => id,
    TYPE: ({ type }) => type ?? '-',
    STATUS: ({ status }) => status,
    EFFECT: effectOf,
  },
  csvHeader: ['id', 'type', 'status', 'receivedAt', 'occurredAt', 'effect'],
  csv: (entry) => [[entry.id, entry.type, entry.status, entry.receivedAt, entry.occurredAt, effectOf(entry)]],
};

export async function printOrder(order: OrderWithTimeline, format: Format): Promise<void> {
  if (format.json) return printJson({ ...order, timeline: order.timeline.map(TIMELINE_LAYOUT.json) });
  if (!format.csv) {
    await printTable(stateRows(order));
    await print('');
  }
  await new Listing(TIMELINE_LAYOUT, format).write(order.timeline);
}

export function totalsRows(totals: Order['totals']): string[][] {
  return Object.entries(totals).map(([currency, { captured, refundPending, refunded, disputed, chargedBack, net }]) => [
    currency,
    `captured ${captured ?? 'unknown'}, refund pending ${refundPending}, refunded ${refunded}, ` +
      `disputed ${disputed}, charged back ${chargedBack}, net ${net ?? 'unknown'}`,
  ]);
}

function stateRows(order: OrderWithTimeline): string[][] {
  const { totals, authorized, reference, disputes, unlisted } = order;
  const rows = [
    ['Order', `${order.orderId} (${order.source})`],
    ['Status', statusText(order)],
    ['Paid', order.paidAt && shortTime(order.paidAt)],
    ['Reference', order.linked ? `${reference} (linked)` : reference],
    ['Aliases', order.aliases.join(', ')],
    ['Authorized', authorized && `${authorized.amount} ${authorized.currency}`],
    ...totalsRows(totals),
    ...disputes.map((dispute) => ['Dispute', describeDispute(dispute)]),
    ['Unlisted', unlisted > 0 ? `${unlisted} more refunds or disputes, which the totals include` : null],
    ['Anomalies', anomaliesText(order)],
    ['Version', String(order.version)],
  ];
  // A row with no value is left out.
  return rows.filter((row): row is string[] => Boolean(row[1]));
}

function describeDispute(dispute: Order['disputes'][number]): string {
  const { id, state, amount, currency, providerStatus, respondBy, returned } = dispute;
  let text = `${id} ${state} (${providerStatus}): ${amount} ${currency}`;
  if (Number(returned) > 0) text += `, of which ${returned} came back`;
  if (respondBy && state === 'open') text += `, respond by ${shortTime(respondBy)}`;
  return text;
}

/** Prints the facts that were parsed from one event, order by order, with the reference that this event alone gives. */
export async function printReadAs(orders: readonly OrderFacts[], source: ReadSource | undefined): Promise<void> {
  const referenceIn = ({ orderId, facts }: OrderFacts): string =>
    facts.find(({ reference }) => reference !== undefined)?.reference ??
    contextOf(source, orderId)?.defaultReference ??
    '-';
  if (orders.length === 0) return;
  await print('');
  await printTable([
    ['ORDER', 'REFERENCE', 'READ AS'],
    ...orders.map((order) => [
      order.orderId,
      referenceIn(order),
      order.facts.map(describeFact).join('; ') || 'no change',
    ]),
  ]);
}
