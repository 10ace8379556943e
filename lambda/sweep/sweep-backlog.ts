import type { Backlog, Waiting } from '../aws/backlog';
import { IndexNotReady } from '../aws/client/table';
import { SWEEP_BACKOFF, waitSeconds } from '../runtime/backoff';
import { chunksOf } from '../runtime/concurrency';
import { describeError, report } from '../runtime/telemetry';

/** One run reads and queues at most this many entries in each shard. */
const MAX_READ = 5000;
const MAX_QUEUED = 100;

export interface SweepRules {
  readonly now: number;
  /**
   * Queues all waiting work, with no minimum age, back-off or bounds. It is for when a queue's contents are known to be
   * lost.
   */
  readonly everything: boolean;
}

export interface Swept {
  queued: number;
  oldestSeconds: number;
  /** The errors of the shards and batches that could not be swept. An error does not stop the others. */
  readonly errors: string[];
  /** Why part of the backlog cannot be read yet. This is not a fault, because a later sweep will find all of it. */
  indexNotReady?: string;
}

/** Queues again what has waited too long. Each entry waits longer each time, so a backlog is not multiplied. */
export async function sweepBacklog<T extends Waiting>(
  backlog: Backlog<T>,
  { now, everything }: SweepRules,
): Promise<Swept> {
  const swept: Swept = { queued: 0, oldestSeconds: 0, errors: [] };
  function noteError(error: unknown): void {
    if (error instanceof IndexNotReady) swept.indexNotReady = error.message;
    else swept.errors.push(describeError(error));
  }

  async function dueIn(shard: AsyncIterable<T>): Promise<T[]> {
    const due: T[] = [];
    let read = 0;
    for await (const entry of shard) {
      const since = Date.parse(entry.since);
      swept.oldestSeconds = Math.max(swept.oldestSeconds, Math.round((now - since) / 1000));
      const dueAt = entry.sweepAt ? Date.parse(entry.sweepAt) : since + waitSeconds(SWEEP_BACKOFF, 1) * 1000;
      if (everything || dueAt <= now) due.push(entry);
      read++;
      const isAtLimit = read >= MAX_READ || due.length >= MAX_QUEUED;
      if (isAtLimit && !everything) break;
    }
    return due;
  }

  async function giveUp(entry: T): Promise<void> {
    const startedAt = Date.now();
    if (!(await backlog.giveUp(entry))) return;
    const { source, eventId } = entry;
    report({ step: 'sweep', source, eventId, outcome: 'failed', reason: 'out of tries', startedAt }, { Failed: 1 });
  }

  async function queue(batch: readonly T[]): Promise<void> {
    const sent = await backlog.queue(batch);
    const queued = batch.filter((_, index) => sent[index]);
    swept.queued += queued.length;
    if (queued.length < batch.length) swept.errors.push('the queue took only part of a batch');
    if (everything) return;
    // Only the entries that were queued are postponed, so the next run tries the rest again.
    const postponing = queued.map((entry) => {
      const sweeps = entry.sweeps + 1;
      const sweepAt = new Date(now + waitSeconds(SWEEP_BACKOFF, sweeps + 1) * 1000).toISOString();
      return backlog.postpone(entry, { sweeps, sweepAt }).catch(noteError);
    });
    await Promise.all(postponing);
  }

  async function sweepShard(shard: AsyncIterable<T>): Promise<void> {
    const due = await dueIn(shard);
    const isOutOfTries = (entry: T): boolean => !everything && entry.sweeps >= SWEEP_BACKOFF.tries;
    const toQueue = due.filter((entry) => !isOutOfTries(entry));
    for (const batch of chunksOf(toQueue, backlog.batchSize)) await queue(batch).catch(noteError);
    for (const entry of due.filter(isOutOfTries)) await giveUp(entry).catch(noteError);
  }

  await Promise.all(backlog.shards().map((shard) => sweepShard(shard).catch(noteError)));
  return swept;
}
