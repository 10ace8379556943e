import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BROKEN } from '../support/answers';
import { eventually, scratch } from '../support/built';
import { startCli } from '../support/cli';
import { useMockServer } from '../support/mock-server';
import { stripe } from '../support/more-payloads';
import { eximbay, eximpe, SOURCES } from '../support/payloads';
import { on, useStack } from '../support/test-stack';
import { csv, payments, settlement } from './sample-reports';

const store = useMockServer(() => [204]);
const stack = useStack(() => ({
  notify: { url: store.url },
  sources: { ...SOURCES, stripe: { provider: 'stripe' }, adyen: { provider: 'adyen' } },
}));

function fileOf(rows) {
  const path = join(scratch(), 'report.csv');
  writeFileSync(path, csv(rows));
  return path;
}
const reconcile = (rows, ...flags) => stack.cli(['reconcile', fileOf(rows), ...flags]);
const HEADER = ['source', 'orderId', 'currency', 'captured', 'refunded', 'reference', 'Buyer'];
const table = (...rows) => [HEADER, ...rows.map((row) => HEADER.map((_, n) => row[n] ?? ''))];
const REPORT = table(
  ['eximbay', 'K1', 'USD', 100, '', '', 'jo@buyer.example'],
  ['eximpe', 'unknown', 'INR', 640, 0],
  ['eximpe', 'known', 'INR', 75, 0],
  ['eximpe', 'lost', 'INR', 90, 15, 'SHOP-9', 'jo@buyer.example'],
  ['eximpe', 'whole', 'INR', 20, 0],
);

beforeAll(async () => {
  await stack.deliver('eximbay', eximbay.chargeback('K1'));
  await stack.deliver('eximpe', eximpe.paid('unknown', undefined));
  await stack.deliver('eximpe', eximpe.paid('known', 70));
});

test('the table says what differs and how to fix it, and the summary goes to stderr', async () => {
  const { code, stdout, stderr } = await reconcile(REPORT);
  expect(stdout).toMatch(/4 +differs +eximpe +known .*the file has 75.00 captured, and payhook 70.00/);
  expect(stdout).toContain(`payhook amend eximpe known --captured 75.00 --note WHY --local --data ${stack.data}`);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/differs +INR +2\n.*missing +INR +2\nAdd --fill to record 4/s),
  ]);
});

test('formulas, control characters and shell syntax from the file are made safe in the output', async () => {
  const rows = table(['eximpe', '=1\u001b[2J$(id)', 'INR', 5]);
  expect((await reconcile(rows, '--csv')).stdout.split('\n')).toEqual([
    'result,line,source,orderId,reference,currency,what,file,payhook,reason',
    "missing,2,eximpe,'=1\\u001b[2J$(id),,INR,captured,5.00,,",
    '',
  ]);
  const { stderr } = await reconcile([['Order $(id)', 'Total\u001b']]);
  expect(stderr).toMatch(/Total\\u001b.*--column reference=HEADER --column captured=HEADER/s);
});

test.each(
  [
    [
      [
        ['orderId', 'captured'],
        ['A', 1],
      ],
      [],
      /Add --source with one of/,
    ],
    [REPORT, ['--source', 'none'], /no source of that name/],
    [REPORT, ['--since', '1d'], /needs a later --until/],
    [REPORT, ['--column', 'paid=x'], /NAME is one of/],
    [settlement(['A', 'Settled', '', 1]), ['--source', 'ebp'], /the provider of ebp is ebp/],
    [settlement(['A', 'Settled', '', 1]), ['--fill'], /--fill takes totals/],
    [
      [
        ['reference', 'captured'],
        ['A', 1],
      ],
      ['--fill'],
      /--fill needs the provider's id/,
    ],
  ].map((row) => row.reverse()),
)('a usage error exits with 2, and its message matches %s', async (message, flags, rows) => {
  expect(await reconcile(rows, ...flags)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('--fill asks first, and records nothing under an alias or in a fraction of a cent', async () => {
  const before = await stack.events();
  expect((await reconcile(REPORT, '--fill')).stderr).toMatch(/Your store will hear of 4 orders.*Pass --yes/s);
  for (const rows of [
    payments(['ch_1', 5, 0, 'Paid']),
    table(['eximpe', 'odd', 'INR', '0.005']),
    table(['eximpe', 'merged', 'INR', 9], ['', '', '', 5]),
  ])
    expect((await reconcile(rows, '--fill', '--yes')).stderr).toContain('nothing that --fill can record');
  expect(await stack.events()).toEqual(before);
});

test('--fill records only what is lacking, records it once, and exits with 1 if a difference is left', async () => {
  const fill = () => reconcile(REPORT, '--fill', '--yes', '--json');
  const run = await fill();
  expect([run.code, run.json()]).toMatchObject([1, [{ orderId: 'known', payhook: '70.00' }]]);
  expect(await stack.order('eximbay', 'K1')).toMatchObject({ totals: { USD: { net: '81.80' } } });
  const [lost] = (await stack.cli(['order', 'eximpe', 'lost', '--json'])).json();
  expect(lost).toMatchObject({
    status: 'partially_refunded',
    reference: 'SHOP-9',
    version: 1,
    totals: { INR: { net: '75.00' } },
  });
  expect(lost.timeline).toMatchObject([{ facts: Array(2).fill({ note: 'from report.csv, line 5' }) }]);
  await eventually(() => store.requests.some(({ body }) => body.includes('SHOP-9')));
  expect(JSON.stringify(stack.calls.map(({ input }) => input))).not.toContain('buyer.example');
  await fill();
  expect(await stack.events({ type: 'PAYHOOK_AMENDMENT' })).toHaveLength(4);
});

test("after a fill, the provider's own capture counts once and a later refund counts, also after a replay", async () => {
  await stack.deliver('eximpe', eximpe.paid('whole', 20, 1, { merchant_reference_id: 'theirs' }));
  await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('whole', 'R', 5)]));
  expect((await stack.cli(['replay', '--all'])).stderr).toContain('changed 0 orders');
  expect(await stack.order('eximpe', 'whole')).toMatchObject({
    anomalies: [],
    totals: { INR: { captured: '20.00', net: '15.00' } },
  });
});

