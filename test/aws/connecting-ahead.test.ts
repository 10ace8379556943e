import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { likelyEndpoint } from '../../lambda/aws/client/connections';
import { httpHandler } from '../../lambda/aws/client/http-handler';
import { agentFor } from '../../lambda/aws/client/sockets';
import { warmUp } from '../../lambda/verify/warm-up';
import { eventually, native } from '../support/built';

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

test('a handshake that hangs holds up neither the start nor a later request, and is closed once it is old', async () => {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume())).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  jest.replaceProperty(process, 'env', { AWS_ENDPOINT_URL: `https://127.0.0.1:${port}` });
  // As on a busy machine, the handshakes begin well after the start has begun to wait.
  const { createSecureContext } = tls;
  jest.spyOn(tls, 'createSecureContext').mockImplementationOnce(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    return createSecureContext();
  });
  await warmUp([]);
  await sleep(10);
  await eventually(() => sockets.length === 2);

  // Only a connection of its own is answered, with what is no TLS.
  server.once('connection', (socket) => socket.write('no handshake'));
  const request = { protocol: 'https:', hostname: '127.0.0.1', port, method: 'POST', path: '/', headers: {} };
  const { code } = await httpHandler(5000)
    .handle(request)
    .catch((error) => error);
  const later = Date.now() + 6000;
  const clock = jest.spyOn(Date, 'now').mockReturnValue(later);
  agentFor('https:');
  clock.mockRestore();
  const closed = await eventually(() => sockets.every(({ destroyed }) => destroyed), 30).catch(() => false);
  for (const socket of sockets) socket.destroy();
  server.close();
  expect([code, sockets.length, closed]).toEqual(['EPROTO', 3, true]);
});
