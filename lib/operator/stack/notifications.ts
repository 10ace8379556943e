import { ALL, take } from '../../../lambda/aws/client/index-reads';
import type { Message } from '../../../lambda/aws/client/queue';
import type { Notification, Subject } from '../../../lambda/aws/outbox/notification';
import {
  changeMark,
  dispatch,
  isAboutErasedEvent,
  pendingNotification,
  readNotification,
} from '../../../lambda/aws/outbox/outbox';
import { type OutboxState, waitingMark } from '../../../lambda/aws/outbox/outbox-mark';
import { aboutOf, type Undelivered, undeliveredShards } from '../../../lambda/aws/outbox/undelivered';
import { sortedBy } from '../../../lambda/domain/ranking';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { UserError } from '../../user-error';
import { deleteHandledMessages } from './dead-letters';
import type { DeployedOutbox, Deployment } from './deployment';

/** A notification that has waited this long without a failed try is stuck rather than on its way. */
const STUCK_MS = 5 * 60_000;

export function outboxOf({ outbox, title }: Deployment): DeployedOutbox {
  if (outbox) return outbox;
  throw new UserError(`There are no notifications in ${title}: its configuration has no notify.`);
}

export function notifySecretOf(deployment: Deployment): string {
  const { secretId } = outboxOf(deployment);
  if (secretId) return secretId;
  throw new UserError('Without notify.url nothing is signed, so there is no key.');
}

async function oldest(outbox: DeployedOutbox, state: OutboxState, count: number): Promise<Undelivered[]> {
  const shards = await Promise.all(undeliveredShards(outbox, state).map((shard) => take(shard, count)));
  return sortedBy(shards.flat(), ({ since }) => [since]).slice(0, count);
}

/**
 * Lists up to `count` notifications that are dead, failing or stuck. The dead ones come first, and each group oldest
 * first.
 */
export async function listUndelivered({ outbox }: Deployment, count: number): Promise<Undelivered[]> {
  if (!outbox) return [];
  const [dead, waiting] = await Promise.all([oldest(outbox, 'dead', count), oldest(outbox, 'waiting', count)]);
  return [...dead, ...waiting.filter(isFailingOrStuck)].slice(0, count);
}

function isFailingOrStuck({ reason, since }: Undelivered): boolean {
  const hasFailed = reason !== null;
  return hasFailed || Date.now() - Date.parse(since) > STUCK_MS;
}

/** Queues the dead notifications again, each under its original id, and returns how many it queued. */
export async function redeliver(outbox: DeployedOutbox): Promise<number> {
  const sent = new Map<string, Promise<void>>();
  /**
   * Returns whether the notification's dead letter may be deleted. All copies of a notification wait for the same send,
   * so that no copy is deleted before the send has succeeded.
   */
  async function sendAgain(notification: Notification | undefined): Promise<boolean> {
    if (!notification) return false;
    if (await isAboutErasedEvent(outbox, notification)) return true;
    const sending =
      sent.get(notification.id) ?? markWaiting(outbox, notification.subject).then(() => dispatch(outbox, notification));
    sent.set(notification.id, sending);
    await sending;
    return true;
  }

  // The outbox marks are read too, because they outlast the dead letters. SQS drops a dead letter after 14 days, and a
  // restart of `dev` drops it at once.
  const marked = await oldest(outbox, 'dead', ALL);
  await mapLimited(marked, 10, async (entry) => sendAgain(await pendingNotification(outbox, aboutOf(entry))));
  await deleteHandledMessages(outbox.deadLetters, (message) => sendAgain(notificationIn(message)));
  return sent.size;
}

function markWaiting(outbox: DeployedOutbox, subject: Subject): Promise<boolean> {
  return changeMark(outbox, subject, (shard) => waitingMark(shard, new Date().toISOString()));
}

/** Returns undefined if the message is not a readable notification. */
export function notificationIn(message: Message): Notification | undefined {
  try {
    return readNotification(message);
  } catch {
    return undefined;
  }
}
