import { eventually, native } from '../support/built';
import { ebp, eximpe, SOURCES, sums } from '../support/payloads';
import { identitiesOf } from './support/identities';
import { listenersOf } from './support/listeners';
import { useRehearsal } from './support/rehearsal';

const { GetSecretValueCommand, SecretsManagerClient } = native('@aws-sdk/client-secrets-manager');

const rehearsal = useRehearsal();
const OUTLET_KEY = 'key for the outlet';
let before;

beforeAll(async () => {
  await rehearsal.deploy({ sources: { ebp: SOURCES.ebp } });
  await rehearsal.setKey('ebp');
  await rehearsal.deliver('ebp', ebp.captured('OLD-1', '2500'));
  await rehearsal.order('ebp', 'OLD-1', 'paid');
  before = await identitiesOf(rehearsal);

  await rehearsal.deploy({
    sources: { ebp: SOURCES.ebp, outlet: { provider: 'eximpe', currency: 'USD' } },
    notify: { url: rehearsal.store.url },
    bodyRetentionDays: 30,
  });
  await rehearsal.setKey('outlet', OUTLET_KEY);
});

describe('after an update that adds a source and notify', () => {
  test('no table, queue, secret or API is replaced', async () => {
    expect(Object.keys(before)).toHaveLength(7);
    expect(await identitiesOf(rehearsal)).toMatchObject(before);
  });

  test('the new source makes orders, with its own key and settings', async () => {
    expect(await rehearsal.deliver('outlet', eximpe.paid('NEW-1', 40), { key: OUTLET_KEY })).toMatchObject({
      status: 200,
    });
    expect((await rehearsal.order('outlet', 'NEW-1', 'paid')).totals).toEqual({ USD: sums('40.00', '0.00', '0.00') });
  });

  test('the store gets a signed notification when an earlier order changes', async () => {
    await rehearsal.deliver('ebp', ebp.refunded('OLD-1', 1000, 1));
    expect(await rehearsal.notification('OLD-1')).toMatchObject({
      type: 'order.updated',
      data: { status: 'partially_refunded', totals: { EUR: sums('25.00', '0.00', '10.00') } },
    });
  });

  test('a notification that the store refuses comes again', async () => {
    const { store } = rehearsal;
    const tries = () => store.requests.filter(({ body }) => body.includes('RETRY-1'));
    store.answer = ({ body }) => (body.includes('RETRY-1') && tries().length === 0 ? 500 : 204);
    await rehearsal.deliver('ebp', ebp.captured('RETRY-1', '700'));
    await rehearsal.notification('RETRY-1');
    expect(tries().map(({ status }) => status)).toEqual([500, 204]);
  });

  test('a store that demands a header gets its notification once the header is set', async () => {
    const { store, checkout } = rehearsal;
    store.answer = ({ headers }) => (headers.authorization === 'Bearer store token' ? 204 : 401);
    expect((await checkout.payhook(['doctor', '--ping-store'], { code: 1 })).stdout).toContain(
      'the store answered 401',
    );
    await checkout.payhook(['secret', 'set', 'notify', '--header', 'Authorization'], { input: 'Bearer store token' });
    expect((await checkout.payhook(['doctor', '--ping-store'])).stdout).toContain('the store answered 204');
    await rehearsal.deliver('ebp', ebp.captured('LOGIN-1', '100'));
    expect(await rehearsal.notification('LOGIN-1')).toMatchObject({ data: { status: 'paid' } });
  });

  test("erase removes an order's bodies, and the order stays", async () => {
    const { timeline, totals } = await rehearsal.order('ebp', 'OLD-1', 'partially_refunded');
    expect(await rehearsal.json('erase', '--source', 'ebp', '--order', 'OLD-1', '--yes')).toHaveLength(2);
    for (const { id } of timeline) await rehearsal.checkout.payhook(['event', id, '--raw'], { code: 1 });
    expect(await rehearsal.json('order', 'ebp', 'OLD-1')).toMatchObject([{ totals }]);
  });

  test('the sweeper has the permissions that the expiry of bodies needs', async () => {
    await eventually(
      async () => (await rehearsal.json('doctor')).some(({ check, result }) => check === 'expiry' && result === 'ok'),
      120,
    );
  });

  test('doctor finds no problem', async () => {
    expect((await rehearsal.checkout.payhook(['doctor'])).stderr).toContain('Found no problem');
  });
});

describe('the rehearsal itself', () => {
  test('runs all four functions on Node 24', async () => {
    await eventually(() => rehearsal.functionsStarted().some(({ name }) => name === 'sweep'), 90);
    const runtimes = rehearsal.functionsStarted().map(({ name, node }) => `${name} ${node.split('.')[0]}`);
    expect(new Set(runtimes)).toEqual(new Set(['verify v24', 'consume v24', 'sweep v24', 'notify v24']));
  });

  test('enforces the IAM role of each function', async () => {
    const { physicalId } = (await rehearsal.resources()).find(({ logicalId }) => logicalId.startsWith('PayhookKeyebp'));
    const readKeyAs = (role) => {
      const { credentials } = rehearsal.functionsStarted().findLast(({ name }) => name === role);
      const client = new SecretsManagerClient({ ...rehearsal.aws.clientConfig, credentials });
      return client.send(new GetSecretValueCommand({ SecretId: physicalId }));
    };
    await expect(readKeyAs('verify')).resolves.toMatchObject({ ARN: physicalId });
    await expect(readKeyAs('consume')).rejects.toMatchObject({ name: 'AccessDeniedException' });
  });

  (process.platform === 'linux' ? test : test.skip)('listens on one port of 127.0.0.1, and nowhere else', () => {
    expect(listenersOf(rehearsal.aws.processGroup)).toEqual([`127.0.0.1:${rehearsal.aws.port}`]);
  });
});
