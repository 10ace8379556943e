import type { Table } from '../aws/client/table';
import { getSweeperState, recordDeadlineCheck } from '../aws/log/sweeper-state';
import { newestOrders } from '../aws/orders/order-queries';
import { openDisputes } from '../domain/order';
import { report } from '../runtime/telemetry';

const HOUR = 3_600_000;
/**
 * The alarm goes off this long before a deadline. Each reminder is counted only when it comes due, because a count of
 * all disputes that are near their deadline would keep the alarm on and hide the next dispute.
 */
const REMINDERS_MS = [48 * HOUR, 24 * HOUR];
const CHECK_EVERY_MS = 10 * 60_000;
/** How long a changed order may take to show in the index. */
const INDEX_LAG_MS = 60_000;

/** Counts, for the `DisputesDue` metric, the open disputes that have come near their deadline since the last check. */
export async function watchDeadlines(log: Table, orders: Table, now: number): Promise<void> {
  const startedAt = Date.now();
  const { deadlinesCheckedAt } = await getSweeperState(log);
  const lastCheck = deadlinesCheckedAt ? Date.parse(deadlinesCheckedAt) : 0;
  if (Math.abs(now - lastCheck) < CHECK_EVERY_MS) return;

  let due = 0;
  for await (const { order, changedAt } of newestOrders(orders, { toReview: 'disputes' }, 100)) {
    // If the order has changed, the last check may not have seen its dispute, so earlier reminders count too.
    const mayBeUnseen = Date.parse(changedAt) > lastCheck - INDEX_LAG_MS;
    const since = mayBeUnseen ? 0 : lastCheck;
    for (const { respondBy } of openDisputes(order)) {
      const deadline = Date.parse(respondBy ?? '');
      const reminderTimes = REMINDERS_MS.map((ahead) => deadline - ahead);
      const hasNewReminder = reminderTimes.some((time) => time > since && time <= now);
      if (hasNewReminder && deadline > lastCheck) due++;
    }
  }
  const line = { source: null, eventId: null, outcome: 'disputes_due', reason: null, startedAt };
  if (due > 0) report({ step: 'sweep', ...line }, { DisputesDue: due });
  await recordDeadlineCheck(log, new Date(now).toISOString());
}
