import { once } from 'node:events';
import { createServer } from 'node:net';
import { likelyEndpoint } from '../../lambda/aws/client/connections';
import { warmUp } from '../../lambda/verify/warm-up';
import { native } from '../support/built';

afterEach(() => jest.restoreAllMocks());

describe.each([
  ['DYNAMODB', 'dynamodb', 'DynamoDB', 'getItem', { TableName: 'events', Key: {} }],
  ['SQS', 'sqs', 'SQS', 'sendMessage', {}],
  ['SECRETS_MANAGER', 'secrets-manager', 'SecretsManager', 'getSecretValue', {}],
])('the endpoint of %s', (service, name, Client, operation, input) => {
  test.each(['us-east-1', 'ap-northeast-2', 'cn-north-1'])("in %s is the SDK's", async (region) => {
    // This transport sends nothing.
    const requestHandler = { handle: ({ hostname }) => Promise.reject(new Error(hostname)) };
    const config = { region, requestHandler, ignoreConfiguredEndpointUrls: true };
    const client = new (native(`@aws-sdk/client-${name}`)[Client])(config);
    const { message } = await client[operation](input).catch((error) => error);
    jest.replaceProperty(process, 'env', { AWS_REGION: region });
    expect(likelyEndpoint(service).href).toBe(`https://${message.split(' ').at(-1)}/`);
  });
});

test('a handshake that hangs is given up', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  jest.replaceProperty(process, 'env', { AWS_ENDPOINT_URL: `https://127.0.0.1:${server.address().port}` });
  const opening = warmUp([]);
  const [socket] = await once(server, 'connection');
  await Promise.all([opening, once(socket.resume(), 'close')]);
  expect(socket.bytesWritten).toBe(0);
  server.close();
});
