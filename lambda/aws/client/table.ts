import {
  type ConditionalCheckFailedException,
  DeleteItemCommand,
  type DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { fromItem, type Item, toAttribute, toItem } from './item';

export interface Table {
  readonly client: DynamoDBClient;
  readonly name: string;
  /** How many partitions each index key is spread over. */
  readonly shards: number;
}

/** An expression in which `#name` is the attribute of that name and `:name` is `values.name`. */
export interface Expression {
  readonly text: string;
  readonly values?: object;
}

/** Returns the shard for a hex digest, such as an event's id. */
export function shardOf({ shards }: Table, digest: string): string {
  return String(Number.parseInt(digest.slice(0, 4), 16) % shards);
}

/** Returns an index's partition key for every shard, as in `pending#0`, `pending#1` and so on. */
export function partitionsOf({ shards }: Pick<Table, 'shards'>, prefix = ''): string[] {
  return Array.from({ length: shards }, (_, shard) => `${prefix}${shard}`);
}

/** Gets an item with a strongly consistent read. */
export async function get<T>({ client, name }: Table, key: object): Promise<T | undefined> {
  const { Item } = await client.send(new GetItemCommand({ TableName: name, Key: toItem(key), ConsistentRead: true }));
  return Item && fromItem<T>(Item);
}

export async function put({ client, name }: Table, item: object): Promise<void> {
  await client.send(new PutItemCommand({ TableName: name, Item: toItem(item) }));
}

export async function remove({ client, name }: Table, key: object): Promise<void> {
  await client.send(new DeleteItemCommand({ TableName: name, Key: toItem(key) }));
}

/** Puts an item on a condition. Returns false if the condition fails. */
export function putIf({ client, name }: Table, item: object, condition: Expression): Promise<boolean> {
  const input = { TableName: name, Item: toItem(item), ConditionExpression: condition.text, ...bind(condition) };
  return passesCondition(client.send(new PutItemCommand(input)));
}

/**
 * Puts an item unless its id is taken. Returns `unsure` if the id is taken and the SDK tried more than once, because an
 * earlier try of this same call may have stored the item.
 */
export async function putNew({ client, name }: Table, item: object): Promise<'put' | 'taken' | 'unsure'> {
  const input = { TableName: name, Item: toItem(item), ConditionExpression: 'attribute_not_exists(id)' };
  try {
    await client.send(new PutItemCommand(input));
    return 'put';
  } catch (error) {
    if (!isFailedCondition(error)) throw error;
    return error.$metadata?.attempts === 1 ? 'taken' : 'unsure';
  }
}

/** Sets each attribute of `changes`, and removes those that are undefined. Returns false if the condition fails. */
export function updateIf(table: Table, key: object, changes: object, condition?: Expression): Promise<boolean> {
  const entries = Object.entries(changes);
  const toSet = entries.filter(([, value]) => value !== undefined).map(([name]) => `#${name} = :new_${name}`);
  const toRemove = entries.filter(([, value]) => value === undefined).map(([name]) => `#${name}`);
  const clauses: string[] = [];
  if (toSet.length > 0) clauses.push(`SET ${toSet.join()}`);
  if (toRemove.length > 0) clauses.push(`REMOVE ${toRemove.join()}`);
  const update = clauses.join(' ');
  const values = {
    ...condition?.values,
    ...Object.fromEntries(entries.map(([name, value]) => [`new_${name}`, value])),
  };
  const expressions = { UpdateExpression: update, ConditionExpression: condition?.text };
  const bound = bind({ text: `${update} ${condition?.text ?? ''}`, values });
  const input = { TableName: table.name, Key: toItem(key), ...expressions, ...bound };
  return passesCondition(table.client.send(new UpdateItemCommand(input)));
}

export interface Query {
  readonly where: Expression;
  /** The index to read. Without an index, the query reads the table itself and is strongly consistent. */
  readonly index?: string;
  readonly newestFirst?: boolean;
  /** The size of the first page. Each later page is twice the one before. */
  readonly firstPage?: number;
}

export const MAX_PAGE_SIZE = 1000;

const NOT_BUILT = /backfilling global secondary index|does not have the specified index/;

/** CloudFormation does not wait for a new index, so the index cannot be read for a while after a deployment. */
export class IndexNotReady extends Error {
  constructor(index: string | undefined, options: ErrorOptions) {
    super(`DynamoDB is still building the index ${index}, which can take from minutes to hours`, options);
  }
}

/** Yields the matching items, and reads further pages for as long as the caller asks for more. */
export async function* query<T>(table: Table, { where, index, newestFirst, firstPage }: Query): AsyncGenerator<T> {
  const input = {
    TableName: table.name,
    IndexName: index,
    ConsistentRead: index === undefined,
    ScanIndexForward: !newestFirst,
    KeyConditionExpression: where.text,
    ...bind(where),
  };
  let start: Item | undefined;
  let limit = firstPage;
  do {
    const page = await table.client
      .send(new QueryCommand({ ...input, ExclusiveStartKey: start, Limit: limit }))
      .catch((error: Error) => {
        throw NOT_BUILT.test(error.message) ? new IndexNotReady(index, { cause: error }) : error;
      });
    for (const item of page.Items ?? []) yield fromItem<T>(item);
    start = page.LastEvaluatedKey;
    if (limit) limit = Math.min(limit * 2, MAX_PAGE_SIZE);
  } while (start);
}

interface Bindings {
  readonly ExpressionAttributeNames: Record<string, string>;
  readonly ExpressionAttributeValues: Item | undefined;
}

/**
 * Binds only the names and values that the expression uses. DynamoDB refuses unused ones, and an empty map of values.
 */
function bind({ text, values }: Expression): Bindings {
  const names: Record<string, string> = {};
  let bound: Item | undefined;
  for (const token of text.match(/[#:]\w+/g) ?? []) {
    const name = token.slice(1);
    if (token[0] === '#') names[token] = name;
    else bound = { ...bound, [token]: toAttribute((values as Record<string, unknown>)[name]) };
  }
  return { ExpressionAttributeNames: names, ExpressionAttributeValues: bound };
}

async function passesCondition(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (isFailedCondition(error)) return false;
    throw error;
  }
}

function isFailedCondition(error: unknown): error is ConditionalCheckFailedException {
  return error instanceof Error && error.name === 'ConditionalCheckFailedException';
}
