import { setTimeout as sleep } from 'node:timers/promises';
import { BatchGetItemCommand, type KeysAndAttributes } from '@aws-sdk/client-dynamodb';
import { chunksOf } from '../../runtime/concurrency';
import type { IndexSchema } from '../schema';
import { fromItem, toItem } from './item';
import { query, type Table } from './table';

const BATCH_GET_SIZE = 100;
const BATCH_GET_TRIES = 8;

export interface IndexRange {
  readonly index: IndexSchema;
  readonly partitions: readonly string[];
  /** The least and the greatest time in the sort key. */
  readonly since?: string;
  readonly until?: string;
  /** About how many entries the caller will take, which sizes the first pages. */
  readonly expected: number;
}

/** Merges an index's partitions into one stream, newest first, reading each only as far as needed. */
export async function* newestFirst<T>(
  table: Table,
  { index, partitions, since = '0', until = '~', expected }: IndexRange,
): AsyncGenerator<T> {
  const text = `#${index.partitionKey} = :partition AND #${index.sortKey} BETWEEN :since AND :until`;
  const firstPage = Math.min(Math.ceil((2 * expected) / table.shards) + 1, 1000);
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
      if (!head.next.done && (!newest || String(head.next.value[index.sortKey]) > newest.next.value[index.sortKey]))
        newest = head;
    }
    if (!newest) return;
    yield newest.next.value as T;
    newest.next = await newest.stream.next();
  }
}

/** The items that exist, strongly consistent and in no order. `attributes` limits what is returned. */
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
    // DynamoDB answers 200 with the keys that it had no room or capacity for.
    for (let idle = 0; Keys?.length; ) {
      const RequestItems: Record<string, KeysAndAttributes> = { [name]: { Keys, ConsistentRead: true, ...projection } };
      const { Responses, UnprocessedKeys } = await client.send(new BatchGetItemCommand({ RequestItems }));
      const got = Responses?.[name] ?? [];
      items.push(...got.map((item) => fromItem<T>(item)));
      Keys = UnprocessedKeys?.[name]?.Keys;
      if (got.length === 0 && ++idle >= BATCH_GET_TRIES) throw new Error(`DynamoDB keeps throttling reads of ${name}`);
      if (Keys?.length) await sleep(25 * 2 ** idle);
    }
  }
  return items;
}

/** As a count or a limit. */
export const ALL = Number.POSITIVE_INFINITY;

export async function take<T>(stream: AsyncIterable<T>, count = ALL): Promise<T[]> {
  const taken: T[] = [];
  for await (const entry of stream) if (taken.push(entry) >= count) break;
  return taken;
}
