import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { likelyEndpoint } from '../../lambda/aws/client/connections';
import { httpHandler, reconnect } from '../../lambda/aws/client/http-handler';
import { agentFor } from '../../lambda/aws/client/sockets';
import { warmUp } from '../../lambda/verify/warm-up';
import { eventually, native } from '../support/built';

afterEach(() => jest.restoreAllMocks());

describe.each([
  ['DYNAMODB', 'dynamodb', 'DynamoDB', 'getItem', { TableName: 'events', Key: {} }],
  ['SQS', 'sqs', 'SQS', 'sendMessage', {}],
  ['SECRETS_MANAGER', 'secrets-manager', 'SecretsManager', 'getSecretValue', {}],
])('the predicted endpoint of %s', (service, name, Client, operation, input) => {
  test.each(['us-east-1', 'ap-northeast-2', 'cn-north-1'])('in %s is the one that the SDK uses', async (region) => {
    // This transport sends nothing.
    const requestHandler = { handle: ({ hostname }) => Promise.reject(new Error(hostname)) };
    const config = { region, requestHandler, ignoreConfiguredEndpointUrls: true };
    const client = new (native(`@aws-sdk/client-${name}`)[Client])(config);
    const { message } = await client[operation](input).catch((error) => error);
    jest.replaceProperty(process, 'env', { AWS_REGION: region });
    expect(likelyEndpoint(service).href).toBe(`https://${message.split(' ').at(-1)}/`);
  });
});

describe('when TLS handshakes hang,', () => {
  let [server, sockets, url] = [];
  beforeEach(async () => {
    sockets = [];
    server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume())).listen(0, '127.0.0.1');
    await once(server, 'listening');
    url = new URL(`https://127.0.0.1:${server.address().port}`);
  });
  afterEach(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  /**
   * Checks that a new request uses connection `n`. Only that connection gets an answer, which is not TLS, so the
   * request fails with EPROTO only if it uses that connection.
   */
  async function expectRequestOn(n) {
    const { protocol, hostname, port } = url;
    const failure = httpHandler(20_000)
      .handle({ protocol, hostname, port, method: 'POST', path: '/', headers: {} })
      .catch((error) => error);
    (await eventually(() => sockets[n], 20)).write('no handshake');
    expect([(await failure).code, sockets.length]).toEqual(['EPROTO', n + 1]);
  }

  /** Runs `act` with the clock fixed at `time`, until `act` first waits. */
  function at(time, act) {
    const clock = jest.spyOn(Date, 'now').mockReturnValue(time);
    const result = act();
    clock.mockRestore();
    return result;
  }

  test('the warm-up ends, a later request opens its own connection, and old pre-warmed ones are closed', async () => {
    jest.replaceProperty(process, 'env', { AWS_ENDPOINT_URL: url.origin });
    // As on a busy machine, the handshakes begin well after the warm-up has begun to wait.
    const { connect } = tls;
    jest.spyOn(tls, 'connect').mockImplementationOnce((options) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      return connect(options);
    });
    await warmUp([]);
    await sleep(10);
    await eventually(() => sockets.length === 2);
    await expectRequestOn(2);
    at(Date.now() + 6000, () => agentFor('https:'));
    await eventually(() => sockets.every(({ destroyed }) => destroyed), 20);
  });

  test.each([
    [499, 'uses the pre-warmed connection', 0],
    [500, 'opens its own connection', 1],
  ])('a request %i ms after reconnecting %s', async (ms, _, n) => {
    const start = Date.now();
    at(start, () => reconnect([url, url]));
    await eventually(() => sockets.length > 0);
    await at(start + ms, () => expectRequestOn(n));
  });
});
