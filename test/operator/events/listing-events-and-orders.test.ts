import { awsError } from '../../support/answers';
import { built, eventually, times } from '../../support/built';
import { startCli } from '../../support/cli';
import { ebp, eximbay, eximpe } from '../../support/payloads';
import { on, useStack } from '../../support/test-stack';

const stack = useStack();
const HOSTILE = '=cmd|"x",\u001b[2J\u009b\u202e\n주문';
const json = async (...args) => (await stack.cli([...args, '--json'])).json();
const idsOf = async (...args) => (await json('events', ...args)).map(({ id }) => id);
const known = {};

beforeAll(async () => {
  await times(55, (n) => stack.deliver('ebp', ebp.captured(`bulk ${n}`, '1')));
  known.refund = await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('A', 'R1', 20)], 9));
  known.capture = await stack.deliver('eximpe', eximpe.paid('A', 50, 1));
  known.settled = await stack.deliver('eximpe', eximpe.event('PAYMENT_SETTLED', { order_id: 'A' }, 5));
  known.unread = await stack.deliver('eximpe', eximpe.paid('A', 'x', 7));
  known.hostile = await stack.deliver(
    'eximbay',
    eximbay.chargeback(HOSTILE, { chargeback_status: '\u001b]0;x\u0007' }),
  );
  stack.intercept = on('verify', 'SendMessage', awsError(400, 'KmsDisabled'));
  known.pending = await stack.post('ebp', ebp.captured('A', '1'));
});

test('events lists the newest first, 50 by default, and says when there are more', async () => {
  const page = await stack.cli(['events', '--json']);
  expect(page.stderr).toBe('There are more events than these 50. Use --limit or --all.\n');
  const all = await json('events', '--all');
  expect(all).toHaveLength(61);
  expect(all.map(({ receivedAt }) => receivedAt)).toEqual(
    all
      .map(({ receivedAt }) => receivedAt)
      .sort()
      .reverse(),
  );
  expect(page.json()).toEqual(all.slice(0, 50));
  expect((await stack.cli(['events', '--limit', '61'])).stderr).toBe('');
});

test.each([
  [['--source', 'eximpe'], 'unread settled capture refund'],
  [['--status', 'logged'], 'settled'],
  [['--status', 'applied', '--limit', '2'], 'hostile capture'],
  [['--type', 'payment_successful'], 'unread capture'],
  [['--order', 'A'], 'pending unread settled capture refund'],
  [['--order', 'A', '--source', 'eximpe', '--status', 'applied'], 'capture refund'],
  [['--order', HOSTILE], 'hostile'],
])('events with the flags %j lists only the matching events', async (flags, names) => {
  expect(await idsOf(...flags)).toEqual(names.split(' ').map((name) => known[name].id));
});

test('events --since takes a time or a duration', async () => {
  expect(await idsOf('--since', known.hostile.receivedAt)).toEqual([known.pending.id, known.hostile.id]);
  expect(await idsOf('--since', '1h', '--all')).toHaveLength(61);
  expect(await stack.cli(['events', '--since', '2999-01-01'])).toMatchObject({
    code: 0,
    stdout: '',
    stderr: 'No events found.\n',
  });
});

test('orders filters by status and source, and obeys --limit', async () => {
  expect(await json('orders', '--all')).toHaveLength(57);
  expect(await json('orders', '--limit', '2')).toMatchObject([{ orderId: HOSTILE }, { orderId: 'A' }]);
  expect(await json('orders', '--status', 'partially_refunded')).toMatchObject([{ orderId: 'A', version: 2 }]);
  expect(await json('orders', '--source', 'eximbay')).toMatchObject([{ status: 'disputed' }]);
});

test("an order's timeline is in the provider's time order, with what each event did", async () => {
  const [{ timeline }] = await json('order', 'eximpe', 'A');
  expect(timeline.map(({ id }) => id)).toEqual(
    [known.capture, known.settled, known.unread, known.refund].map(({ id }) => id),
  );
  expect((await stack.cli(['order', 'eximpe', 'A'])).stdout).toMatch(
    /INR +captured 50\.00, refund pending 0\.00, refunded 20\.00.*capture PAY1: 50\.00 INR.*data\.amount is not.*refund R1 refunded: 20\.00 INR/s,
  );
});

test("a provider's control characters reach no output, and JSON keeps the value", async () => {
  const commands = [
    ['events'],
    ['orders'],
    ['event', known.hostile.id],
    ['order', 'eximbay', HOSTILE],
    ['order', 'ebp', HOSTILE],
  ];
  for (const args of commands) {
    for (const { stdout, stderr } of await Promise.all(
      [[], ['--json'], ['--csv']].map((format) => stack.cli([...args, ...format])),
    )) {
      // A timeline in CSV does not repeat the order's id.
      if (!stdout.endsWith('18.20 USD"\n') || !stdout.startsWith('id,type'))
        expect(stdout + stderr).toContain('\\u001b[2J\\u009b\\u202e');
      expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  }
  expect(await json('event', known.hostile.id)).toEqual([known.hostile]);
});

test('CSV output has a header, quotes its cells and lets no cell become a formula', async () => {
  // At Eximbay the order's id is also its reference.
  const id = `"'=cmd|""x"",\\u001b[2J\\u009b\\u202e\\u000a주문"`;
  expect((await stack.cli(['orders', '--source', 'eximbay', '--csv'])).stdout.split('\n')).toEqual([
    'source,orderId,status,currency,captured,refundPending,refunded,anomalies,version,disputed,chargedBack,net,reference,processing,aliases,paidAt,test,linked',
    `eximbay,${id},disputed,USD,,0.00,0.00,,1,18.20,0.00,,${id},false,T1,,false,false`,
    '',
  ]);
  expect(['+1', '-1', '@a', ' =1', '\t=1', 'a=1'].map((text) => built('lib/cli/csv').csvCell(text))).toEqual([
    "'+1",
    "'-1",
    "'@a",
    "' =1",
    '\\u0009=1',
    'a=1',
  ]);
});

test('columns line up beside double-width text', () => {
  expect(
    built('lib/cli/terminal').aligned([
      ['주문', 'x'],
      ['ab', 'y'],
    ]),
  ).toEqual(['주문  x', 'ab    y']);
});

test('events --follow prints each new event once', async () => {
  const follow = startCli([
    'events',
    '--follow',
    '--limit',
    '1',
    '--source',
    'eximpe',
    '--json',
    '--local',
    '--data',
    stack.data,
  ]);
  await eventually(() => follow.stderr.includes('Waiting'));
  const expected = [known.unread.id];
  for (const order of ['B', 'C']) {
    await stack.deliver('ebp', ebp.captured(order, '1'));
    expected.push((await stack.deliver('eximpe', eximpe.paid(order, 1))).id);
    await eventually(() => follow.stdout.includes(expected.at(-1)));
  }
  expect((await follow.stop()).code).toBe(0);
  expect(follow.json().map(({ id }) => id)).toEqual(expected);
});
