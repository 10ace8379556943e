import { getMany, take } from '../aws/client/index-reads';
import { partitionsOf, query, type Table } from '../aws/client/table';
import { eraseBody, REMINDERS, remindOfExpiry } from '../aws/log/erasure';
import type { IndexedEvent } from '../aws/log/event-log';
import { isSurelyErased } from '../aws/log/origins';
import { getSweeperState, recordExpiry } from '../aws/log/sweeper-state';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME } from '../aws/schema';
import { sortedBy } from '../domain/ranking';
import { chunksOf, mapLimited } from '../runtime/concurrency';
import { report } from '../runtime/telemetry';

/** The bounds of one run, for each shard. */
const MAX_EVENTS = 1000;
const MAX_REMINDERS = 50;
const SHARDS_AT_ONCE = 8;
const EVENTS_AT_ONCE = 4;
const LOOK_AGAIN_MS = 3_600_000;

export interface ExpiryRules {
  readonly now: number;
  readonly days: number;
  /** Whether the stack has `notify`. Without it nothing is notificationPending to a store. */
  readonly notifies: boolean;
  /** No further step is begun after this time. */
  readonly deadline: number;
}

/** Each shard has a place in the index by time, up to which every body is erased or has a reminder. */
export async function expireBodies(log: Table, { now, days, notifies, deadline }: ExpiryRules): Promise<void> {
  const startedAt = Date.now();
  const [cutoff, later] = [now - days * 86_400_000, now + LOOK_AGAIN_MS].map((time) =>
    new Date(time).toISOString(),
  ) as [string, string];
  const places = { ...(await getSweeperState(log)).expiredUpTo };
  let erased = 0;

  async function expire(event: IndexedEvent): Promise<boolean> {
    const done =
      event.receivedAt <= cutoff && (await eraseBody(log, event, { undismissed: true, notificationPending: notifies }));
    if (done) erased++;
    else await remindOfExpiry(log, event.id, later);
    return done;
  }

  async function walkOn(shard: string): Promise<void> {
    const from = places[shard] ?? '0';
    if (from > cutoff) return;
    const where = {
      text: '#shard = :shard AND #receivedAt BETWEEN :from AND :cutoff',
      values: { shard, from, cutoff },
    };
    const events = await take(
      query<IndexedEvent>(log, { index: EVENTS_BY_TIME.name, where, firstPage: MAX_EVENTS }),
      MAX_EVENTS,
    );
    for (const step of chunksOf(events, EVENTS_AT_ONCE)) {
      if (Date.now() > deadline) return;
      await Promise.all(step.filter((event) => !isSurelyErased(event)).map(expire));
      places[shard] = step.at(-1)?.receivedAt ?? from;
    }
    if (events.length < MAX_EVENTS) places[shard] = cutoff;
  }

  async function lookAgain(shard: string): Promise<void> {
    const values = { partition: REMINDERS + shard, now: new Date(now).toISOString() };
    const where = { text: '#statusShard = :partition AND #receivedAt <= :now', values };
    const due = await take(
      query<{ id: string }>(log, { index: EVENTS_BY_STATUS.name, where, firstPage: MAX_REMINDERS }),
      MAX_REMINDERS,
    );
    const keys = due.map(({ id }) => ({ id: id.split('#')[0] }));
    const events = await getMany<IndexedEvent>(log, keys, ['id', 'status', 'receivedAt', 'erasedAt']);
    // A reminder is written first, and its event may be yet to come.
    for (const { id = '' } of keys) if (!events.some((event) => event.id === id)) await remindOfExpiry(log, id, later);
    for (const event of events) {
      if (Date.now() > deadline) return;
      const stillAhead = event.receivedAt > (places[shard] ?? '');
      if (event.erasedAt || stillAhead || (await expire(event))) await remindOfExpiry(log, event.id, null);
    }
  }

  // The shard that is furthest behind goes first, so that none is starved when time runs out.
  const shards = sortedBy(partitionsOf(log), (shard) => [places[shard] ?? '']);
  try {
    await mapLimited(shards, SHARDS_AT_ONCE, async (shard) => {
      if (Date.now() < deadline) await lookAgain(shard);
      if (Date.now() < deadline) await walkOn(shard);
    });
  } finally {
    await recordExpiry(log, places);
    if (erased > 0)
      report({ step: 'sweep', source: null, eventId: null, outcome: 'expired', reason: `${erased} bodies`, startedAt });
  }
}
