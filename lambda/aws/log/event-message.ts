import type { NormalizedEvent } from '../../domain/event';
import { readOrders, type StoredOrderFacts, writeOrders } from '../../domain/stored-forms';
import type { Message } from '../client/queue';
import { checkFormat, FORMAT } from '../schema';
import { hasLongOrderList } from './event-log';

/** SQS bills by 64 KB. Past that, reading the log is cheaper than carrying the event. */
const INLINE_BYTES = 60_000;

export interface EventMessage {
  readonly id: string;
  readonly source: string;
  /** Without it, the consumer reads the stored body. */
  readonly event?: NormalizedEvent;
  /** Beside `event`, where it came from the provider: when. */
  readonly realAt?: string;
}

interface StoredMessage extends Omit<EventMessage, 'event'> {
  readonly format: unknown;
  readonly event?: Omit<NormalizedEvent, 'orders'> & { readonly orders: readonly StoredOrderFacts[] };
}

export function messageWith(event: NormalizedEvent, realAt: string | undefined): Message {
  const stored = { ...event, orders: writeOrders(event.orders) };
  const body = JSON.stringify({ format: FORMAT, id: event.id, source: event.source, event: stored, realAt });
  return Buffer.byteLength(body) > INLINE_BYTES || hasLongOrderList(event) ? messageAbout(event) : { body };
}

export function messageAbout({ id, source }: EventMessage): Message {
  return { body: JSON.stringify({ format: FORMAT, id, source }) };
}

export function readEventMessage(body: string): EventMessage {
  let message: StoredMessage | null;
  try {
    message = JSON.parse(body);
  } catch {
    // The parser's own error would quote the message.
    message = null;
  }
  if (typeof message?.id !== 'string') throw new Error('the queue message names no event');
  checkFormat(message.format, 'the queue message');
  const { event } = message;
  return event ? { ...message, event: { ...event, orders: readOrders(event.orders) } } : (message as EventMessage);
}
