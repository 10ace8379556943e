import type { NormalizedEvent } from '../../domain/event';
import { readOrders, type StoredOrderFacts, writeOrders } from '../../domain/stored-forms';
import type { Message } from '../client/queue';
import { checkFormat, FORMAT, formatFor } from '../schema';
import { hasLongOrderList } from './event-log';

/**
 * SQS bills for each 64 KB of a message. Above that size, reading the event from the log is cheaper than sending it.
 */
const INLINE_BYTES = 60_000;

export interface EventMessage {
  readonly id: string;
  readonly source: string;
  /** The parsed event. If it is absent, the consumer reads the stored body. */
  readonly event?: NormalizedEvent;
  /**
   * When the event was received. It is set only together with `event`, and only if the provider itself sent the event.
   */
  readonly realAt?: string;
}

interface StoredMessage extends Omit<EventMessage, 'event'> {
  readonly format: unknown;
  readonly event?: Omit<NormalizedEvent, 'orders'> & { readonly orders: readonly StoredOrderFacts[] };
}

/** Returns a message that carries the parsed event, or only its id if the event is too large. */
export function messageWithEvent(event: NormalizedEvent, realAt: string | undefined): Message {
  const stored = { ...event, orders: writeOrders(event.orders) };
  const format = formatFor(event.orders.flatMap(({ facts }) => facts));
  const body = JSON.stringify({ format, id: event.id, source: event.source, event: stored, realAt });
  const isTooLarge = Buffer.byteLength(body) > INLINE_BYTES || hasLongOrderList(event);
  return isTooLarge ? messageWithId(event) : { body };
}

/** Returns a message that carries only the event's id and source. */
export function messageWithId({ id, source }: EventMessage): Message {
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
