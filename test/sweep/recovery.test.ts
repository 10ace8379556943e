import { awsError, BROKEN, CUT, HANG, SWALLOWED } from '../support/answers';
import { built, eventually, times } from '../support/built';
import { ebp, eximpe } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const stack = useStack({ shards: 1 });
const DENIED = awsError(400, 'AccessDeniedException');
const about = (text, answer) => (call) => (JSON.stringify(call.input).includes(text) ? answer : undefined);

async function postUnqueued(source, body) {
  stack.intercept = on('verify', 'SendMessage', DENIED);
  const reply = await stack.post(source, body);
  expect(reply.status).toBe(200);
  return reply;
}

describe('when a call to AWS hangs,', () => {
  // The function's own timeout is 8 s. If it ran into that, the answer would be the gateway's 500.
  test('an event that is not stored gets 503, and its retry is accepted', async () => {
    stack.intercept = on('verify', 'PutItem', HANG);
    expect((await stack.post('ebp', ebp.captured('hung put', '1'))).status).toBe(503);
    stack.intercept = () => undefined;
    expect((await stack.post('ebp', ebp.captured('hung put', '1'))).result).toBe('accepted');
  });

  test('an event that is stored gets 200, and the sweeper queues it once it is old enough', async () => {
    stack.intercept = on('verify', 'SendMessage', HANG);
    const { id, result } = await stack.post('ebp', ebp.captured('hung send', '1'));
    expect(result).toBe('accepted');
    expect(await stack.sweep(1)).toEqual({ queued: 0 });
    expect((await stack.event(id)).status).toBe('pending');
    expect(await stack.sweep(3)).toEqual({ queued: 1 });
    expect((await stack.processed(id)).status).toBe('applied');
  });
});

test('a put whose reply is lost is not taken for a duplicate', async () => {
  let puts = 0;
  stack.intercept = on('verify', 'PutItem', (call) => (puts++ === 0 ? call.forward().then(() => CUT) : undefined));
  const { id, result } = await stack.post('ebp', ebp.captured('lost reply', '1'));
  expect([result, puts]).toEqual(['accepted', 3]);
  expect((await stack.processed(id)).status).toBe('applied');
});

test('the readable entries of a quarantined batch are swept too', async () => {
  const { id, result } = await postUnqueued(
    'eximpe',
    eximpe.refunded([eximpe.entry('x', 'R1', 'x'), eximpe.entry('swept', 'R2', 3)]),
  );
  expect([result, (await stack.event(id)).status]).toEqual(['quarantined', 'pending']);
  await stack.sweep(3);
  expect((await stack.processed(id)).status).toBe('quarantined');
  expect((await stack.order('eximpe', 'swept')).totals.INR.refunded).toBe('3.00');
});

test('a sweep queues a limited number of events, and the next queues the rest and those that a batch dropped', async () => {
  const replies = await times(130, (n) => postUnqueued('ebp', ebp.captured(`backlog ${n}`, '1')));
  stack.intercept = on('sweep', 'SendMessageBatch', (call) =>
    SWALLOWED({ input: { Entries: call.input.Entries.slice(1) } }),
  );
  await expect(stack.sweep(3)).rejects.toThrow(/only part of a batch/);
  stack.intercept = on('sweep', 'SendMessageBatch', SWALLOWED);
  expect(await stack.sweep(3)).toEqual({ queued: 40 });
  expect(await stack.sweep(4)).toEqual({ queued: 0 });

  // The local stack sweeps every pending event when it starts, whatever the event's back-off.
  stack.intercept = () => undefined;
  await stack.restart();
  await stack.drained();
  const applied = (await stack.events({ status: 'applied' })).map(({ id }) => id);
  expect(applied).toEqual(expect.arrayContaining(replies.map(({ id }) => id)));
});

test('an event that never finishes is swept with growing waits, and then fails', async () => {
  const { id } = await postUnqueued('ebp', ebp.captured('stuck', '1'));
  stack.intercept = on('sweep', 'SendMessageBatch', SWALLOWED);
  const queuedAt = [];
  for (const minutes of [3, 10, 12, 43, 45, 172, 174, 685, 687, 1406])
    if ((await stack.sweep(minutes)).queued) queuedAt.push(minutes);
  expect(queuedAt).toEqual([3, 12, 45, 174, 687]);
  expect((await stack.event(id)).status).toBe('pending');
  await stack.sweep(1408);
  expect(await stack.event(id)).toMatchObject({
    status: 'failed',
    reason: expect.stringContaining('queued again 5 times'),
  });
});

test('an event that runs out of tries becomes a dead letter, shows its error and delays no other event', async () => {
  stack.waits = [];
  stack.intercept = on('consume', 'PutItem', about('poison', DENIED));
  const [poison, healthy] = await Promise.all(
    ['poison', 'healthy'].map((order) => stack.deliver('ebp', ebp.captured(order, '1'))),
  );
  expect(healthy.status).toBe('applied');
  expect(poison).toMatchObject({ status: 'failed', reason: 'AccessDeniedException: injected' });
  await eventually(async () => (await stack.depth(stack.deployment.deadLetters)) === 1);
  const least = [2, 6, 18, 54, 162, 486, 900, 0];
  expect(stack.waits.map((wait, i) => wait >= least[i] && wait <= least[i] * 1.25 + 1)).toEqual(least.map(() => true));
  expect(await stack.sweep(10_000)).toEqual({ queued: 0 });
});

test('a malformed message becomes a dead letter, and its text is never logged', async () => {
  const before = await stack.depth(stack.deployment.deadLetters);
  await built('lambda/aws/client/queue').send(stack.deployment.queue, { body: 'card 4242' });
  await eventually(async () => (await stack.depth(stack.deployment.deadLetters)) === before + 1);
  expect(JSON.stringify(stack.lines)).not.toContain('card 4242');
});

test('a consumer that dies after the order is written does not count the money again', async () => {
  let died = false;
  stack.intercept = on('consume', 'UpdateItem', async (call) => {
    if (died || !call.input.Key.id) return undefined;
    await stack.fn('consume').kill();
    died = true;
    return BROKEN;
  });
  const { id } = await stack.post('ebp', ebp.refunded('died', 500));
  await eventually(() => died);
  await stack.sweep(3);
  expect((await stack.processed(id)).status).toBe('applied');
  expect(await stack.order('ebp', 'died')).toMatchObject({ totals: { EUR: { refunded: '5.00' } }, version: 1 });
});

test('an event with an unreadable envelope time is repaired by a copy with one more field, as the runbook says', async () => {
  const good = ebp.captured('misdated', '5000');
  const { id, status } = await stack.deliver('ebp', { ...good, eventTime: '01/05/2026 10:00:00' });
  expect(status).toBe('quarantined');
  expect(await stack.post('ebp', good)).toMatchObject({ result: 'duplicate', id });
  await stack.deliver('ebp', { ...good, data: { ...good.data, fixed: true } });
  expect((await stack.order('ebp', 'misdated')).totals.EUR.captured).toBe('50.00');
});
