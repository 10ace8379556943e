import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { BACKGROUND_LIMITS, connectQueue, connectSecrets, connectTable } from './aws/client/connections';
import { send } from './aws/client/queue';
import { KeyCache } from './aws/keys/key-cache';
import { getKeyring } from './aws/keys/secrets';
import { type Notification, pingNotification } from './aws/outbox/notification';
import {
  acknowledge,
  isAboutErasedEvent,
  markDead,
  messageOf,
  noteRetry,
  type Outbox,
  readNotification,
} from './aws/outbox/outbox';
import { Gone, postNotification } from './notify/post-notification';
import { NOTIFY_BACKOFF } from './runtime/backoff';
import { variable } from './runtime/environment';
import { describeError, report } from './runtime/telemetry';
import { type Task, WIND_UP_MS, workBatch } from './shared/work-batch';

/** If a retry is this long overdue, the sweeper assumes that the message is lost. */
const LOST_AFTER_SECONDS = 900;
/** The store must answer a ping within this time, because the command waits only 15 s for the function. */
const PING_SECONDS = 10;

const outbox: Outbox = {
  log: connectTable('EVENTS_TABLE', BACKGROUND_LIMITS),
  orders: connectTable('ORDERS_TABLE', BACKGROUND_LIMITS),
  queue: connectQueue('NOTIFY_QUEUE', BACKGROUND_LIMITS),
  posted: true,
};
const secrets = connectSecrets({ timeoutMs: 2000, tries: 2 });
const keys = new KeyCache(() => getKeyring(secrets, variable('NOTIFY_SECRET')));

/** The request that `payhook doctor --ping-store` sends through Lambda's Invoke. */
export interface PingRequest {
  readonly ping: true;
}

export interface PingAnswer {
  readonly ok: boolean;
  readonly reason: string;
}

export function handler(event: SQSEvent | PingRequest, context: Context): Promise<SQSBatchResponse | PingAnswer> {
  if ('ping' in event) return ping();
  const deadline = Date.now() + context.getRemainingTimeInMillis() - WIND_UP_MS;
  return workBatch(event.Records, { queue: outbox.queue, backoff: NOTIFY_BACKOFF, deadline }, taskOf);
}

async function post(notification: Pick<Notification, 'id' | 'body'>, timeoutSeconds?: number): Promise<number> {
  await keys.latestKeys();
  return postNotification(variable('NOTIFY_URL'), notification, keys.cachedKeyring, timeoutSeconds);
}

async function ping(): Promise<PingAnswer> {
  // A header may have been set a moment ago.
  await keys.reread();
  return post(pingNotification(new Date().toISOString()), PING_SECONDS).then(
    (status) => ({ ok: true, reason: `the store answered ${status}` }),
    (error: unknown) => ({ ok: false, reason: describeError(error) }),
  );
}

/** Stops retrying, and puts the message in the dead-letter queue at once, as its last try would have done. */
async function giveUp(notification: Notification, reason: string): Promise<void> {
  await markDead(outbox, notification.subject, reason);
  await send({ ...outbox.queue, url: variable('NOTIFY_DEAD_LETTERS') }, messageOf(notification));
}

function taskOf({ body, messageAttributes }: SQSRecord): Task {
  const startedAt = Date.now();
  let notification: Notification | undefined;
  function log(outcome: string, reason: string | null): void {
    const subject = notification?.subject;
    const about = {
      source: subject?.source ?? null,
      eventId: subject && 'eventId' in subject ? subject.eventId : null,
    };
    report({ step: 'notify', ...about, webhookId: notification?.id, outcome, reason, startedAt });
  }
  return {
    async run() {
      const attributes = Object.entries(messageAttributes).map(([name, { stringValue }]) => [name, stringValue]);
      notification = readNotification({ body, attributes: Object.fromEntries(attributes) });
      if (await isAboutErasedEvent(outbox, notification)) return log('dropped', 'its event is erased');
      try {
        await post(notification);
      } catch (error) {
        if (!(error instanceof Gone)) throw error;
        await giveUp(notification, error.message);
        return log('failed', error.message);
      }
      await acknowledge(outbox, notification.subject);
      log('delivered', null);
    },
    async failed({ reason, retryIn }) {
      log(retryIn === null ? 'failed' : 'retrying', reason);
      if (!notification) return;
      if (retryIn === null) {
        await markDead(outbox, notification.subject, reason);
        return;
      }
      const sweepAt = new Date(Date.now() + (retryIn + LOST_AFTER_SECONDS) * 1000).toISOString();
      await noteRetry(outbox, notification.subject, reason, sweepAt);
    },
  };
}
