import type { Table } from '../aws/client/table';
import { getSweeperState, recordDeadlineCheck } from '../aws/log/sweeper-state';
import { newestOrders } from '../aws/orders/order-queries';
import { openDisputes } from '../domain/order';
import { report } from '../runtime/telemetry';

const HOUR = 3_600_000;
/** How long before a deadline the alarm goes off. A count of all that are due would keep it on, and hide the next one. */
const REMINDERS_MS = [48 * HOUR, 24 * HOUR];
const CHECK_EVERY_MS = 10 * 60_000;
/** How long a changed order may take to show in the index. */
const INDEX_LAG_MS = 60_000;

/** Counts the open disputes that have come near their deadline since the last look. */
export async function watchDeadlines(log: Table, orders: Table, now: number): Promise<void> {
  const startedAt = Date.now();
  const { deadlinesCheckedAt } = await getSweeperState(log);
  const last = deadlinesCheckedAt ? Date.parse(deadlinesCheckedAt) : 0;
  if (Math.abs(now - last) < CHECK_EVERY_MS) return;

  let due = 0;
  for await (const { order, changedAt } of newestOrders(orders, { toReview: 'disputes' }, 100)) {
    const since = Date.parse(changedAt) > last - INDEX_LAG_MS ? 0 : last;
    for (const { respondBy } of openDisputes(order)) {
      const deadline = Date.parse(respondBy ?? '');
      if (deadline > last && REMINDERS_MS.some((ahead) => deadline - ahead > since && deadline - ahead <= now)) due++;
    }
  }
  const line = { source: null, eventId: null, outcome: 'disputes_due', reason: null, startedAt };
  if (due > 0) report({ step: 'sweep', ...line }, { DisputesDue: due });
  await recordDeadlineCheck(log, new Date(now).toISOString());
}
