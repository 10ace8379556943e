import { createHash, randomUUID } from 'node:crypto';
import type { Body, EventSummary } from '../../domain/event';
import type { Order, OrderKey } from '../../domain/order';
import { canonicalJson } from '../../parsing/canonical-json';
import { parseJson } from '../../parsing/json';
import { decodeText } from '../../parsing/text';

/** What a notification is about: one version of an order, or a logged event. */
export type Subject = (OrderKey & { readonly version: number }) | { readonly source: string; readonly eventId: string };

export interface Notification {
  /** The `webhook-id`. It is derived from the subject, so it stays the same when the notification is sent again. */
  readonly id: string;
  /** The body is JSON text. */
  readonly body: string;
  readonly subject: Subject;
}

/** Builds the notification of one version of an order. `order` is null if a replay has removed all of its facts. */
export function orderNotification(
  subject: OrderKey & { version: number },
  order: Order | null,
  timestamp: string,
): Notification {
  const { source, orderId, version } = subject;
  const digest = createHash('sha256')
    .update(JSON.stringify([source, orderId, version, timestamp]))
    .digest('hex');
  const type = order ? 'order.updated' : 'order.removed';
  return {
    id: `msg_${digest.slice(0, 32)}`,
    body: JSON.stringify({ type, timestamp, data: order ?? { source, orderId, version } }),
    subject,
  };
}

/**
 * Builds the notification of a logged event. It carries the provider's `data`, or the whole body if that has no `data`.
 */
export function eventNotification(event: Omit<EventSummary, 'origin'>, { bytes, charset }: Body): Notification {
  const { id, source, type, receivedAt, occurredAt, orderIds } = event;
  const root = parseJson(decodeText(bytes, charset)).value;
  const data = root instanceof Map && root.has('data') ? (root.get('data') ?? null) : root;
  const withoutData = JSON.stringify({
    type: 'event.logged',
    timestamp: receivedAt,
    data: { id, source, type, receivedAt, occurredAt, orderIds },
  });
  // The provider's data is spliced in as text before the last two braces, so that no number is rounded.
  const unclosed = withoutData.slice(0, -2);
  return {
    id: `msg_${id}`,
    body: `${unclosed},"data":${canonicalJson(data)}}}`,
    subject: { source, eventId: id },
  };
}

/** Builds a ping. It has an empty `data`, because receivers read `data` before they look at the type. */
export function pingNotification(timestamp: string): Pick<Notification, 'id' | 'body'> {
  return {
    id: `msg_${randomUUID().replaceAll('-', '')}`,
    body: JSON.stringify({ type: 'payhook.ping', timestamp, data: {} }),
  };
}

/** Returns what a notification's body is about, or null if the text is not a notification. */
export function subjectOf(body: string): Subject | null {
  try {
    const { type, data } = JSON.parse(body) as { type: string; data: OrderKey & { id: string; version: number } };
    const { source, orderId, version, id } = data;
    if (type === 'event.logged') return { source, eventId: id };
    return type.startsWith('order.') ? { source, orderId, version } : null;
  } catch {
    return null;
  }
}
