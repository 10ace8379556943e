import { getMany, take } from '../aws/client/index-reads';
import { partitionsOf, query, type Table } from '../aws/client/table';
import { eraseBody, REMINDER_PREFIX, remindOfExpiry } from '../aws/log/erasure';
import type { IndexedEvent } from '../aws/log/event-log';
import { isSurelyErased } from '../aws/log/origins';
import { getSweeperState, recordExpiry } from '../aws/log/sweeper-state';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME } from '../aws/schema';
import { sortedBy } from '../domain/ranking';
import { chunksOf, mapLimited } from '../runtime/concurrency';
import { report } from '../runtime/telemetry';

/** One run reads at most this many events and reminders in each shard. */
const MAX_EVENTS = 1000;
const MAX_REMINDERS = 50;
const SHARDS_AT_ONCE = 8;
const EVENTS_AT_ONCE = 4;
const LOOK_AGAIN_MS = 3_600_000;

export interface ExpiryRules {
  readonly now: number;
  readonly days: number;
  /** Whether the stack has `notify`. If it does, an event keeps its body while its notification is pending. */
  readonly notifies: boolean;
  /** No further step is begun after this time. */
  readonly deadline: number;
}

/**
 * Erases the bodies that are older than `days`.
 *
 * Each shard has a cursor in the index by time. Every event before the cursor is either erased or has a reminder, which
 * makes a later run look again at a body that could not be erased yet.
 */
export async function expireBodies(log: Table, { now, days, notifies, deadline }: ExpiryRules): Promise<void> {
  const startedAt = Date.now();
  const cutoff = new Date(now - days * 86_400_000).toISOString();
  const lookAgainAt = new Date(now + LOOK_AGAIN_MS).toISOString();
  const cursors = { ...(await getSweeperState(log)).expiredUpTo };
  let erased = 0;

  /** Returns true if the body was erased. */
  async function eraseOrRemind(event: IndexedEvent): Promise<boolean> {
    const exempt = { undismissed: true, notificationPending: notifies };
    const isErased = event.receivedAt <= cutoff && (await eraseBody(log, event, exempt));
    if (isErased) erased++;
    else await remindOfExpiry(log, event.id, lookAgainAt);
    return isErased;
  }

  async function advanceCursor(shard: string): Promise<void> {
    const from = cursors[shard] ?? '0';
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
      await Promise.all(step.filter((event) => !isSurelyErased(event)).map(eraseOrRemind));
      cursors[shard] = step.at(-1)?.receivedAt ?? from;
    }
    if (events.length < MAX_EVENTS) cursors[shard] = cutoff;
  }

  async function handleReminders(shard: string): Promise<void> {
    const values = { partition: REMINDER_PREFIX + shard, now: new Date(now).toISOString() };
    const where = { text: '#statusShard = :partition AND #receivedAt <= :now', values };
    const due = await take(
      query<{ id: string }>(log, { index: EVENTS_BY_STATUS.name, where, firstPage: MAX_REMINDERS }),
      MAX_REMINDERS,
    );
    const keys = due.map(({ id }) => ({ id: id.split('#')[0] }));
    const events = await getMany<IndexedEvent>(log, keys, ['id', 'status', 'receivedAt', 'erasedAt']);
    // A reminder is written before its event, so an event that is missing may still come.
    for (const { id = '' } of keys) {
      const isStored = events.some((event) => event.id === id);
      if (!isStored) await remindOfExpiry(log, id, lookAgainAt);
    }
    for (const event of events) {
      if (Date.now() > deadline) return;
      // An event that is ahead of the cursor needs no reminder, because the cursor will reach it.
      const isAheadOfCursor = event.receivedAt > (cursors[shard] ?? '');
      const canCancelReminder = event.erasedAt || isAheadOfCursor || (await eraseOrRemind(event));
      if (canCancelReminder) await remindOfExpiry(log, event.id, null);
    }
  }

  // The shard that is furthest behind goes first, so that none is starved when time runs out.
  const shards = sortedBy(partitionsOf(log), (shard) => [cursors[shard] ?? '']);
  try {
    await mapLimited(shards, SHARDS_AT_ONCE, async (shard) => {
      if (Date.now() < deadline) await handleReminders(shard);
      if (Date.now() < deadline) await advanceCursor(shard);
    });
  } finally {
    await recordExpiry(log, cursors);
    if (erased > 0)
      report({ step: 'sweep', source: null, eventId: null, outcome: 'expired', reason: `${erased} bodies`, startedAt });
  }
}
