import { awsError, BROKEN, HANG } from '../support/answers';
import { built, eventually, times } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { ebp, eximbay, eximpe, KEYS, SOURCES, signatureHeaders, withBytes } from '../support/payloads';
import { useStack } from '../support/test-stack';

const store = useMockServer(() => [204]);
const configWith = (more = {}, ebpSettings = {}) => ({
  notify: { url: store.url },
  sources: {
    ...SOURCES,
    ebp: { provider: 'ebp', ...ebpSettings },
    near: { provider: 'ebp', allowedIps: ['127.0.0.1', '192.0.2.7'] },
  },
  ...more,
});
const stack = useStack(configWith);
const json = async (...args) => (await stack.cli([...args, '--json'])).json();
const toHeld =
  (answer) =>
  ({ operation, input }) =>
    operation === 'PutItem' && /Held/.test(input.TableName) ? answer : undefined;
const findings = async (source) =>
  Object.fromEntries(
    (await stack.examine()).filter((finding) => finding.source === source).map(({ check, result }) => [check, result]),
  );

async function useKey(source, key) {
  await stack.putSecret(source, key);
  await stack.fn('verify').kill();
}

afterEach(() => built('lib/operator/sources/held').clearHeld(stack.deployment));

test('a key that is pasted with its quotes causes a warning, and the refused deliveries can be readmitted', async () => {
  const pasted = await stack.cli(['secret', 'set', 'eximbay'], { input: `"${KEYS.eximbay}"` });
  expect(pasted).toMatchObject({ code: 0, stderr: expect.stringContaining('has quotes around it') });
  await stack.cli(['send', 'eximbay', '--sample', 'payout']);
  expect(await findings('eximbay')).toEqual({
    key: 'warning',
    forgery: 'ok',
    probe: 'ok',
    deliveries: 'warning',
    held: 'ok',
  });

  const real = eximbay.chargeback('real');
  for (const [body, key] of [[real], [real], [eximbay.chargeback('forged'), 'a stranger']])
    expect((await stack.post('eximbay', body, { key })).status).toBe(401);
  const held = await json('refused');
  expect(held).toHaveLength(3);
  const about = { source: 'eximbay', reason: 'signature_wrong', address: '127.0.0.1' };
  expect(held[2]).toEqual({ ...about, receivedAt: expect.any(String), bytes: Buffer.byteLength(JSON.stringify(real)) });
  expect(await findings('eximbay')).toMatchObject({ held: 'problem' });
  expect((await json('readmit')).map(({ result }) => result)).toEqual(['refused', 'refused', 'refused']);

  await stack.restart();
  const fixed = await stack.cli(['secret', 'set', 'eximbay'], { input: KEYS.eximbay });
  expect(fixed.stderr).toMatch(/verifies 2 of 3 held deliveries. `payhook readmit --source eximbay --local/);
  expect((await json('readmit', '--dry-run')).map(({ result }) => result)).toEqual(['verified', 'verified', 'refused']);
  expect(await stack.events({ type: 'CHARGEBACK' })).toEqual([]);

  store.requests.length = 0;
  const results = await json('readmit');
  expect(results.map(({ result }) => result)).toEqual(['accepted', 'duplicate', 'refused']);
  expect(await stack.processed(results[0].eventId)).toMatchObject({
    status: 'applied',
    receivedAt: held[2].receivedAt,
  });
  expect(await stack.cli(['readmit'])).toMatchObject({ code: 0, stderr: expect.stringContaining('Let in 0 of 1') });
  expect(await json('refused')).toEqual([held[0]]);

  await eventually(() => store.requests.some(({ body }) => body.includes('"real"')));
  expect(JSON.stringify([store.requests, await stack.events(), await stack.orders()])).not.toContain('forged');

  await stack.deliver('eximbay', eximbay.chargeback('next'));
  expect(await findings('eximbay')).toMatchObject({ key: 'ok', deliveries: 'ok', held: 'warning' });
  expect(await json('refused', '--clear')).toEqual([{ dropped: 1 }]);
  expect(await findings('eximbay')).toMatchObject({ held: 'ok' });
});

test('readmit and refused --clear can be limited to a time range, and a throttled deletion stops neither', async () => {
  await useKey('eximpe', 'wrong');
  for (const key of ['a stranger', KEYS.eximpe, 'a stranger'])
    await stack.post('eximpe', eximpe.paid('span', 1), { key });
  const [last, real, first] = (await stack.held()).map(({ receivedAt }) => receivedAt);
  await useKey('eximpe', KEYS.eximpe);

  stack.intercept = ({ operation }) => (operation === 'DeleteItem' ? awsError(400, 'ThrottlingException') : undefined);
  const run = await stack.cli(['readmit', '--source', 'eximpe', '--since', real, '--json']);
  expect(run.json().map(({ result }) => result)).toEqual(['accepted', 'refused']);
  expect(run.stderr).toContain(`\`payhook refused --source eximpe --since ${real} --clear`);

  stack.intercept = () => {};
  expect(await json('refused', '--clear', '--until', first)).toEqual([{ dropped: 1 }]);
  expect(await json('refused', '--since', last, '--until', first)).toEqual([]);
  expect(await stack.held()).toMatchObject([{ receivedAt: last }, { receivedAt: real }]);
});

