import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startProxy } from '../../../bench/proxy';
import { built, native, scratch } from '../../support/built';
import { runHere } from '../../support/cli';
import { stripe } from '../../support/more-payloads';
import { ebp, eximbay, eximpe, SOURCES, timeAt } from '../../support/payloads';
import { useStack } from '../../support/test-stack';

const sources = {
  ...SOURCES,
  renamed: { provider: 'eximbay' },
  trial: { provider: 'ebp', live: false },
  eu: { provider: 'stripe', live: true },
  us: { provider: 'stripe', live: true },
  sandbox: { provider: 'stripe', live: false },
};
const stack = useStack({ sources });

const check = (reference, due, currency, ...flags) =>
  stack.cli(['check', reference, '--due', due, '--currency', currency, ...flags]);
const amend = (source, orderId, ...flags) => stack.cli(['amend', source, orderId, ...flags, '--note', 'why']);

function readerAt(endpoint) {
  const client = new (native('@aws-sdk/client-dynamodb').DynamoDBClient)({ endpoint });
  return new (built('lib/reader').OrderReader)({ tableName: stack.deployment.orders.name, client });
}

async function fill(source, csv) {
  const file = join(scratch(), 'sales.csv');
  writeFileSync(file, `orderId,currency,captured,refunded\n${csv}\n`);
  return stack.cli(['reconcile', file, '--source', source, '--fill', '--yes']);
}

test('with no payment, check says where each source takes the reference from, and guesses at no upgrade', async () => {
  const { code, stdout, stderr } = await check('1001', '25', 'eur');
  expect([code, stderr]).toEqual([1, '']);
  expect(stdout).toContain('Short by 25.00 EUR');
  expect(stdout).toMatch(/ebp: no webhook has it.*eximbay: order_id.*eximpe: merchant_reference_id/s);
  expect(stdout).toContain('eu: metadata.order_id');
  expect(stdout).not.toMatch(/upgrade|replay/);
});

test('an EBP payment covers the number that it is linked to, and no number that it had before', async () => {
  await stack.deliver('ebp', ebp.captured('E1', '2500', 7));
  await amend('ebp', 'E1', '--reference', '1000');
  expect((await amend('ebp', 'E1', '--reference', '1001')).stderr).toContain('the payment had the reference 1000');

  const covered = await check('1001', '25', 'eur', '--linked', '--json');
  expect(covered.code).toBe(0);
  expect(covered.json()).toEqual([
    {
      ...{ reference: '1001', verdict: 'covered', currency: 'EUR', due: '25.00', available: '25.00', reasons: [] },
      orders: [expect.objectContaining({ orderId: 'E1', paidAt: timeAt(7), test: false, linked: true })],
      ignored: [],
    },
  ]);
  expect((await check('1000', '25', 'EUR')).code).toBe(1);
  expect((await check('1001', '25', 'EUR', '--since', timeAt(8))).stdout).toContain('left out: it was paid before');
});

test('the table names the money that is on its way back', async () => {
  await stack.deliver('ebp', ebp.requested('E1', 1000, 9));
  const { code, stdout } = await check('1001', '25', 'EUR');
  expect(code).toBe(1);
  expect(stdout).toContain('Short by 10.00 EUR: 15.00 is available');
  expect(stdout).toContain('10.00 EUR of ebp E1 is in a pending refund');
});

