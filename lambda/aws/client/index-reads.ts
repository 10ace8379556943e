import { setTimeout as sleep } from 'node:timers/promises';
import { BatchGetItemCommand, type KeysAndAttributes } from '@aws-sdk/client-dynamodb';
import { chunksOf } from '../../runtime/concurrency';
import type { IndexSchema } from '../schema';
import { fromItem, toItem } from './item';
import { MAX_PAGE_SIZE, query, type Table } from './table';

const BATCH_GET_SIZE = 100;
const BATCH_GET_TRIES = 8;

export interface IndexRange {
  readonly index: IndexSchema;
  readonly partitions: readonly string[];
  /** `since` and `until` are the earliest and the latest time in the sort key. */
  readonly since?: string;
  readonly until?: string;
  /** Roughly how many entries the caller will take. It sets the size of the first pages. */
  readonly expected: number;
}

/** Merges an index's partitions into one stream, newest first. Each partition is read only as far as needed. */
export async function* newestFirst<T>(
  table: Table,
  { index, partitions, since = '0', until = '~', expected }: IndexRange,
): AsyncGenerator<T> {
  const text = `#${index.partitionKey} = :partition AND #${index.sortKey} BETWEEN :since AND :until`;
  const firstPage = Math.min(Math.ceil((2 * expected) / table.shards) + 1, MAX_PAGE_SIZE);
  const streams = partitions.map((partition) =>
    query<Record<string, string>>(table, {
      index: index.name,
      where: { text, values: { partition, since, until } },
      newestFirst: true,
      firstPage,
    }),
  );
  const heads = await Promise.all(streams.map(async (stream) => ({ stream, next: await stream.next() })));
  for (;;) {
    let newest: (typeof heads)[number] | undefined;
    for (const head of heads) {
      if (head.next.done) continue;
      const time = String(head.next.value[index.sortKey]);
      if (!newest || time > newest.next.value[index.sortKey]) newest = head;
    }
    if (!newest) return;
    yield newest.next.value as T;
    newest.next = await newest.stream.next();
  }
}

/**
 * Returns the items that exist, in no particular order, with strongly consistent reads. If `attributes` is given, the
 * items have only those attributes.
 */
export async function getMany<T>(
  { client, name }: Table,
  keys: readonly object[],
  attributes?: readonly string[],
): Promise<T[]> {
  const projection = attributes && {
    ProjectionExpression: attributes.map((attribute) => `#${attribute}`).join(),
    ExpressionAttributeNames: Object.fromEntries(attributes.map((attribute) => [`#${attribute}`, attribute])),
  };
  const items: T[] = [];
  for (const chunk of chunksOf(keys, BATCH_GET_SIZE)) {
    let Keys: KeysAndAttributes['Keys'] = chunk.map(toItem);
    let emptyReplies = 0;
    // DynamoDB can answer 200 and still leave out keys that it had no room or capacity for. They are asked for again.
    while (Keys?.length) {
      const RequestItems: Record<string, KeysAndAttributes> = { [name]: { Keys, ConsistentRead: true, ...projection } };
      const { Responses, UnprocessedKeys } = await client.send(new BatchGetItemCommand({ RequestItems }));
      const received = Responses?.[name] ?? [];
      items.push(...received.map((item) => fromItem<T>(item)));
      Keys = UnprocessedKeys?.[name]?.Keys;
      if (received.length === 0) emptyReplies++;
      if (emptyReplies >= BATCH_GET_TRIES) throw new Error(`DynamoDB keeps throttling reads of ${name}`);
      if (Keys?.length) await sleep(25 * 2 ** emptyReplies);
    }
  }
  return items;
}

/** A count or a limit that means "no limit". */
export const ALL = Number.POSITIVE_INFINITY;

export async function take<T>(stream: AsyncIterable<T>, count = ALL): Promise<T[]> {
  const taken: T[] = [];
  for await (const entry of stream) {
    taken.push(entry);
    if (taken.length >= count) break;
  }
  return taken;
}
