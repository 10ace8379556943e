import { BROKEN } from '../support/answers';
import { built } from '../support/built';
import { ebp, eximpe, KEYS, signatureHeaders } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const stack = useStack({
  sources: {
    ebp: { provider: 'ebp' },
    far: { provider: 'ebp', allowedIps: ['192.0.2.1'] },
    Twin: { provider: 'ebp' },
    twin: { provider: 'ebp' },
    daily: { provider: 'eximpe', expectEvery: '24h' },
  },
});
const body = JSON.stringify(ebp.captured('typed', '1'));
const lastReal = (source) => built('lib/operator/sources/last-delivery').lastRealDelivery(stack.deployment, source);

/** Makes a request, and returns the reply's status with the line that the request logged. */
async function request(path, init) {
  const lines = stack.lines.length;
  const { status } = await fetch(stack.local.url + path, {
    method: 'POST',
    body,
    headers: signatureHeaders('ebp', body),
    ...init,
  });
  return { status, ...(await stack.logged({ step: 'verify' }, lines)) };
}

test.each([
  ['/webhooks/ebp/', 'ebp'],
  ['/webhooks/EBP', 'ebp'],
  ['/Webhooks/Ebp/?from=mail', 'ebp'],
  ['//webhooks/ebp', 'ebp'],
  ['/webhooks/Twin/', 'Twin'],
  ['/webhooks/twin', 'twin'],
])('the path %s reaches the source %s', async (path, source) => {
  expect(await request(path)).toMatchObject({ status: 200, source });
});

test.each([
  ['/webhooks/ebp', { headers: signatureHeaders('ebp', body, 'x') }, 401, 'signature_wrong'],
  ['/webhooks/ebp', { headers: signatureHeaders('eximbay', body) }, 401, 'signature_missing'],
  ['/webhooks/ebp', { headers: {} }, 401, 'signature_missing'],
  ['/webhooks/far', {}, 403, 'address_not_allowed'],
  ['/webhooks/ebp', { body: Buffer.alloc(300_000) }, 413, 'body_too_large'],
  ['/webhooks/TWIN', {}, 404, 'unknown_source'],
  ['/webhook/ebp', {}, 404, 'wrong_path'],
  ['/webhooks/ebp/more', {}, 404, 'wrong_path'],
  ['/webhooks/ebp/', { method: 'PUT' }, 404, 'wrong_path'],
  ['/', { headers: {}, body: '{"additionalData":{"hmacSignature":"x"}}' }, 404, 'wrong_path'],
])("a provider's request that is refused at %s counts towards the alarm (%#)", async (path, init, status, reason) => {
  const line = await request(path, init);
  expect(line).toMatchObject({ status, reason, SignedRefused: 1 });
  expect(line._aws.CloudWatchMetrics[0].Dimensions).toEqual([['Stack']]);
});

test("a scanner's requests raise no alarm and cost no AWS call", async () => {
  await stack.deliver('ebp', body);
  const calls = stack.calls.length;
  for (const [path, init] of [
    ['/.env', { method: 'GET', body: null }],
    ['/wp-login.php'],
    ['/webhooks/ebp', { body: '{"eventType":"x"}' }],
    ['/webhooks/x'],
  ])
    expect(await request(path, { headers: {}, ...init })).not.toHaveProperty('SignedRefused');
  expect(stack.calls.slice(calls).filter(({ fn }) => fn === 'verify')).toEqual([]);
});

test('requests from doctor and send raise no alarm, are not held and are no real deliveries', async () => {
  const [lines, held] = [stack.lines.length, await stack.held()];
  await stack.examine();
  await stack.cli(['send', 'daily']);
  await stack.drained();
  const refused = stack.lines.slice(lines).filter(({ outcome }) => outcome === 'refused');
  expect(refused.map(({ SignedRefused }) => SignedRefused)).toEqual(Array(6).fill(undefined));
  expect([await stack.held(), await lastReal('daily')]).toEqual([held, null]);
});

test('a source with expectEvery reports how long it has been quiet', async () => {
  async function quietHours(minutes) {
    const lines = stack.lines.length;
    await stack.sweep(minutes);
    return Math.round((await stack.logged({ outcome: 'watched', source: 'daily' }, lines)).QuietSeconds / 3600);
  }
  expect(await quietHours(25 * 60)).toBe(25);
  const finding = async () =>
    (await stack.examine()).find(({ source, check }) => source === 'daily' && check === 'deliveries');
  const { recordDelivery } = built('lambda/aws/log/source-state');
  await recordDelivery(stack.deployment.log, 'daily', new Date(Date.now() - 30 * 3_600_000).toISOString());
  expect([await quietHours(0), (await finding()).result]).toEqual([30, 'problem']);

  // This body is unreadable and so is never queued, but it still counts as a real delivery.
  await stack.post('daily', 'ping', { key: KEYS.eximpe });
  expect([await quietHours(0), (await finding()).result]).toEqual([0, 'ok']);

  const alarms = stack.local.template.resources('AWS::CloudWatch::Alarm').map(({ properties }) => properties);
  expect(alarms.filter(({ MetricName }) => MetricName === 'QuietSeconds')).toMatchObject([
    { Threshold: 86_460, Dimensions: expect.arrayContaining([{ Name: 'source', Value: 'daily' }]) },
  ]);
});

test('the time of the last real delivery is exact and costs one write a minute, even if a queue message is lost', async () => {
  stack.intercept = on('verify', 'SendMessage', BROKEN);
  const lost = await stack.post('daily', eximpe.paid('lost', 1));
  stack.intercept = () => undefined;
  const calls = stack.calls.length;
  await stack.sweep(3);
  await stack.processed(lost.id);
  const { receivedAt } = await stack.deliver('daily', eximpe.paid('next', 1));
  await stack.cli(['send', 'daily']);
  expect(await lastReal('daily')).toBe(receivedAt);
  expect(stack.calls.slice(calls).filter(({ input }) => input.Item?.id?.S === 'source#daily')).toHaveLength(1);
});
