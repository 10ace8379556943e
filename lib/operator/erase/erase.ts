import { ALL, take } from '../../../lambda/aws/client/index-reads';
import { eraseBody } from '../../../lambda/aws/log/erasure';
import { bodyOf, type StoredEvent } from '../../../lambda/aws/log/event-log';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import { getFactsOfEvent } from '../../../lambda/aws/orders/order-store';
import { isAboutErasedEvent } from '../../../lambda/aws/outbox/outbox';
import { type EventSummary, isProcessed } from '../../../lambda/domain/event';
import type { OrderKey } from '../../../lambda/domain/order';
import { digestOfFacts } from '../../../lambda/providers/kit/event-id';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { UserError } from '../../user-error';
import { newestEvents } from '../events/event-queries';
import { listEvents, parseAgain, storedEvent, summaryOf } from '../events/events';
import { clearDeadLetters } from '../replay/replay';
import { checkAgain, dropWithRetries } from '../sources/held';
import { approximateDepth, deleteHandledMessages } from '../stack/dead-letters';
import { type Deployment, requireFormat2 } from '../stack/deployment';
import { notificationIn } from '../stack/notifications';
import { type HeldCopy, heldCopies, mentions } from './held-copies';

/** An event that is to be erased, with what the operator should know first. `erase --json` prints these fields. */
export interface Erasable extends EventSummary {
  /**
   * The orders that the body names beside the requested one. In an erasure by event id, these are all but the first.
   */
  readonly otherOrderIds: readonly string[];
  /** Whether the event's notification is still pending. After the erasure, the store never gets it. */
  readonly owed: boolean;
  /**
   * Whether today's rules parse other facts from the body than are stored. After the erasure, no replay can apply them.
   */
  readonly outdated: boolean;
}

export interface ErasurePlan {
  readonly events: readonly Erasable[];
  /** The held deliveries that are copies of the events, or that name the order. */
  readonly held: readonly HeldCopy[];
}

/**
 * Finds what to erase for some event ids or for an order, and changes nothing. Throws if the erasure would lose money
 * that has not been counted yet.
 */
export async function planErasure(deployment: Deployment, target: readonly string[] | OrderKey): Promise<ErasurePlan> {
  // The functions of version 0.1 would fail on an event without a body.
  requireFormat2(deployment);
  const order = 'orderId' in target ? target : undefined;
  const ids = 'orderId' in target ? await eventIdsOf(deployment, target) : [...new Set(target)];
  const storedEvents = await mapLimited(ids, 10, (id) => storedEvent(deployment, id));
  const events = await mapLimited(storedEvents, 10, async (stored): Promise<Erasable> => {
    const event = await summaryOf(deployment, stored);
    const otherOrderIds = order ? event.orderIds.filter((other) => other !== order.orderId) : event.orderIds.slice(1);
    return {
      ...event,
      otherOrderIds,
      owed: stored.outbox !== undefined,
      outdated: await isOutdated(deployment, stored),
    };
  });
  const unprocessed = events.find(({ status }) => !isProcessed(status));
  if (unprocessed) throw unprocessedError(unprocessed, 'Nothing was erased.');

  const sources = new Set(events.map(({ source }) => source));
  if (order) sources.add(order.source);
  const heldBySource = await mapLimited([...sources], 1, (source) => {
    const eventsOfSource = storedEvents.filter((event) => event.source === source);
    return heldCopies(deployment, { source, events: eventsOfSource, orderId: order?.orderId });
  });
  const held = heldBySource.flat();
  const uncounted = held.filter(({ isInLog }) => !isInLog);
  await refuseIfAuthentic(deployment, uncounted);
  return { events, held };
}

/**
 * Returns the ids of all events that name the order. Versions before 0.3 stored most logged events without an order, so
 * the bodies of those events have to be searched until a replay has listed them.
 */
