import { createHash, randomUUID } from 'node:crypto';
import type { Body, EventSummary } from '../../domain/event';
import type { Order, OrderKey } from '../../domain/order';
import { canonicalJson } from '../../parsing/canonical-json';
import { parseJson } from '../../parsing/json';
import { decodeText } from '../../parsing/text';

/** What a notification is about: one version of an order, or a logged event. */
export type Subject = (OrderKey & { readonly version: number }) | { readonly source: string; readonly eventId: string };

export interface Notification {
  /** The `webhook-id`. It follows from the subject, so it is the same however often that is sent. */
  readonly id: string;
  /** JSON text. */
  readonly body: string;
  readonly subject: Subject;
}

/** `order` is null where a replay has taken all its facts away. */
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

/** The provider's `data`, or its whole body where it has none, goes in as text so that no number is rounded. */
export function eventNotification(event: Omit<EventSummary, 'origin'>, { bytes, charset }: Body): Notification {
  const { id, source, type, receivedAt, occurredAt, orderIds } = event;
  const root = parseJson(decodeText(bytes, charset)).value;
  const data = root instanceof Map && root.has('data') ? (root.get('data') ?? null) : root;
  const head = JSON.stringify({
    type: 'event.logged',
    timestamp: receivedAt,
    data: { id, source, type, receivedAt, occurredAt, orderIds },
  });
  return {
    id: `msg_${id}`,
    body: `${head.slice(0, -2)},"data":${canonicalJson(data)}}}`,
    subject: { source, eventId: id },
  };
}

/** About nothing. It has `data` all the same, which receivers read before they look at the type. */
export function pingNotification(timestamp: string): Pick<Notification, 'id' | 'body'> {
  return {
    id: `msg_${randomUUID().replaceAll('-', '')}`,
    body: JSON.stringify({ type: 'payhook.ping', timestamp, data: {} }),
  };
}

/** Null where the text is no notification. */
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
