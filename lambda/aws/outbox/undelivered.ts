import type { OrderKey } from '../../domain/order';
import { SWEEP_BACKOFF } from '../../runtime/backoff';
import type { Backlog, Waiting } from '../backlog';
import { partitionsOf, query, type Table, updateIf } from '../client/table';
import { stateKeyOf } from '../orders/order-store';
import { OUTBOX } from '../schema';
import { dispatch, markDead, type Outbox, pendingNotification } from './outbox';
import type { OutboxMark, OutboxState } from './outbox-mark';

/** A notification that the store has yet to acknowledge. One of `orderId` and `eventId` is set. */
export interface Undelivered extends Waiting {
  readonly orderId: string | null;
  readonly state: OutboxState;
  readonly reason: string | null;
}

interface MarkedItem extends OutboxMark {
  readonly source: string;
  readonly orderId?: string;
  readonly id?: string;
}

/** Returns one stream for each shard of both tables, oldest first. */
export function undeliveredShards({ log, orders }: Outbox, state: OutboxState): AsyncGenerator<Undelivered>[] {
  async function* oldestFirst(table: Table, partition: string): AsyncGenerator<Undelivered> {
    const where = { text: '#outbox = :partition', values: { partition } };
    for await (const item of query<MarkedItem>(table, { index: OUTBOX.name, where, firstPage: 100 })) {
      yield {
        source: item.source,
        orderId: item.orderId ?? null,
        eventId: item.id ?? null,
        state,
        since: item.outboxSince ?? '',
        reason: item.outboxReason ?? null,
        sweeps: item.outboxSweeps ?? 0,
        sweepAt: item.outboxSweepAt,
      };
    }
  }
  return [orders, log].flatMap((table) =>
    partitionsOf(table, `${state}#`).map((partition) => oldestFirst(table, partition)),
  );
}

export function aboutOf({ source, orderId, eventId }: Undelivered): OrderKey | { eventId: string } {
  return eventId === null ? { source, orderId: orderId ?? '' } : { eventId };
}

export function waitingNotifications(outbox: Outbox): Backlog<Undelivered> {
  return {
    // One message can take most of the size that SQS allows a batch.
    batchSize: 1,
    shards: () => undeliveredShards(outbox, 'waiting'),
    queue: (entries) =>
      Promise.all(
        entries.map(async (entry) => {
          const notification = await pendingNotification(outbox, aboutOf(entry));
          if (notification) await dispatch(outbox, notification);
          return true;
        }),
      ),
    postpone(entry, { sweeps, sweepAt }) {
      const about = aboutOf(entry);
      const changes = { outboxSweeps: sweeps, outboxSweepAt: sweepAt };
      const sameMark = { text: '#outboxSince = :since', values: entry };
      if ('eventId' in about) return updateIf(outbox.log, { id: about.eventId }, changes, sameMark);
      return updateIf(outbox.orders, stateKeyOf(about), changes, sameMark);
    },
    async giveUp(entry) {
      const notification = await pendingNotification(outbox, aboutOf(entry));
      const reason = entry.reason ?? `queued again ${SWEEP_BACKOFF.tries} times and never tried`;
      return notification !== undefined && markDead(outbox, notification.subject, reason);
    },
  };
}
