import { BatchGetItemCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { chunksOf, mapLimited } from '../../lambda/runtime/concurrency';
import { localClientConfig } from '../../lib/local/client-config';

// This is the baseline for `reconcile`. It reads the orders P0, P1… with as many concurrent batch gets as `reconcile`
// uses, and does nothing with them.

const [endpoint = '', table = '', count = ''] = process.argv.slice(2);
const client = new DynamoDBClient(localClientConfig(endpoint));
const keys = Array.from({ length: Number(count) }, (_, n) => ({ order: { S: `eximpe#P${n}` }, entry: { S: 'state' } }));

void mapLimited(chunksOf(keys, 100), 4, async (Keys) => {
  const { Responses } = await client.send(
    new BatchGetItemCommand({ RequestItems: { [table]: { Keys, ConsistentRead: true } } }),
  );
  if (Responses?.[table]?.length !== Keys.length) throw new Error('an order is missing');
});
