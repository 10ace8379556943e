import { startProxy } from '../../../bench/proxy';
import { built, native } from '../../support/built';
import { ebp, eximpe } from '../../support/payloads';
import { newApp, propertiesOf, Template } from '../../support/synthesis';
import { useStack } from '../../support/test-stack';

const stack = useStack({ shards: 16 });
const calls = new Set();
let proxy;
let reader;

beforeAll(async () => {
  await stack.deliver('eximpe', eximpe.refunded(Array.from({ length: 129 }, (_, n) => eximpe.entry(`M${n}`, 'R', 1))));
  await stack.deliver('eximpe', eximpe.paid('other', 1));
  await stack.deliver('ebp', ebp.captured('R7', '100'));
  await stack.deliver('ebp', ebp.refunded('R7', 100, 5));
  proxy = await startProxy(stack.local.endpoints, async ({ operation, input, forward }) => {
    calls.add([`dynamodb:${operation}`, input.IndexName].filter(Boolean).join(' '));
    const [[table, { Keys, ...rest }] = [null, {}]] = Object.entries(input.RequestItems ?? {});
    if (!(Keys?.length > 60)) return forward();
    // The proxy answers only part of a batch under HTTP 200, as DynamoDB may.
    const { body } = await forward({ RequestItems: { [table]: { ...rest, Keys: Keys.slice(0, 60) } } });
    return { status: 200, body: { ...body, UnprocessedKeys: { [table]: { ...rest, Keys: Keys.slice(60) } } } };
  });
  const client = new (native('@aws-sdk/client-dynamodb').DynamoDBClient)({ endpoint: proxy.url });
  reader = new (built('lib/reader').OrderReader)({ tableName: stack.deployment.orders.name, client });
});
afterAll(() => proxy.close());

const list = (filter) => built('lambda/aws/client/index-reads').take(reader.list(filter), 1000);

test('OrderReader.get returns the order, or null if there is none', async () => {
  expect(await reader.get('ebp', 'R7')).toMatchObject({ source: 'ebp', orderId: 'R7', status: 'refunded', version: 2 });
  expect(await reader.get('eximpe', 'R7')).toBeNull();
});

test('OrderReader.list lists by status across pages, without being given the number of shards', async () => {
  expect(await list({ status: 'refunded' })).toHaveLength(130);
  expect(await list({ status: 'refunded', source: 'ebp' })).toMatchObject([{ orderId: 'R7' }]);
  expect(await list({ status: 'paid' })).toMatchObject([{ orderId: 'other' }]);
  await expect(list({ status: 'payed' })).rejects.toThrow(/must be one of/);
});

test('OrderReader.find returns the orders that have a reference', async () => {
  await stack.deliver('eximpe', eximpe.paid('referred', 1, 1, { merchant_reference_id: 'shop-1' }));
  expect(await reader.find('shop-1')).toMatchObject([{ orderId: 'referred' }]);
  expect([await reader.find('referred'), await reader.find('x'.repeat(3000))]).toEqual([[], []]);
});

test('grantReadOrders grants exactly the calls that OrderReader makes', () => {
  const { Stack, aws_iam: iam } = native('aws-cdk-lib');
  const shop = new Stack(newApp(), 'Shop');
  const role = new iam.Role(shop, 'Reader', { assumedBy: new iam.AccountRootPrincipal() });
  new (built('lib/index').Payhook)(shop, 'Payments').grantReadOrders(role);
  const { Statement } = propertiesOf(Template.fromStack(shop), 'AWS::IAM::Policy').find(({ PolicyName }) =>
    PolicyName.startsWith('Reader'),
  ).PolicyDocument;
  const granted = Statement.flatMap(({ Action, Resource }) => {
    expect(JSON.stringify(Resource)).toContain('PaymentsOrders');
    return [Action]
      .flat()
      .map((action) => [action, /\/index\/(\w+)/.exec(JSON.stringify(Resource))?.[1]].filter(Boolean).join(' '));
  });
  expect(granted.sort()).toEqual([...calls].sort());
});
