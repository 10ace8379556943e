import { native } from '../support/built';
import { useStack } from '../support/test-stack';
import { dynamodb } from './aws/dynamodb';
import { Queue } from './aws/queue';
import { secrets } from './aws/secrets';
import { sqs } from './aws/sqs';
import { Table } from './aws/table';
import { Chance } from './chance';
import { Clock } from './clock';

const stack = useStack({ shards: 1 });
const SDK = Object.assign(
  {},
  ...['dynamodb', 'sqs', 'secrets-manager'].map((name) => native(`@aws-sdk/client-${name}`)),
);
const { marshall } = native('@aws-sdk/util-dynamodb');

/** The fields that are not compared, because only one side has them or each side makes up its own values. */
const INCIDENTAL = /^(\$metadata|(Scanned)?Count|ARN|MD5\w+|MessageId|ReceiptHandle|Attributes)$/;

/** Returns an expression's names and values, as payhook binds them. */
const bound = (text, values) => ({
  ExpressionAttributeNames: Object.fromEntries(text.match(/#\w+/g).map((name) => [name, name.slice(1)])),
  ExpressionAttributeValues: values && marshall(values),
});

async function tableCalls(call) {
  const TableName = stack.deployment.orders.name;
  const key = (entry, order = 'o') => marshall({ order, entry });
  const put = (item, text, values) =>
    call('PutItem', {
      TableName,
      Item: marshall(item),
      ...(text && { ConditionExpression: text, ...bound(text, values) }),
    });
  const update = (entry, UpdateExpression, ConditionExpression, values) => {
    const expressions = { UpdateExpression, ConditionExpression };
    return call('UpdateItem', {
      TableName,
      Key: key(entry),
      ...expressions,
      ...bound(Object.values(expressions).join(), values),
    });
  };
  async function pages(KeyConditionExpression, values, more) {
    const input = { TableName, KeyConditionExpression, ...bound(KeyConditionExpression, values), ...more };
    let page = await call('Query', input);
    while (page.LastEvaluatedKey) page = await call('Query', { ...input, ExclusiveStartKey: page.LastEvaluatedKey });
  }

  for (const [n, entry] of ['event#b', 'state', 'event#a', 'event#ab', 'event', 'event#c'].entries())
    await put({ order: 'o', entry, n, outbox: 'waiting#0', outboxSince: `t${n}`, source: 's', list: [{ a: null }] });
  await put({ order: 'oo', entry: 'event#a', body: Buffer.from([0xff]) }, 'attribute_not_exists(#order)');
  await put({ order: 'o' });
  for (const n of [10, 2, 0]) {
    await put({ order: 'o', entry: 'event#c', n }, 'attribute_not_exists(#n) OR #n <= :n', { ':n': n });
    await update('state', 'SET #n = :next,#outboxSince = :since', '#n IN (:n, :one)', {
      ':n': n,
      ':one': 1,
      ':next': 2,
      ':since': `u${n}`,
    });
  }
  await update('event#a', 'REMOVE #outbox,#absent', 'attribute_exists(#outbox)');
  await update('event#a', 'REMOVE #outbox,#absent', 'attribute_exists(#outbox)');
  await update('new', 'SET #n = :n', undefined, { ':n': 1 });
  await update('new', 'SET #n = :n', undefined, { ':n': 1, ':unused': 1 });
  for (const entry of ['event', 'absent']) await call('DeleteItem', { TableName, Key: key(entry) });
  for (const Key of [key('event'), key('new'), key('event#a', 'oo')]) await call('GetItem', { TableName, Key });
  const Keys = [key('state'), key('absent')];
  await call('BatchGetItem', {
    RequestItems: { [TableName]: { Keys, ProjectionExpression: '#n,#x', ...bound('#n,#x') } },
  });
  await call('BatchGetItem', { RequestItems: { [TableName]: { Keys: [...Keys, ...Keys] } } });

  for (const more of [{}, { Limit: 2 }, { Limit: 1, ScanIndexForward: false }]) {
    await pages('#order = :o', { ':o': 'o' }, more);
    await pages('#order = :o AND begins_with(#entry, :e)', { ':o': 'o', ':e': 'event#' }, more);
    const [index, shard] = [{ ...more, IndexName: 'outbox' }, { ':o': 'waiting#0' }];
    await pages('#outbox = :o', shard, index);
    await pages('#outbox = :o', shard, { ...index, ConsistentRead: true });
    await pages('#outbox = :o AND #outboxSince <= :a', { ...shard, ':a': 't3' }, index);
    for (const from of ['t3', 'v'])
      await pages('#outbox = :o AND #outboxSince BETWEEN :a AND :b', { ...shard, ':a': from, ':b': 'u2' }, index);
  }
}

/** Makes its calls on a queue that no function reads. */
async function queueCalls(call) {
  const QueueUrl = stack.deployment.deadLetters.url;
  const MessageAttributes = { format: { DataType: 'String', StringValue: '1' } };
  const receive = async (MaxNumberOfMessages) =>
    (await call('ReceiveMessage', { QueueUrl, MaxNumberOfMessages, MessageAttributeNames: ['All'] })).Messages;
  await call('SendMessage', { QueueUrl, MessageBody: 'first', MessageAttributes });
  await call('SendMessageBatch', { QueueUrl, Entries: ['a', 'b'].map((Id) => ({ Id, MessageBody: Id })) });
  const [first, second] = await receive(2);
  await call('DeleteMessage', { QueueUrl, ReceiptHandle: first.ReceiptHandle });
  await receive(10);
  await call('ChangeMessageVisibility', { QueueUrl, ReceiptHandle: second.ReceiptHandle, VisibilityTimeout: 0 });
  const AttributeNames = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'];
  await call('GetQueueAttributes', { QueueUrl, AttributeNames }, 'Attributes');
  await receive(10);
}

async function secretCalls(call) {
  const SecretId = stack.deployment.sources.get('ebp').secretId;
  await call('GetSecretValue', { SecretId: `${SecretId}-absent` });
  await call('PutSecretValue', { SecretId, SecretString: 'new' });
  await call('GetSecretValue', { SecretId });
}

/** Returns each call's answer, or the name of its error. */
async function answersTo(calls, send) {
  const answers = [];
  function essential(name, value) {
    if (value?.B) return Buffer.from(value.B).toString('hex');
    return INCIDENTAL.test(name) || value?.length === 0 ? undefined : value;
  }
  await calls(async (operation, input, part) => {
    const output = await send(operation, input).catch(({ name }) => ({ error: name }));
    answers.push([operation, JSON.parse(JSON.stringify(part ? output[part] : output, essential))]);
    return output;
  });
  return answers;
}

function standIns() {
  const world = { clock: new Clock(), chance: Object.assign(new Chance(1), { calm: true }) };
  const { template } = stack.local;
  const tables = template
    .resources('AWS::DynamoDB::Table')
    .map(({ id, properties }) => [id, new Table(world, properties)]);
  const queues = new Map([[stack.deployment.deadLetters.url, new Queue(world, {})]]);
  const services = { ...dynamodb(world, new Map(tables)), ...sqs(world, queues), ...secrets(new Map()) };
  return async (operation, input) => {
    const { clock } = world;
    clock.stopped = false;
    clock.after(1, () => Object.assign(clock, { stopped: true }));
    await clock.run();
    return services[operation](input);
  };
}

test.each([
  ['DynamoDB', tableCalls, () => stack.deployment.orders.client, 'ConditionalCheckFailedException'],
  ['SQS', queueCalls, () => stack.deployment.queue.client, 'first'],
  ['Secrets Manager', secretCalls, () => stack.deployment.secrets, 'ResourceNotFoundException'],
])('without faults, the stand-in for %s answers as the embedded server does', async (_, calls, client, sample) => {
  const real = await answersTo(calls, (operation, input) => client().send(new SDK[`${operation}Command`](input)));
  expect(JSON.stringify(real)).toContain(sample);
  expect(await answersTo(calls, standIns())).toEqual(real);
});
