import { awsError } from '../../support/answers';
import { built, eventually, times } from '../../support/built';
import { ebp, eximpe } from '../../support/payloads';
import { on, useStack } from '../../support/test-stack';

const inCurrency = (currency) => ({ sources: { eximpe: { provider: 'eximpe', currency }, ebp: { provider: 'ebp' } } });
const stack = useStack(inCurrency('JPY'));
const replay = (...args) => stack.cli(['replay', ...args, '--json']);
const everything = async () => [await stack.events(), await stack.orders()];

test('a replay after the currency is corrected repairs the orders, as its dry run predicts', async () => {
  await stack.deliver('eximpe', eximpe.paid('healed', 100));
  const { id } = await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('healed', 'R1', 12.5)]));
  const firstMessage = stack.calls.find(({ operation }) => operation === 'SendMessage').input.MessageBody;
  await stack.restart(inCurrency('USD'));

  const before = await everything();
  const dry = await replay('--source', 'eximpe', '--dry-run');
  expect(dry.stderr).toBe('Dry run: replaying 2 events would change 1 order.\n');
  expect(await everything()).toEqual(before);

  const real = await replay('--source', 'eximpe');
  expect(real.json()).toEqual(dry.json());
  expect(real.json()[0]).toMatchObject({
    id,
    previousStatus: 'quarantined',
    status: 'applied',
    reason: null,
    changedOrderIds: ['healed'],
  });
  const corrected = await stack.order('eximpe', 'healed');
  expect([corrected.totals, corrected.anomalies]).toEqual([
    {
      USD: {
        captured: '100.00',
        refundPending: '0.00',
        refunded: '12.50',
        disputed: '0.00',
        chargedBack: '0.00',
        net: '87.50',
      },
    },
    [],
  ]);

  // A copy of a message from before the replay must not undo it.
  await built('lambda/aws/client/queue').send(stack.deployment.queue, { body: firstMessage });
  await stack.drained();
  expect(await stack.order('eximpe', 'healed')).toEqual(corrected);
});

test('replaying events that were read correctly changes nothing', async () => {
  await stack.deliver('ebp', ebp.refunded('right', 5));
  await stack.deliver('ebp', '{');
  const before = await everything();
  expect((await replay('--all')).stderr).toBe('Replayed 4 events, which changed 0 orders. Cleared 0 dead letters.\n');
  expect(await everything()).toEqual(before);
});

test("a replay moves an event's money off an order whose id the parser had misread", async () => {
  // The first reading stands in for a parser that misread the order id.
  const misread = (call) =>
    call.forward(
      JSON.parse(JSON.stringify(call.input).replace(/(orderIds":\{"L":\[\{"S":"|orderId\\":\\")meant/, '$1misread')),
    );
  stack.intercept = (call) =>
    call.fn === 'verify' && call.operation === 'PutItem'
      ? misread(call)
      : on('verify', 'SendMessage', awsError(400, 'KmsDisabled'))(call);
  const { id } = await stack.post('ebp', ebp.captured('meant', '700'));
  const body = stack.calls
    .findLast(({ operation }) => operation === 'SendMessage')
    .input.MessageBody.replace('"meant"', '"misread"');
  await built('lambda/aws/client/queue').send(stack.deployment.queue, { body });
  expect((await stack.processed(id)).orderIds).toEqual(['misread']);
  expect((await stack.order('ebp', 'misread')).status).toBe('paid');

  expect((await replay(id)).json()).toMatchObject([{ changedOrderIds: ['misread', 'meant'] }]);
  expect((await stack.event(id)).orderIds).toEqual(['meant']);
  expect([await stack.order('ebp', 'misread'), (await stack.order('ebp', 'meant')).status]).toEqual([null, 'paid']);
  expect((await stack.orders()).map(({ orderId }) => orderId)).not.toContain('misread');
  expect(await stack.events({ order: 'misread' })).toEqual([]);
});

test("a replay applies a failed event, and clears only that event's dead letter", async () => {
  stack.intercept = on('consume', 'PutItem', awsError(400, 'AccessDeniedException'));
  const [first, second] = await Promise.all(
    ['one', 'two'].map((order) => stack.deliver('ebp', ebp.captured(order, '1'))),
  );
  const deadLetters = () => stack.depth(stack.deployment.deadLetters, ['']);
  await eventually(async () => (await deadLetters()) === 2);
  expect(await replay(second.id)).toMatchObject({ code: 1, stderr: expect.stringContaining('1 event failed again') });

  stack.intercept = () => undefined;
  expect(await replay(first.id)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('changed 1 order. Cleared 1 dead letter.'),
  });
  expect([(await stack.event(second.id)).status, await deadLetters()]).toEqual(['failed', 2]);
  await replay('--status', 'failed');
  expect([(await stack.order('ebp', 'two')).status, await deadLetters()]).toEqual(['paid', 0]);
});

test('one unknown id stops the replay before anything is touched', async () => {
  const [{ id }] = await stack.events();
  const calls = stack.calls.length;
  expect(await replay(id, '0'.repeat(32))).toMatchObject({ code: 1, stdout: '' });
  expect(stack.calls.slice(calls).filter(({ fn }) => fn === 'consume')).toEqual([]);
});

test('a replay continues past one event that stays pending, but stops if the consumer processes none', async () => {
  const ids = await times(25, async (n) => (await stack.deliver('ebp', ebp.captured(`many-${n}`, '1'))).id);
  const run = (waitSeconds) =>
    built('lib/operator/replay/replay').replay(stack.deployment, ids, { dryRun: false, waitSeconds, onProgress() {} });
  const denied = awsError(400, 'AccessDeniedException');
  stack.retrySeconds = 900;

  stack.intercept = on('consume', 'PutItem', ({ input }) => (input.Item.order.S === 'ebp#many-0' ? denied : undefined));
  const [stuck, ...others] = await run(4);
  expect([stuck.status, others.length]).toEqual(['pending', 24]);
  for (const { id } of others) expect((await stack.processed(id)).status).toBe('applied');

  stack.intercept = on('consume', 'PutItem', denied);
  await expect(run(0.2)).rejects.toThrow(/20 events in a row are still pending/);
});

test('a replay skips the events of a removed source, and says how many', async () => {
  await stack.restart({ sources: { ebp: { provider: 'ebp' }, gone: { provider: 'ebp' } } });
  await stack.cli(['secret', 'set', 'gone'], { input: 'a key' });
  const [{ eventId }] = (await stack.cli(['send', 'gone', '--order', 'shared', '--json'])).json();
  const { receivedAt } = await stack.processed(eventId);
  const { id } = await stack.deliver('ebp', ebp.captured('shared', '1'));
  await stack.restart({ sources: { ebp: { provider: 'ebp' } } });

  const run = await replay('--since', receivedAt);
  expect([run.code, run.json()]).toMatchObject([0, [{ id, status: 'applied' }]]);
  expect(run.stderr).toMatch(/^Left out 1 event of gone/);
  expect(await replay(eventId)).toMatchObject({ code: 1, stderr: expect.stringContaining('no longer a source') });
});
