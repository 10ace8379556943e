import type { OrderKey } from '../../domain/order';
import { BACKGROUND_LIMITS, connectQueue, connectTable } from '../client/connections';
import { type Message, type Queue, send } from '../client/queue';
import { shardOf, type Table, updateIf } from '../client/table';
import { bodyOf, getEvent } from '../log/event-log';
import { getOrderItem, type OrderChange, orderOf, orderShard, stateKeyOf } from '../orders/order-store';
import { checkFormat, FORMAT } from '../schema';
import { eventNotification, type Notification, orderNotification, type Subject, subjectOf } from './notification';
import { NO_MARK, type OutboxMark } from './outbox-mark';

/** The two tables that have the outbox marks, and the queue of notifications. */
export interface Outbox {
  readonly log: Table;
  readonly orders: Table;
  readonly queue: Queue;
  /**
   * Whether `notify` posts the messages. If not, the store reads the queue, and a queued message counts as delivered.
   */
  readonly posted: boolean;
}

/** Returns undefined in a stack without `notify`. */
export function connectOutbox(): Outbox | undefined {
  const mode = process.env.NOTIFY_MODE;
  if (!mode) return undefined;
  const tables = {
    log: connectTable('EVENTS_TABLE', BACKGROUND_LIMITS),
    orders: connectTable('ORDERS_TABLE', BACKGROUND_LIMITS),
  };
  return { ...tables, queue: connectQueue('NOTIFY_QUEUE', BACKGROUND_LIMITS), posted: mode === 'post' };
}

export async function dispatch(outbox: Outbox, notification: Notification): Promise<void> {
  await send(outbox.queue, messageOf(notification));
  if (!outbox.posted) await acknowledge(outbox, notification.subject);
}

export function messageOf({ id, body }: Notification): Message {
  return { body, attributes: { 'webhook-id': id, format: String(FORMAT) } };
}

/** Whether a notification carries part of a body that has been erased since the notification was queued. */
export async function isAboutErasedEvent({ log }: Pick<Outbox, 'log'>, { subject }: Notification): Promise<boolean> {
  return 'eventId' in subject && (await getEvent(log, subject.eventId))?.erasedAt !== undefined;
}

export function readNotification({ body, attributes = {} }: Message): Notification {
  const id = attributes['webhook-id'];
  const subject = subjectOf(body);
  if (!id || !subject) throw new Error('the queue message is no notification');
  checkFormat(Number(attributes.format), 'the queue message');
  return { id, body, subject };
}

export function notificationOfChange(order: OrderKey, { state, version, changedAt }: OrderChange): Notification {
  const subject = { source: order.source, orderId: order.orderId, version };
  return orderNotification(subject, orderOf({ ...subject, state: state ?? undefined }), changedAt);
}

/** Returns the notification of the order's latest state, or of the event. Returns undefined if none is pending. */
export async function pendingNotification(
  { log, orders }: Outbox,
  about: OrderKey | { eventId: string },
): Promise<Notification | undefined> {
  if ('eventId' in about) {
    const event = await getEvent(log, about.eventId);
    return event?.outbox ? eventNotification(event, bodyOf(event)) : undefined;
  }
  const { outbox, state = null, version = 0, changedAt = '' } = (await getOrderItem(orders, about)) ?? {};
  return outbox ? notificationOfChange(about, { state, version, changedAt }) : undefined;
}

export function acknowledge(outbox: Outbox, subject: Subject): Promise<boolean> {
  return changeMark(outbox, subject, () => NO_MARK);
}

/** Records a failed try, and postpones the sweeper for as long as the queue is still retrying the message. */
export function noteRetry(
  outbox: Outbox,
  subject: Subject,
  outboxReason: string,
  outboxSweepAt: string,
): Promise<boolean> {
  return changeMark(outbox, subject, () => ({ outboxReason, outboxSweepAt }));
}

export function markDead(outbox: Outbox, subject: Subject, outboxReason: string): Promise<boolean> {
  return changeMark(outbox, subject, (shard) => ({ outbox: `dead#${shard}`, outboxReason }));
}

/**
 * Changes the subject's outbox mark, if it has one. An order's mark changes only for its latest version, because the
 * outcome for an older version says nothing about the latest.
 */
export function changeMark(
  { log, orders }: Outbox,
  subject: Subject,
  markOf: (shard: string) => OutboxMark,
): Promise<boolean> {
  const marked = 'attribute_exists(#outbox)';
  if ('eventId' in subject)
    return updateIf(log, { id: subject.eventId }, markOf(shardOf(log, subject.eventId)), { text: marked });
  return updateIf(orders, stateKeyOf(subject), markOf(orderShard(orders, subject)), {
    text: `${marked} AND #version = :version`,
    values: subject,
  });
}
