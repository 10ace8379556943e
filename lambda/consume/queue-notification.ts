import type { Notification } from '../aws/outbox/notification';
import { dispatch, type Outbox } from '../aws/outbox/outbox';
import { byDeadline } from '../runtime/concurrency';
import { describeError, report } from '../runtime/telemetry';

const WAIT_MS = 3000;

/** Queues a notification if it can. The outbox mark is already written, so after a failure the sweeper queues it. */
export async function tryQueueNotification(
  outbox: Outbox,
  source: string,
  make: () => Notification | Promise<Notification | undefined>,
): Promise<void> {
  const startedAt = Date.now();
  async function queue(): Promise<void> {
    const notification = await make();
    if (notification) await dispatch(outbox, notification);
  }
  await byDeadline(startedAt + WAIT_MS, queue()).catch((error: unknown) =>
    report({
      step: 'notify',
      source,
      eventId: null,
      outcome: 'left_to_sweeper',
      reason: describeError(error),
      startedAt,
    }),
  );
}
