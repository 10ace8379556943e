import { BACKGROUND_LIMITS, connectQueue, connectTable } from './aws/client/connections';
import { beginCatchingUp } from './aws/log/catch-up-state';
import { pendingEvents } from './aws/log/pending-events';
import { recordSweep } from './aws/log/sweeper-state';
import { connectOutbox } from './aws/outbox/outbox';
import { waitingNotifications } from './aws/outbox/undelivered';
import { describeError, report } from './runtime/telemetry';
import { expireBodies } from './sweep/expire-bodies';
import { sweepBacklog } from './sweep/sweep-backlog';
import { watchDeadlines } from './sweep/watch-deadlines';
import { recordSourceNames, watchSource } from './sweep/watch-sources';

/** EventBridge's scheduled event, which has the `time` of its tick, or `{ "everything": true }`. */
export interface SweepRequest {
  readonly time?: string;
  readonly everything?: boolean;
}

/** The expiry of bodies stops this long after a sweep began, which is well before the next sweep. */
const EXPIRY_MS = 30_000;

const log = connectTable('EVENTS_TABLE', BACKGROUND_LIMITS);
// In the middle of an upgrade, the code can be newer than its environment.
const orders = { ...log, name: process.env.ORDERS_TABLE ?? '' };
const pending = pendingEvents(log, connectQueue('EVENT_QUEUE', BACKGROUND_LIMITS));
const outbox = connectOutbox();
const retentionDays = Number(process.env.BODY_RETENTION_DAYS);
const awaitedSources = process.env.AWAITED_SOURCES?.split(',') ?? [];
const caughtUpSources = process.env.CAUGHT_UP_SOURCES?.split(',') ?? [];
const otherSources = process.env.OTHER_SOURCES?.split(',').filter(Boolean);

/** An instance's sources never change, so it records them only once. */
let areSourcesRecorded = false;
async function recordSourcesOnce(now: number): Promise<void> {
  if (areSourcesRecorded) return;
  for (const source of caughtUpSources) await beginCatchingUp(log, source, new Date(now - 60_000).toISOString());
  if (otherSources) await recordSourceNames(log, [...awaitedSources, ...otherSources]);
  areSourcesRecorded = true;
}

export async function handler({ time, everything = false }: SweepRequest): Promise<{ queued: number }> {
  const startedAt = Date.now();
  const rules = { now: time ? Date.parse(time) : startedAt, everything };
  const [events, notifications] = await Promise.all([
    sweepBacklog(pending, rules),
    outbox && sweepBacklog(waitingNotifications(outbox), rules),
  ]);

  const queued = events.queued + (notifications?.queued ?? 0);
  // The other duties come after the recovery of events, so that none of them can delay it.
  const duties = await Promise.allSettled([
    recordSourcesOnce(rules.now),
    watchDeadlines(log, orders, rules.now),
    retentionDays > 0 &&
      expireBodies(log, {
        now: rules.now,
        days: retentionDays,
        notifies: outbox !== undefined,
        deadline: startedAt + EXPIRY_MS,
      }),
    ...awaitedSources.map((source) => watchSource(log, source, rules.now)),
  ]);
  const dutyErrors = duties.flatMap((result) => (result.status === 'rejected' ? describeError(result.reason) : []));

  const fault = events.errors[0] ?? notifications?.errors[0] ?? dutyErrors[0];
  const reason = fault ?? events.indexNotReady ?? notifications?.indexNotReady ?? null;
  const line = { source: null, eventId: null, outcome: fault ? 'incomplete' : 'swept', reason };
  // A metric is billed for each hour in which it has any value, even zero.
  report(
    { step: 'sweep', ...line, startedAt },
    { ...(queued > 0 && { Swept: queued }), OldestPendingSeconds: events.oldestSeconds },
  );
  if (fault) throw new Error(`the sweep was incomplete: ${fault}`);
  await recordSweep(log, new Date(startedAt).toISOString());
  return { queued };
}