async function eventIdsOf(deployment: Deployment, { source, orderId }: OrderKey): Promise<string[]> {
  const listed = await take(listEvents(deployment, { source, order: orderId }, ALL));
  const { unlistedUntil: until } = await getSweeperState(deployment.log);
  const allAreListed = until === '';
  const older = allAreListed
    ? []
    : await take(newestEvents(deployment.log, { statuses: ['logged'], until, expected: ALL }));
  const withoutOrder = older.filter((event) => event.source === source && event.orderIds.length === 0);
  const unlistedIds = await mapLimited(withoutOrder, 20, async ({ id }) => {
    const stored = await storedEvent(deployment, id);
    return bodyNamesOrder(deployment, stored, orderId) ? [id] : [];
  });
  return [...new Set([...listed.map(({ id }) => id), ...unlistedIds.flat()])];
}

function bodyNamesOrder(deployment: Deployment, stored: StoredEvent, orderId: string): boolean {
  if (stored.erasedAt) return false;
  const event = parseAgain(deployment, stored);
  // A removed source has no rules to parse the body with, so the order's id may be in any field.
  if (!event) return mentions(bodyOf(stored), orderId);
  return event.orders.some((order) => order.orderId === orderId);
}

async function isOutdated(deployment: Deployment, stored: StoredEvent): Promise<boolean> {
  // Only the first order of a batch is compared, because a change of the rules shows in all of them.
  const [reparsed] = parseAgain(deployment, stored)?.orders ?? [];
  if (!reparsed) return false;
  const order = { source: stored.source, orderId: reparsed.orderId };
  const storedFacts = await getFactsOfEvent(deployment.orders, order, stored.id);
  return digestOfFacts([reparsed]) !== digestOfFacts([{ ...reparsed, facts: storedFacts }]);
}

/** Throws if one of the held deliveries passes the signature check today, and so should be readmitted first. */
async function refuseIfAuthentic(deployment: Deployment, held: readonly HeldCopy[]): Promise<void> {
  const checked = checkAgain(deployment, held, { dryRun: true, skipBasicAuth: true });
  for await (const { source, receivedAt, result } of checked) {
    if (result === 'refused') continue;
    throw new UserError(
      `The delivery held at ${receivedAt} is the provider's, and its money would be lost with its body. Nothing was erased. Run \`payhook readmit --source ${source}\`, then try again.`,
    );
  }
}

/**
 * Erases the bodies, their held copies and their dead letters, and returns how many dead letters it deleted.
 * It is safe to repeat: a second run removes the copies that an interrupted run left.
 */
export async function erase(deployment: Deployment, { events, held }: ErasurePlan): Promise<number> {
  await mapLimited(events, 10, async (event) => {
    if (event.erasedAt) return;
    if (await eraseBody(deployment.log, event)) return;
    // The event has changed since the plan was made: it has been either erased or replayed.
    const current = await storedEvent(deployment, event.id);
    if (!current.erasedAt)
      throw unprocessedError(current, 'It has just been replayed, and some others may be erased already.');
  });
  await mapLimited(held, 4, (copy) => dropWithRetries(deployment, copy));

  // A poll of an empty queue takes a second, so each queue's messages are counted first.
  const { outbox, deadLetters } = deployment;
  const eventLetters = (await approximateDepth(deadLetters)) > 0 ? await clearDeadLetters(deployment) : 0;
  if (!outbox || (await approximateDepth(outbox.deadLetters)) === 0) return eventLetters;
  const notificationLetters = await deleteHandledMessages(outbox.deadLetters, async (message) => {
    const notification = notificationIn(message);
    return notification !== undefined && isAboutErasedEvent(outbox, notification);
  });
  return eventLetters + notificationLetters;
}

function unprocessedError({ id, status }: Pick<EventSummary, 'id' | 'status'>, outcome: string): UserError {
  return new UserError(
    `Event ${id} is ${status}, and its money would be lost with its body. ${outcome} Wait, or run \`payhook replay ${id}\`, then try again.`,
  );
}
