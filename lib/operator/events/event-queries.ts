import { getMany, newestFirst } from '../../../lambda/aws/client/index-reads';
import { partitionsOf, type Table } from '../../../lambda/aws/client/table';
import { DISMISSED, type IndexedEvent } from '../../../lambda/aws/log/event-log';
import { isUnerasedWebhook } from '../../../lambda/aws/log/origins';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME, SUMMARY_ATTRIBUTES } from '../../../lambda/aws/schema';
import type { EventStatus } from '../../../lambda/domain/event';

const MAX_BATCH = 100;

export interface EventRange {
  /** The wanted statuses. No index lists `applied` events apart, so with that status the read returns all events. */
  readonly statuses?: readonly EventStatus[];
  /** Whether to leave out the quarantined events that an operator has dismissed. */
  readonly undismissed?: boolean;
  readonly since?: string;
  readonly until?: string;
  /** A rough count of the events that the caller will take, which sets the size of the first page. */
  readonly expected: number;
}

export function newestEvents(
  log: Table,
  { statuses, undismissed, ...range }: EventRange,
): AsyncGenerator<IndexedEvent> {
  if (!statuses || statuses.includes('applied')) {
    return newestFirst(log, { index: EVENTS_BY_TIME, partitions: partitionsOf(log), ...range });
  }
  const withDismissed = statuses.includes('quarantined') && !undismissed;
  const lists = withDismissed ? [...statuses, DISMISSED] : statuses;
  const partitions = lists.flatMap((list) => partitionsOf(log, `${list}#`));
  return newestFirst(log, { index: EVENTS_BY_STATUS, partitions, ...range });
}

/** Reads events without their bodies, and returns them in no particular order. */
export function getIndexedEvents(log: Table, ids: Iterable<string>): Promise<IndexedEvent[]> {
  const keys = [...new Set(ids)].map((id) => ({ id }));
  return getMany(log, keys, ['id', 'receivedAt', ...SUMMARY_ATTRIBUTES]);
}

/**
 * Returns how many shards the configuration needs for every event to be listed. That is more than it has if `shards`
 * was lowered after events were stored.
 */
export async function shardsInUse(log: Table, maxShards: number): Promise<number> {
  const unconfigured = partitionsOf({ shards: maxShards }).slice(log.shards);
  const firstReads = await Promise.all(
    unconfigured.map((shard) => newestFirst(log, { index: EVENTS_BY_TIME, partitions: [shard], expected: 0 }).next()),
  );
  const extraShards = firstReads.findLastIndex(({ done }) => !done) + 1;
  return log.shards + extraShards;
}

/** Adds to each event what no index has: its origin, and the time at which its body was erased. */
export async function* withUnindexed(
  log: Table,
  events: AsyncIterable<IndexedEvent>,
  expected: number,
): AsyncGenerator<IndexedEvent> {
  async function* completed(batch: readonly IndexedEvent[]): AsyncGenerator<IndexedEvent> {
    // Most events are webhooks that still have their bodies, and their items have nothing to add.
    const incompleteIds = new Set(batch.filter((event) => !isUnerasedWebhook(event)).map(({ id }) => id));
    const keys = [...incompleteIds].map((id) => ({ id }));
    const items = await getMany<IndexedEvent>(log, keys, ['id', 'erasedAt', 'amendment', 'fetched']);
    const byId = new Map(items.map((item) => [item.id, item]));
    for (const event of batch) yield { ...event, ...byId.get(event.id) };
  }

  const batchSize = Math.min(expected, MAX_BATCH);
  let batch: IndexedEvent[] = [];
  for await (const event of events) {
    batch.push(event);
    if (batch.length < batchSize) continue;
    yield* completed(batch);
    batch = [];
  }
  yield* completed(batch);
}