test("an Eximbay order is found by its own id, and a chargeback counts against the order's fill", async () => {
  await stack.deliver('eximbay', eximbay.chargeback('1002'));
  const unknown = await check('1002', '100', 'USD');
  expect(unknown.stdout).toMatch(/Review: .*`payhook amend eximbay 1002 --captured AMOUNT --note WHY --local/s);

  await fill('eximbay', '1002,USD,100,\n1003,USD,40,');
  expect((await check('1002', '100', 'USD', '--json')).json()).toMatchObject([
    { verdict: 'short', available: '81.80' },
  ]);
  expect((await check('1003', '40', 'USD')).code).toBe(0);
});

test("a fill of an unknown amount records its row's refund too, so a refunded payment covers nothing", async () => {
  await stack.deliver('eximpe', eximpe.paid('G1', null, 1, { merchant_reference_id: '1008' }));
  await fill('eximpe', 'G1,INR,500,500');
  expect((await check('1008', '500', 'INR', '--json')).json()).toMatchObject([{ verdict: 'short', available: '0.00' }]);
});

test('reconcile suggests no amendment that would undo an expired verification', async () => {
  const expired = { order_id: 'L1', payment_id: 'PAY1', verification_status: 'EXPIRED' };
  await stack.deliver('eximpe', eximpe.paid('L1', 1500));
  await stack.deliver('eximpe', eximpe.event('VERIFICATION_NEEDED', expired, 9));
  const { code, stdout } = await fill('eximpe', 'L1,INR,1500,0');
  expect([code, stdout]).toEqual([1, expect.stringContaining('verification expired')]);
  expect(stdout).not.toContain('payhook amend');
});

test('check suggests no amount for a chargeback whose payment may be under another source', async () => {
  await fill('eximbay', '1009,USD,100,');
  await stack.deliver('renamed', eximbay.chargeback('1009'));
  const { stdout } = await check('1009', '100', 'USD');
  expect(stdout).toContain('It may be the same payment as eximbay 1009');
  expect(stdout).not.toContain('--captured');
});

test('the command refuses a second --due', async () => {
  expect(await check('1003', '900', 'USD', '--due', '5')).toMatchObject({ code: 2, stdout: '' });
});

test('one payment under two sources needs a review, and find warns of it', async () => {
  const deposit = stripe('pi_1').paid(1, { order_id: '1004' });
  for (const source of ['eu', 'us']) await stack.deliver(source, deposit);
  expect((await check('1004', '200', 'EUR')).stdout).toContain('one payment may count twice');
  expect((await check('1004', '100', 'EUR', '--source', 'eu', '--source', 'ebp')).code).toBe(0);
  expect((await stack.cli(['find', '1004'])).stdout).toContain('pi_1 is under eu and us');
});

test("a test source's payments are left out and marked, also those that a fill has made", async () => {
  await stack.deliver('trial', ebp.captured('T1', '2500'));
  await fill('trial', 'T2,EUR,25,');
  for (const orderId of ['T1', 'T2']) await amend('trial', orderId, '--reference', '1005');
  expect((await check('1005', '25', 'EUR', '--json')).json()).toMatchObject([
    { verdict: 'short', ignored: [{ why: 'test' }, { why: 'test' }] },
  ]);
  expect((await check('1005', '50', 'EUR', '--test')).code).toBe(0);
  expect((await stack.cli(['find', '1005'])).stdout).toMatch(/paid \(test\).*includes 2 test payments/s);
});

test('an event of the wrong mode is no real delivery, and doctor reports live money at a test source', async () => {
  const lastReal = (source) => built('lib/operator/sources/last-delivery').lastRealDelivery(stack.deployment, source);
  const before = await lastReal('eu');
  expect(await stack.deliver('eu', { ...stripe('pi_2').paid(1), livemode: false })).toMatchObject({ status: 'logged' });
  expect(await stack.deliver('sandbox', stripe('pi_3').paid(1))).toMatchObject({ status: 'quarantined' });
  expect([await lastReal('eu'), await lastReal('sandbox')]).toEqual([before, null]);

  const modes = (await stack.examine()).filter(({ check }) => check === 'mode');
  expect(modes).toMatchObject([
    { source: 'sandbox', result: 'problem' },
    { source: 'trial', result: 'warning' },
  ]);
});

test("read shows a body's reference, which at Eximbay is the order's id", async () => {
  const read = async (source, body) => (await runHere(['read', source, '-'], { input: JSON.stringify(body) })).stdout;
  expect(await read('eximpe', eximpe.paid('P1', 5, 1, { merchant_reference_id: '1006' }))).toMatch(
    /\nP1 +1006 +capture/,
  );
  expect(await read('eximbay', eximbay.chargeback('1007'))).toMatch(/\n1007 +1007 +dispute/);
});

test.each([
  ['3.3000000000000003', 'EUR', '--due has more decimals than EUR'],
  ['5000.0', 'KRW', '--due has more decimals than KRW'],
  ['1,250', 'EUR', '--due must be an amount'],
  ['1e3', 'EUR', '--due must be an amount'],
  ['', 'EUR', '--due must be an amount'],
  ['25', 'EURO', '--currency EURO is not in ISO 4217'],
])('the command refuses the amount "%s" in %s with exit code 2', async (due, currency, message) => {
  expect(await check('1001', due, currency)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [{ due: 25 }, 'due must be text'],
  [{ due: '-1' }, 'due must be an amount'],
  [{ currency: undefined }, 'currency must be a code'],
  [{ linkd: true }, 'linkd is no option'],
  [{ test: 'false' }, 'test must be true or false'],
  [{ sources: 'ebp' }, 'sources must be a list'],
  [{ sources: [] }, 'sources must be a list'],
  [{ since: '01/02/2026' }, 'since must be a date'],
  [{ since: new Date(Number.NaN) }, 'since must be a date'],
  [{ since: null }, 'since must be a date'],
])('the reader rejects the option %j', async (option, message) => {
  const reader = readerAt(stack.local.endpoints.dynamodb);
  await expect(reader.check('1001', { due: '25', currency: 'EUR', ...option })).rejects.toThrow(message);
});

test("the reader gives the command's answer with two consistent reads of the table, and no index or scan", async () => {
  const calls = [];
  const proxy = await startProxy(stack.local.endpoints, ({ operation, input, forward }) => {
    const [{ ConsistentRead } = input] = Object.values(input.RequestItems ?? {});
    calls.push([operation, input.IndexName, ConsistentRead]);
    return forward();
  });
  const answer = await readerAt(proxy.url)
    .check('1001', { due: '15', currency: 'EUR', since: new Date(timeAt(7)) })
    .finally(() => proxy.close());
  expect([answer]).toEqual((await check('1001', '15', 'EUR', '--json')).json());
  expect(answer.verdict).toBe('covered');
  expect(calls).toEqual([
    ['Query', undefined, true],
    ['BatchGetItem', undefined, true],
  ]);
});

test('amend --reference stores format 4, and refuses a stack whose functions cannot read that', async () => {
  const { query, updateIf } = built('lambda/aws/client/table');
  const where = { text: '#order = :order', values: { order: 'ebp#E1' } };
  const items = await built('lambda/aws/client/index-reads').take(query(stack.deployment.orders, { where }));
  expect(items.filter(({ format }) => format === 4)).toHaveLength(2);

  // The scheduled sweep must not record the format again in the meantime.
  stack.intercept = (call) =>
    call.fn === 'sweep' && call.operation === 'UpdateItem' ? { status: 200, body: {} } : undefined;
  await updateIf(stack.deployment.log, { id: 'sweeper' }, { readsFormat: undefined });
  expect(await amend('ebp', 'E1', '--reference', '9')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('older payhook'),
  });
});

test("a removed source's orders keep their mark of test money and Eximbay's reference when they are amended", async () => {
  await stack.restart({ sources: { ebp: sources.ebp } });
  await amend('trial', 'T2', '--captured', '30');
  await amend('eximbay', '1003', '--captured', '45');
  expect(await stack.order('trial', 'T2')).toMatchObject({ test: true, totals: { EUR: { net: '30.00' } } });
  expect(await stack.order('eximbay', '1003')).toMatchObject({ reference: '1003', totals: { USD: { net: '45.00' } } });
});

test('an old test payment stays one after its source has lost "live": false', async () => {
  await stack.restart({ sources: { trial: { provider: 'ebp' } } });
  await stack.deliver('trial', ebp.refunded('T1', 100, 9));
  expect(await stack.order('trial', 'T1')).toMatchObject({ status: 'partially_refunded', test: true });
});
