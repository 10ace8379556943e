import { getMany, newestFirst } from '../../../lambda/aws/client/index-reads';
import { partitionsOf, type Table } from '../../../lambda/aws/client/table';
import { DISMISSED, type IndexedEvent } from '../../../lambda/aws/log/event-log';
import { isWholeWebhook } from '../../../lambda/aws/log/origins';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME, SUMMARY_ATTRIBUTES } from '../../../lambda/aws/schema';
import type { EventStatus } from '../../../lambda/domain/event';

export interface EventRange {
  /** Narrows the read where an index can. Other statuses may still come. */
  readonly statuses?: readonly EventStatus[];
  /** Leaves out the quarantined events that a person has dismissed. */
  readonly undismissed?: boolean;
  readonly since?: string;
  readonly until?: string;
  readonly expected: number;
}

export function newestEvents(
  log: Table,
  { statuses, undismissed, ...range }: EventRange,
): AsyncGenerator<IndexedEvent> {
  if (!statuses || statuses.includes('applied')) {
    return newestFirst(log, { index: EVENTS_BY_TIME, partitions: partitionsOf(log), ...range });
  }
  const lists = statuses.includes('quarantined') && !undismissed ? [...statuses, DISMISSED] : statuses;
  const partitions = lists.flatMap((list) => partitionsOf(log, `${list}#`));
  return newestFirst(log, { index: EVENTS_BY_STATUS, partitions, ...range });
}

/** Events without their bodies, in no order. */
export function getIndexedEvents(log: Table, ids: Iterable<string>): Promise<IndexedEvent[]> {
  const keys = [...new Set(ids)].map((id) => ({ id }));
  return getMany(log, keys, ['id', 'receivedAt', ...SUMMARY_ATTRIBUTES]);
}

/** The highest shard up to `most` that holds an event, plus one. */
export async function shardsInUse(log: Table, most: number): Promise<number> {
  const beyond = partitionsOf({ shards: most }).slice(log.shards);
  const firsts = await Promise.all(
    beyond.map((shard) => newestFirst(log, { index: EVENTS_BY_TIME, partitions: [shard], expected: 0 }).next()),
  );
  return log.shards + firsts.findLastIndex(({ done }) => !done) + 1;
}

/** Adds what no index has: the origin, and when the body was erased. */
export async function* withUnindexed(
  log: Table,
  events: AsyncIterable<IndexedEvent>,
  expected: number,
): AsyncGenerator<IndexedEvent> {
  async function* completed(batch: readonly IndexedEvent[]): AsyncGenerator<IndexedEvent> {
    const keys = [...new Set(batch.flatMap((event) => (isWholeWebhook(event) ? [] : event.id)))].map((id) => ({ id }));
    const items = await getMany<IndexedEvent>(log, keys, ['id', 'erasedAt', 'amendment', 'fetched']);
    const byId = new Map(items.map((item) => [item.id, item]));
    for (const event of batch) yield { ...event, ...byId.get(event.id) };
  }
  let batch: IndexedEvent[] = [];
  for await (const event of events) {
    if (batch.push(event) < Math.min(expected, 100)) continue;
    yield* completed(batch);
    batch = [];
  }
  yield* completed(batch);
}
