import { ALL, take } from '../../../lambda/aws/client/index-reads';
import { eraseBody } from '../../../lambda/aws/log/erasure';
import { bodyOf, type StoredEvent } from '../../../lambda/aws/log/event-log';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import { getFactsOfEvent } from '../../../lambda/aws/orders/order-store';
import { isOfErased } from '../../../lambda/aws/outbox/outbox';
import { type EventSummary, isProcessed } from '../../../lambda/domain/event';
import type { OrderKey } from '../../../lambda/domain/order';
import { digestOfFacts } from '../../../lambda/providers/kit/event-id';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { UserError } from '../../user-error';
import { newestEvents } from '../events/event-queries';
import { listEvents, readAgain, storedEvent, summaryOf } from '../events/events';
import { clearDeadLetters } from '../replay/replay';
import { checkAgain, dropPatiently } from '../sources/held';
import { approximateDepth, sift } from '../stack/dead-letters';
import { type Deployment, requireUpgraded } from '../stack/deployment';
import { notificationIn } from '../stack/notifications';
import { type HeldCopy, heldCopies, mentions } from './held-copies';

export interface Erasable extends EventSummary {
  /** The orders that its body names beside the one asked for, or with event ids all but the first. */
  readonly otherOrderIds: readonly string[];
  /** The store has not heard of it yet, and after the erasure never will. */
  readonly owed: boolean;
  /** Today's rules read other facts in it than count, and after the erasure no replay can apply them. */
  readonly outdated: boolean;
}

export interface ErasurePlan {
  readonly events: readonly Erasable[];
  /** Refused copies of those events, and refused deliveries that name the order. */
  readonly held: readonly HeldCopy[];
}

/** Changes nothing. Throws where an event cannot be erased yet. */
export async function planErasure(deployment: Deployment, target: readonly string[] | OrderKey): Promise<ErasurePlan> {
  // Its functions would fail on an event without a body.
  requireUpgraded(deployment);
  const order = 'orderId' in target ? target : undefined;
  const ids = 'orderId' in target ? await eventsOf(deployment, target) : [...new Set(target)];
  const all = await mapLimited(ids, 10, (id) => storedEvent(deployment, id));
  const events = await mapLimited(all, 10, async (stored): Promise<Erasable> => {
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
  if (unprocessed) throw notYet(unprocessed, 'Nothing was erased.');

  const sources = new Set([...events, ...(order ? [order] : [])].map(({ source }) => source));
  const copies = await mapLimited([...sources], 1, (source) =>
    heldCopies(deployment, { source, events: all.filter((event) => event.source === source), orderId: order?.orderId }),
  );
  const held = copies.flat();
  await refuseIfAuthentic(
    deployment,
    held.filter(({ logged }) => !logged),
  );
  return { events, held };
}

/** Versions before 0.3 gave most logged events no order, so until they are replayed their bodies have to be read. */
async function eventsOf(deployment: Deployment, { source, orderId }: OrderKey): Promise<string[]> {
  const named = await take(listEvents(deployment, { source, order: orderId }, ALL));
  const { unlistedUntil: until } = await getSweeperState(deployment.log);
  const older =
    until === '' ? [] : await take(newestEvents(deployment.log, { statuses: ['logged'], until, expected: ALL }));
  const unnamed = older.filter((event) => event.source === source && event.orderIds.length === 0);
  const found = await mapLimited(unnamed, 20, async ({ id }) => {
    const stored = await storedEvent(deployment, id);
    if (stored.erasedAt) return [];
    const orders = readAgain(deployment, stored)?.orders;
    return (orders ? orders.some((order) => order.orderId === orderId) : mentions(bodyOf(stored), orderId)) ? id : [];
  });
  return [...new Set([...named.map(({ id }) => id), ...found.flat()])];
}

async function isOutdated(deployment: Deployment, stored: StoredEvent): Promise<boolean> {
  // One order stands for a batch: a change of the rules shows in all.
  const [now] = readAgain(deployment, stored)?.orders ?? [];
  if (!now) return false;
  const facts = await getFactsOfEvent(deployment.orders, { source: stored.source, orderId: now.orderId }, stored.id);
  return digestOfFacts([now]) !== digestOfFacts([{ ...now, facts }]);
}

async function refuseIfAuthentic(deployment: Deployment, held: readonly HeldCopy[]): Promise<void> {
  for await (const { source, receivedAt, result } of checkAgain(deployment, held, {
    dryRun: true,
    skipBasicAuth: true,
  })) {
    if (result === 'refused') continue;
    throw new UserError(
      `The delivery held at ${receivedAt} is the provider's, and its money would be lost with its body. Nothing was erased. Run \`payhook readmit --source ${source}\`, then try again.`,
    );
  }
}

/** Safe to repeat: a second run finishes with the copies what a first left undone. Returns how many dead letters went. */
export async function erase(deployment: Deployment, { events, held }: ErasurePlan): Promise<number> {
  await mapLimited(events, 10, async (event) => {
    if (event.erasedAt || (await eraseBody(deployment.log, event))) return;
    const now = await storedEvent(deployment, event.id);
    if (!now.erasedAt) throw notYet(now, 'It has just been replayed, and some others may be erased already.');
  });
  await mapLimited(held, 4, (copy) => dropPatiently(deployment, copy));

  // A poll of an empty queue takes a second, so each is counted first.
  const { outbox, deadLetters } = deployment;
  const ofEvents = (await approximateDepth(deadLetters)) > 0 ? await clearDeadLetters(deployment) : 0;
  if (!outbox || (await approximateDepth(outbox.deadLetters)) === 0) return ofEvents;
  const ofNotifications = await sift(outbox.deadLetters, async (message) => {
    const notification = notificationIn(message);
    return notification !== undefined && isOfErased(outbox, notification);
  });
  return ofEvents + ofNotifications;
}

function notYet({ id, status }: Pick<EventSummary, 'id' | 'status'>, outcome: string): UserError {
  return new UserError(
    `Event ${id} is ${status}, and its money would be lost with its body. ${outcome} Wait, or run \`payhook replay ${id}\`, then try again.`,
  );
}
