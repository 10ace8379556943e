import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { acme, acmeDescription } from '../support/acme';
import { built, scratch } from '../support/built';
import { runCli } from '../support/cli';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { ALL_KEYS, sums } from '../support/payloads';
import { useStack } from '../support/test-stack';

const NAMES = ['acme', 'adyen', 'paddle', 'razorpay', 'square', 'stripe'];
const CONFIG = {
  providers: { acme: acmeDescription() },
  sources: Object.fromEntries(NAMES.map((provider) => [provider, { provider }])),
};
const stack = useStack(CONFIG);
const json = async (...args) => (await stack.cli([...args, '--json'])).json();
const byName = (rows, value) => Object.fromEntries(rows.map((row) => [row.source, value(row)]));

/** Kills `verify`, because a new instance has no cached keys. */
const forgetKeys = () => stack.fn('verify').kill();
async function useSecret(source, value) {
  await stack.putSecret(source, value);
  await forgetKeys();
}
async function setSecret(input, ...flags) {
  await forgetKeys();
  expect(await stack.cli(['secret', 'set', 'adyen', ...flags], { input })).toMatchObject({ code: 0 });
  await forgetKeys();
}

afterEach(() => built('lib/operator/sources/held').clearHeld(stack.deployment));

test.each([
  ['acme', acme('capture', 'real', 100), 'USD'],
  ['adyen', adyen('real').authorised(1), 'EUR'],
  ['paddle', paddle('real').completed(1), 'EUR'],
  ['razorpay', razorpay('real').captured(1), 'INR'],
  ['square', square('real').payment(1, 'COMPLETED'), 'USD'],
  ['stripe', stripe('real').paid(1), 'EUR'],
])('a webhook of %s becomes an order once, and a forged one sets off the alarm', async (source, body, currency) => {
  expect(await stack.post(source, body, { key: 'abcd' })).toMatchObject({ status: 401 });
  await stack.logged({ source, SignedRefused: 1, held: 'yes' });
  const { id } = await stack.deliver(source, body);
  expect(await stack.post(source, body)).toEqual({
    status: 200,
    id,
    result: 'duplicate',
    text: source === 'adyen' ? '[accepted]' : JSON.stringify({ result: 'duplicate', eventId: id }),
  });
  expect((await stack.order(source, 'real')).totals).toEqual({ [currency]: sums('100.00', '0.00', '0.00') });
});

test("the demo sends each provider's sample events, and each order ends as disputed", async () => {
  const quiet = jest.spyOn(built('lib/cli/terminal'), 'printTable').mockResolvedValue();
  const listing = jest.spyOn(built('lib/cli/listing').Listing.prototype, 'write').mockResolvedValue();
  const orders = (await built('lib/cli/demo').runDemo(stack.deployment)).map(({ order }) => order);
  const [[rows]] = quiet.mock.calls;
  for (const spy of [quiet, listing]) spy.mockRestore();

  const odd = rows.slice(1).filter(([, , reply]) => reply !== '200 accepted');
  expect(odd.map(([source, , reply]) => `${source} ${reply}`)).toEqual(
    NAMES.flatMap((source) => [`${source} 200 duplicate`, `${source} 401 refused`]),
  );
  expect(
    byName(orders, ({ status, totals, anomalies }) => [status, Object.values(totals)[0].net, ...anomalies]),
  ).toEqual({
    ...Object.fromEntries(NAMES.map((source) => [source, ['disputed', '38.00']])),
    razorpay: ['disputed', '2100.00'],
  });
});

test("send makes an order of each provider's sample, and signs a file", async () => {
  for (const source of NAMES) {
    const [{ eventId }] = await json('send', source, '--order', 'sent');
    await stack.processed(eventId);
    expect([source, (await stack.order(source, 'sent')).status]).toEqual([source, 'paid']);
  }
  const input = JSON.stringify(adyen('sent').change('R')('REFUND', 1, 5000), null, 2);
  await stack.processed((await stack.cli(['send', 'adyen', '-', '--json'], { input })).json()[0].eventId);
  expect(await stack.order('adyen', 'sent')).toMatchObject({ status: 'refunded' });
});