test('--undo needs only the same content, and an order that only the fill made goes away', async () => {
  expect((await reconcile([...REPORT, []], '--undo')).stderr).toContain('No fill from a file of exactly this content');
  expect(await reconcile(REPORT, '--undo')).toMatchObject({ code: 0, stderr: expect.stringContaining('Withdrew 4') });
  const orders = await Promise.all(['lost', 'unknown', 'whole'].map((id) => stack.order('eximpe', id)));
  expect(orders).toMatchObject([null, { totals: { INR: { captured: null } } }, { totals: { INR: { net: '15.00' } } }]);
  await eventually(() => store.requests.some(({ body }) => body.includes('order.removed')));
  expect((await reconcile(REPORT, '--undo')).stderr).toContain('No fill from a file of exactly this content');
});

test('--fill skips an alias, and --undo keeps an order that an operator has amended since', async () => {
  await stack.deliver('stripe', stripe('pi_1').paid(1));
  const rows = table(['stripe', 'ch_1', 'EUR', 100], ['eximpe', 'mine', 'INR', 500]);
  expect((await reconcile(rows, '--fill', '--yes')).stderr).toMatch(/will hear of 1 order.*Filled 1 order/s);
  await stack.cli(['amend', 'eximpe', 'mine', '--captured', '400', '--note', 'why']);
  await reconcile(rows, '--undo');
  expect(await stack.order('eximpe', 'mine')).toMatchObject({ totals: { INR: { captured: '400.00' } } });
});

test('--fill also skips an alias that comes after the first fifty missing ids', async () => {
  const unfillable = Array.from({ length: 50 }, (_, n) => ['eximpe', `odd ${n}`, 'INR', '0.005']);
  const { stderr } = await reconcile(table(...unfillable, ['stripe', 'ch_1', 'EUR', 100]), '--fill', '--yes');
  expect([stderr, await stack.order('stripe', 'ch_1')]).toEqual([expect.stringContaining('Left out 1 order'), null]);
});

test('--fill warns before it fills an order whose chargeback it cannot record', async () => {
  const rows = payments(['ch_W', 30, 0, 'Paid', 'pi_W', 30, 'won'], ['ch_L', 30, 0, 'Paid', 'pi_L', 30, 'lost']);
  expect((await reconcile(rows, '--fill')).stderr).toMatch(/the net of 1 order will be too high, first on line 3/);
});

test('--undo withdraws a fill that was interrupted before the consumer applied it', async () => {
  const rows = table(['eximpe', 'cut short', 'INR', 9]);
  stack.intercept = on('consume', 'PutItem', BROKEN);
  const run = startCli(['reconcile', fileOf(rows), '--fill', '--yes', '--local', '--data', stack.data]);
  const [{ id }] = await eventually(async () => {
    const failed = await stack.events({ status: 'failed' });
    return failed.length > 0 && failed;
  });
  await run.stop('SIGKILL');
  stack.intercept = () => undefined;
  expect((await reconcile(rows, '--undo')).stderr).toContain('Withdrew 1');
  await stack.cli(['replay', id]);
  expect([(await stack.event(id)).status, await stack.order('eximpe', 'cut short')]).toEqual(['applied', null]);
});