test('readmit checks a timestamp against the time of arrival, with the current tolerance', async () => {
  await useKey('ebp', 'wrong');
  // This request warms the function, so that a cold start does not use up the two seconds of tolerance that are left.
  // It has no signature, so it is not held.
  await stack.post('ebp', '{}', { headers: {} });
  for (const [order, age] of [
    ['in time', 298],
    ['stale', 900],
  ])
    await stack.post('ebp', ebp.captured(order, '1'), { age });
  await stack.restart();
  await useKey('ebp', KEYS.ebp);
  await eventually(async () => Date.now() - Date.parse((await stack.held())[0].receivedAt) > 3500);
  expect(await stack.readmit()).toMatchObject([{ result: 'accepted' }, { reason: 'timestamp_outside_tolerance' }]);
  await stack.restart(configWith({}, { toleranceSeconds: 1000 }));
  expect(await stack.readmit()).toMatchObject([{ result: 'accepted' }]);
});

test("readmit checks allowedIps against the address that the delivery came from, not the operator's", async () => {
  await useKey('near', 'wrong');
  await stack.post('near', ebp.captured('from here', '1'));
  const body = JSON.stringify(ebp.captured('from afar', '1'));
  const requestContext = { requestId: 'r', http: { method: 'POST', sourceIp: '192.0.2.7' } };
  await stack
    .fn('verify')
    .invoke({ body, headers: signatureHeaders('ebp', body), rawPath: '/webhooks/near', requestContext });
  await eventually(async () => (await stack.held()).length === 2);
  await stack.putSecret('near', KEYS.ebp);
  await stack.restart({
    ...configWith(),
    sources: { ...SOURCES, near: { provider: 'ebp', allowedIps: ['192.0.2.7'] } },
  });
  expect(await stack.readmit()).toMatchObject([{ reason: 'address_not_allowed' }, { result: 'accepted' }]);
});

test('a delivery is held if the key is missing or unreadable, with its bytes and charset but no unrelated header', async () => {
  const body = withBytes(eximbay.chargeback('§', { chargeback_reason: 'late' }), 'c1d6b9ae');
  const others = {
    'content-type': 'application/json; charset=euc-kr',
    authorization: 'Basic c2VjcmV0',
    cookie: 'secret',
  };
  const post = () => stack.post('eximbay', body, { headers: { ...others, ...signatureHeaders('eximbay', body) } });
  await useKey('eximbay', '\n');
  expect((await post()).status).toBe(503);
  await useKey('eximbay', KEYS.eximbay);
  stack.intercept = ({ operation }) => (operation === 'GetSecretValue' ? BROKEN : undefined);
  expect((await post()).status).toBe(503);
  stack.intercept = () => undefined;

  expect((await stack.held()).map(({ reason }) => reason)).toEqual(['key_unreadable', 'key_not_set']);
  expect(Object.keys(stack.calls.findLast(toHeld(true)).input.Item.headers.M)).toEqual(['eximbay-webhook-signature']);
  const [{ eventId }] = await stack.readmit();
  expect((await stack.processed(eventId)).orderIds).toEqual(['주문']);
});