test('urls says where each URL goes and what to subscribe to', async () => {
  const urls = byName(await json('urls'), (row) => row);
  expect(urls.acme).toMatchObject({
    url: `${stack.local.url}/webhooks/acme`,
    events: expect.arrayContaining(['void']),
  });
  expect(urls.paddle.events).toEqual([
    ...['transaction.completed', 'transaction.payment_failed', 'transaction.canceled'],
    ...['adjustment.created', 'adjustment.updated'],
  ]);
  expect(urls.adyen.registration).toMatch(/`payhook secret set adyen --basic-auth --local .*originalReference/);
});

test("every source accepts doctor's probe and refuses its forgery", async () => {
  const findings = (await stack.examine()).filter(({ check }) => ['key', 'forgery', 'probe'].includes(check));
  expect(findings.map(({ result }) => result)).toEqual(Array(NAMES.length * 3).fill('ok'));
});

test.each([
  ['acme', acme('capture', 'held', 100)],
  ['adyen', adyen('held').authorised(1)],
])('a delivery from %s is held while the stored key is wrong, and is readmitted afterwards', async (source, body) => {
  await useSecret(source, 'abcd');
  expect((await stack.post(source, body)).status).toBe(401);
  expect(await stack.readmit()).toMatchObject([{ source, result: 'refused' }]);
  await stack.putSecret(source, ALL_KEYS[source]);
  const [{ eventId }] = await json('readmit');
  expect(await stack.processed(eventId)).toMatchObject({ status: 'applied', orderIds: ['held'] });
});

test('secret set refuses an Adyen key that is not hex, and doctor finds one that was stored directly', async () => {
  const refused = await stack.cli(['secret', 'set', 'adyen'], { input: `"${ALL_KEYS.adyen}"` });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/must be hex.*has quotes around it/) });
  expect(refused.stderr).not.toContain(ALL_KEYS.adyen);
  await forgetKeys();
  expect((await stack.post('adyen', adyen('unchanged').authorised(1))).status).toBe(200);

  await useSecret('adyen', 'zz');
  expect((await stack.post('adyen', adyen('empty key').authorised(1), { key: '' })).status).toBe(401);
  const { diagnoseKey } = built('lib/operator/doctor/source');
  expect(diagnoseKey(stack.deployment.sources.get('adyen'), 'zz')).toMatchObject({ result: 'problem' });
});

describe('Basic auth', () => {
  const LOGIN = 'adyen:pass:wörd';
  const post = async (order, options) => (await stack.post('adyen', adyen(order).authorised(1), options)).status;
  const statuses = async (order, key) => [
    await post(order, { key }),
    await post(order, { key, login: `${LOGIN}x` }),
    await post(order, { key, login: LOGIN }),
  ];

  test('can be set before the key, and only a delivery that passed it is held', async () => {
    await useSecret('adyen', '{}');
    await setSecret(LOGIN, '--basic-auth');
    expect(await statuses('early')).toEqual([503, 503, 503]);
    expect(await stack.held()).toHaveLength(1);
    await setSecret(ALL_KEYS.adyen);
    expect(await stack.readmit()).toMatchObject([{ result: 'accepted' }]);
    expect(await statuses('both')).toEqual([401, 401, 200]);
    expect(await stack.held()).toEqual([]);
  });

  test('survives a change of the key, does not replace the signature, and is used by send', async () => {
    await setSecret('beef');
    expect(await statuses('old key')).toEqual([401, 401, 401]);
    expect(await stack.held()).toMatchObject([{ reason: 'signature_wrong' }]);
    expect(await statuses('new key', 'beef')).toEqual([401, 401, 200]);
    expect(await json('send', 'adyen')).toMatchObject([{ status: 200 }]);
  });

  test('can be removed and set again, and then blocks the readmission of deliveries that were held without it', async () => {
    await setSecret('', '--basic-auth', '--remove');
    expect(await statuses('open', 'beef')).toEqual([200, 200, 200]);
    expect(await post('held without', { key: 'f00d' })).toBe(401);
    await setSecret(LOGIN, '--basic-auth');
    expect(await statuses('closed', 'beef')).toEqual([401, 401, 200]);
    await setSecret('f00d');
    expect(await stack.readmit()).toMatchObject([{ result: 'refused', reason: 'basic_auth_unchecked' }]);
  });

  test('can be skipped for deliveries that were held without it, and their signatures are still checked', async () => {
    await setSecret('', '--basic-auth', '--remove');
    for (const key of ['cafe', 'dead']) await post(`held with ${key}`, { key });
    await setSecret(LOGIN, '--basic-auth');
    await setSecret('cafe');
    expect((await stack.cli(['readmit'])).stderr).toContain('`payhook readmit --skip-basic-auth --local');
    expect(await json('readmit', '--skip-basic-auth')).toMatchObject([{ result: 'accepted' }, { result: 'refused' }]);
  });

  test('credentials are never stored, queued or logged', () => {
    expect(stack.lines.some(({ reason }) => reason === 'basic_auth_wrong')).toBe(true);
    const written = JSON.stringify([stack.lines, stack.calls.map(({ input }) => input)]);
    expect(written).toContain('passedBasicAuth');
    for (const secret of ['wörd', Buffer.from(LOGIN).toString('base64').slice(0, 16)])
      expect(written).not.toContain(secret);
  });
});

test('after a description or a setting is fixed, replay corrects the orders', async () => {
  await useSecret('adyen', ALL_KEYS.adyen);
  await stack.deliver('adyen', adyen('fixed').authorised(1));
  await stack.deliver('acme', acme('capture', 'fixed', 1250));
  await stack.restart({
    providers: { acme: acmeDescription('acme', { units: 'minor' }) },
    sources: { ...CONFIG.sources, adyen: { provider: 'adyen', capture: 'manual' } },
  });
  expect((await json('replay', '--order', 'fixed')).map(({ changedOrderIds }) => changedOrderIds)).toEqual([
    ['fixed'],
    ['fixed'],
  ]);
  expect(await stack.order('adyen', 'fixed')).toMatchObject({ status: 'authorized' });
  expect(await stack.order('acme', 'fixed')).toMatchObject({ totals: { USD: { captured: '12.50' } } });
});

describe('the read command, in a folder with no stack,', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'payhook.json'), JSON.stringify({ ...CONFIG, sources: { shop: { provider: 'acme' } } }));
  const read = (source, body, ...flags) =>
    runCli(['read', source, '-', ...flags], { cwd, input: JSON.stringify(body) });

  test('shows the facts that a source reads from a body, or why the body is unreadable', async () => {
    expect((await read('shop', acme('refund', 'o', 12.5), '--json')).json()).toMatchObject([
      { type: 'REFUND', outcome: 'applied', reason: null, orders: [{ orderId: 'o', facts: [{ amount: '12.50' }] }] },
    ]);
    expect((await read('shop', acme('refund', 'o'))).stdout).toMatch(
      /Outcome +quarantined\nReason +data.sum is missing/,
    );
  });

  test('accepts a provider that no source uses, and rejects an unknown name', async () => {
    expect((await read('stripe', stripe('pi_1').paid(1))).stdout).toMatch(/pi_1 +- +capture pi_1: 100.00 EUR/);
    expect(await read('strip', {})).toMatchObject({ code: 1, stderr: expect.stringContaining('The sources are shop') });
  });
});
