import type { EventSummary } from '../../../lambda/domain/event';
import type { Anomaly, Dispute, OrderKey } from '../../../lambda/domain/order';
import { type Child, h } from './dom';

/** The input of every view. */
export interface ViewContext {
  readonly query: URLSearchParams;
  readonly sources: readonly string[];
  /** The flags that a suggested command needs in order to reach this stack. */
  readonly flags: string;
  /** The signal that is aborted when the user leaves the view. */
  readonly signal: AbortSignal;
}

const TONES: Readonly<Record<string, readonly string[]>> = {
  good: ['applied', 'paid', 'won', 'closed', 'delivering'],
  info: ['pending', 'authorized', 'refund_in_progress', 'refunded', 'partially_refunded'],
  warn: ['quarantined', 'disputed', 'open', 'retrying', 'unproven', 'needs_review', 'test'],
  bad: ['failed', 'charged_back', 'lost', 'out_of_tries', 'refusing'],
};

export const ANOMALY_TEXT: Readonly<Record<Anomaly, string>> = {
  captured_amount_unknown: 'The amount paid is unknown, so a refund may be partial.',
  conflicting_dispute_outcomes: 'A dispute was reported both won and lost.',
  contradicted:
    'Two reports about this payment conflict, on its money or on its order number. The money still counts. ' +
    'If its events name two order numbers, make sure that the other has not shipped, and set the right one with amend --reference.',
  currency_mismatch: 'There is more than one currency.',
  multiple_captures: 'The order was captured more than once.',
  over_refunded: 'More was refunded than captured.',
  over_returned: 'Refunds and disputes together exceed what was captured.',
};

export function hrefOf(view: string, query: Readonly<Record<string, string>>): string {
  const search = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value !== '')));
  return `#/${view}${search && `?${search}`}`;
}

export const muted = (...text: Child[]): HTMLElement => h('span', { class: 'muted' }, text);
export const code = (text: string): HTMLElement => h('code', { dir: 'ltr' }, text);

export function badge(status: string): HTMLElement {
  const tone = Object.keys(TONES).find((name) => TONES[name]?.includes(status)) ?? '';
  return h('span', { class: `badge ${tone}` }, status.replaceAll('_', ' '));
}

export function time(iso: string | null): HTMLElement {
  return iso ? h('time', { datetime: iso, title: iso }, iso.slice(0, 19).replace('T', ' ')) : muted('–');
}

export function eventLink({ id, type }: Pick<EventSummary, 'id' | 'type'>): HTMLElement {
  return h('a', { href: hrefOf('event', { id }) }, type ?? 'Unreadable body');
}

export function orderLink({ source, orderId }: OrderKey): HTMLElement {
  return h('a', { href: hrefOf('order', { source, id: orderId }) }, code(orderId));
}

export function orderLinks({ source, orderIds }: EventSummary, limit: number): Child {
  const links = orderIds.slice(0, limit).map((orderId, i) => [i > 0 && ', ', orderLink({ source, orderId })]);
  return links.length === 0
    ? muted('–')
    : [links, orderIds.length > limit && muted(` and ${orderIds.length - limit} more`)];
}

export function deadline({ state, respondBy }: Dispute): Child {
  if (!respondBy || state !== 'open') return time(respondBy);
  const days = Math.floor((Date.parse(respondBy) - Date.now()) / 86_400_000);
  return [time(respondBy), ' ', h('span', { class: `badge ${days < 3 ? 'bad' : 'warn'}` }, timeLeftText(days))];
}

function timeLeftText(days: number): string {
  if (days < 0) return 'overdue';
  if (days === 0) return 'under a day left';
  return days === 1 ? '1 day left' : `${days} days left`;
}

export function card(title: Child, ...content: Child[]): HTMLElement {
  return h('section', { class: 'card' }, title && h('h2', {}, title), content);
}

export const empty = (text: Child): HTMLElement => h('p', { class: 'empty' }, text);
export const note = (...text: Child[]): HTMLElement => h('p', { class: 'note' }, text);

const AMOUNT_HEADINGS = ['Amount', 'Captured', 'Refund pending', 'Refunded', 'Charged back', 'Net'];

export function table<T>(rows: readonly T[], columns: Readonly<Record<string, (row: T) => Child>>): HTMLElement {
  const cells = Object.entries(columns).map(([heading, cell]) => ({
    heading,
    cell,
    class: AMOUNT_HEADINGS.includes(heading) ? 'amount' : undefined,
  }));
  const headings = cells.map((column) => h('th', { scope: 'col', class: column.class }, column.heading));
  const cellsOf = (row: T): Child => cells.map((column) => h('td', { class: column.class }, column.cell(row)));
  const bodyRows = rows.map((row) => h('tr', {}, cellsOf(row)));
  return h('table', {}, h('thead', {}, h('tr', {}, headings)), h('tbody', {}, bodyRows));
}

/** Builds a description list. Terms without a value are left out. */
export function terms(entries: Readonly<Record<string, Child>>, className?: string): HTMLElement {
  const given = Object.entries(entries).filter(([, value]) => value);
  return h(
    'dl',
    { class: className },
    given.map(([term, value]) => h('div', {}, h('dt', {}, term), h('dd', {}, value))),
  );
}