test('a readmission that is cut short is safe to repeat', async () => {
  await useKey('eximpe', 'wrong');
  await stack.post('eximpe', eximpe.paid('twice', 5));
  await stack.putSecret('eximpe', KEYS.eximpe);
  stack.intercept = ({ operation }) => (operation === 'DeleteItem' ? BROKEN : undefined);
  expect((await stack.cli(['readmit'])).code).toBe(1);
  stack.intercept = () => undefined;
  expect(await stack.readmit()).toMatchObject([{ result: 'duplicate' }]);
  expect([await stack.held(), (await stack.events({ order: 'twice' })).length]).toEqual([[], 1]);
});

test.each([
  ['fails', BROKEN, /^failed: InternalServerError/],
  ['is throttled', awsError(400, 'ThrottlingException'), /^failed: Throttling/],
  ['hangs', HANG, /^failed: ran out of time/],
])('when holding a delivery %s, the reply is the same and the write is not retried', async (_, answer, held) => {
  const refuse = () => stack.post('eximpe', eximpe.paid('lost', 1), { key: 'x' });
  const usual = await refuse();
  const [calls, lines] = [stack.calls.length, stack.lines.length];
  stack.intercept = toHeld(answer);
  expect(await refuse()).toEqual(usual);
  await eventually(() => stack.lines.slice(lines).some((line) => held.test(line.held) && line.SignedRefused === 1));
  expect(stack.calls.slice(calls).filter(toHeld(true))).toHaveLength(1);
});

test('a flood of the largest forgeries blocks no real delivery, and at most 4 MB a minute are held', async () => {
  await stack.fn('verify').kill();
  const [lines, start] = [stack.lines.length, Date.now()];
  const largest = JSON.stringify(eximpe.paid('flood', 1)).padEnd(256 * 1024);
  const replies = await times(120, (n) =>
    n % 6 === 0 ? stack.post('eximpe', eximpe.paid(`amid ${n}`, 1)) : stack.post('eximpe', largest, { key: 'x' }),
  );
  expect(replies.map(({ status }) => status)).toEqual(replies.map((_, n) => (n % 6 === 0 ? 200 : 401)));
  await eventually(() => stack.lines.slice(lines).filter(({ SignedRefused }) => SignedRefused).length === 100);
  const bytes = (await stack.held()).reduce((sum, held) => sum + held.bytes, 0);
  expect(bytes).toBeGreaterThan(3_000_000);
  expect(bytes).toBeLessThanOrEqual(4_000_000 * Math.ceil((Date.now() - start) / 60_000));
});

test('a held delivery that is over 14 days old is not listed, and is gone after a restart', async () => {
  const { getHeld, putHeld } = built('lambda/aws/held/held-deliveries');
  const aged = (days) => ({
    source: 'ebp',
    entry: `${days}`,
    receivedAt: new Date(Date.now() - days * 86_400_000).toISOString(),
  });
  for (const days of [13.9, 14.1]) await putHeld(stack.deployment.held, aged(days));
  expect(await stack.held()).toMatchObject([{ entry: '13.9' }]);
  await stack.restart(configWith({ holdRefused: false }));
  expect(await getHeld(stack.deployment.held, aged(14.1))).toBeUndefined();
  expect(await stack.held()).toMatchObject([{ entry: '13.9' }]);
});

test('with holdRefused false nothing is held, and a refusal still counts towards the alarm', async () => {
  const lines = stack.lines.length;
  await stack.post('ebp', '{}', { key: 'x' });
  await stack.logged({ SignedRefused: 1 }, lines);
  expect(await stack.held()).toEqual([]);
});
