import { SWEEP_BACKOFF } from '../../runtime/backoff';
import type { Backlog, Waiting } from '../backlog';
import { BATCH_SIZE, type Queue, sendBatch } from '../client/queue';
import { partitionsOf, query, type Table, updateIf } from '../client/table';
import { EVENTS_BY_STATUS } from '../schema';
import { type IndexedEvent, markFailed, STILL_PENDING } from './event-log';
import { messageWithId } from './event-message';

interface PendingItem extends IndexedEvent {
  readonly sweeps?: number;
  readonly sweepAt?: string;
  readonly replayedAt?: string;
}

interface PendingEvent extends Waiting {
  readonly id: string;
}

/** Returns the backlog of events that are stored but not yet processed. */
export function pendingEvents(log: Table, queue: Queue): Backlog<PendingEvent> {
  async function* oldestFirst(partition: string): AsyncGenerator<PendingEvent> {
    const where = { text: '#statusShard = :partition', values: { partition } };
    for await (const item of query<PendingItem>(log, { index: EVENTS_BY_STATUS.name, where, firstPage: 100 })) {
      const { id, source, sweeps = 0, sweepAt } = item;
      yield { id, source, eventId: id, since: item.replayedAt ?? item.receivedAt, sweeps, sweepAt };
    }
  }

  return {
    batchSize: BATCH_SIZE,
    shards: () => partitionsOf(log, 'pending#').map(oldestFirst),
    queue: (events) => sendBatch(queue, events.map(messageWithId)),
    postpone: ({ id }, next) => updateIf(log, { id }, next, STILL_PENDING),
    giveUp: ({ id }) =>
      markFailed(log, id, `queued again ${SWEEP_BACKOFF.tries} times and never finished: see the consumer's log`),
  };
}
