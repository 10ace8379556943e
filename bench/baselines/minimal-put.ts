import type { PutItemInput } from '@aws-sdk/client-dynamodb';

/** Returns the smallest conditional put whose item is listed in both `byTime` and `byStatus`, as a new event is. */
export function minimalPut(id: string, digest: Buffer, body: string): PutItemInput {
  const shard = digest.readUInt8() % 8;
  const Item = {
    id: { S: id },
    receivedAt: { S: new Date().toISOString() },
    shard: { S: `${shard}` },
    statusShard: { S: `pending#${shard}` },
    body: { S: body },
  };
  return { TableName: process.env.EVENTS_TABLE, Item, ConditionExpression: 'attribute_not_exists(id)' };
}
