import { put, updateIf } from '../../lambda/aws/client/table';
import { eraseBody, remindOfExpiry } from '../../lambda/aws/log/erasure';
import { bodyOf } from '../../lambda/aws/log/event-log';
import { pendingEvents } from '../../lambda/aws/log/pending-events';
import { getSweeperState } from '../../lambda/aws/log/sweeper-state';
import { expireBodies } from '../../lambda/sweep/expire-bodies';
import { sweepBacklog } from '../../lambda/sweep/sweep-backlog';
import { dismiss, reopen } from '../../lib/operator/events/event-changes';
import { InMemoryStack, outage } from '../support/in-memory-stack';
import { eximpe, timeAt } from '../support/payloads';

const [HOUR, DAY] = [3600, 86_400];
const at = (second) => Date.parse(timeAt(second));
const receivedAt = (second) => ({ receivedAt: at(second) });
const paid = () => eximpe.paid('o', 75);

describe('the sweeper', () => {
  const sweep = (stack, second, everything = false) =>
    sweepBacklog(pendingEvents(stack.log, stack.queue), { now: at(second), everything });

  async function withPending(count, shards = 1) {
    const stack = new InMemoryStack({ shards });
    const ids = [];
    for (let n = 0; n < count; n++) ids.push((await stack.receive(paid(), receivedAt(0))).eventId);
    stack.sent.events.length = 0;
    return { stack, ids };
  }

  test('queues a pending event five times with growing waits, and then marks it as failed', async () => {
    const { stack, ids } = await withPending(1);
    let second = 0;
    for (const wait of [120, 480, 1920, 7680, 30_720]) {
      second += wait;
      expect(await sweep(stack, second - 1)).toEqual({ queued: 0, oldestSeconds: second - 1, errors: [] });
      expect(await sweep(stack, second)).toEqual({ queued: 1, oldestSeconds: second, errors: [] });
    }
    expect(await stack.event(ids[0])).toMatchObject({ status: 'pending' });
    expect(await sweep(stack, second + 12 * HOUR)).toMatchObject({ queued: 0 });
    expect(await stack.event(ids[0])).toMatchObject({ status: 'failed' });
    expect(stack.lines).toMatchObject([{ step: 'sweep', eventId: ids[0], outcome: 'failed', Failed: 1 }]);
  });

  test('finds the events of every shard', async () => {
    const { stack, ids } = await withPending(12, 3);
    await sweep(stack, 120);
    expect(stack.sent.events.map((body) => JSON.parse(body).id).sort()).toEqual(ids.sort());
  });

  test('queues the oldest event first', async () => {
    const { stack, ids } = await withPending(1);
    const older = await stack.receive(paid(), receivedAt(-1));
    await sweep(stack, 120);
    expect(stack.sent.events.slice(1).map((body) => JSON.parse(body).id)).toEqual([older.eventId, ids[0]]);
  });

  test('queues at most 100 events of a shard in one run, unless it is asked to queue everything', async () => {
    const { stack } = await withPending(101);
    expect(await sweep(stack, 0, true)).toMatchObject({ queued: 101 });
    expect(await sweep(stack, 120)).toMatchObject({ queued: 100 });
    expect(await sweep(stack, 120)).toMatchObject({ queued: 1 });
  });

  test('marks no event as failed when it is asked to queue everything', async () => {
    const { stack, ids } = await withPending(1);
    await updateIf(stack.log, { id: ids[0] }, { sweeps: 5 });
    expect(await sweep(stack, 0, true)).toMatchObject({ queued: 1 });
    expect(await stack.event(ids[0])).toMatchObject({ status: 'pending' });
  });

  test('does not mark an event as failed if the event was processed in the meantime', async () => {
    const { stack, ids } = await withPending(1);
    await updateIf(stack.log, { id: ids[0] }, { sweeps: 5 });
    stack.before('UpdateItem log', () => stack.process({ id: ids[0] }));
    await sweep(stack, 120);
    expect([(await stack.event(ids[0])).status, stack.lines]).toEqual(['applied', []]);
  });

  test('does not postpone an event that the queue failed to accept', async () => {
    const { stack } = await withPending(1);
    stack.faults.add('partial send batch');
    stack.chance.oneIn = () => true;
    expect(await sweep(stack, 120)).toMatchObject({ queued: 0, errors: ['the queue took only part of a batch'] });
    stack.faults.clear();
    expect(await sweep(stack, 120)).toMatchObject({ queued: 1 });
  });

  test.each([
    ['outage', { errors: ['outage'] }],
    [
      'Cannot read from backfilling global secondary index',
      { errors: [], indexNotReady: expect.stringContaining('byStatus') },
    ],
  ])('reports a read that fails with "%s"', async (message, expected) => {
    const { stack } = await withPending(1);
    stack.before('Query log', () => Promise.reject(new Error(message)));
    expect(await sweep(stack, 120)).toMatchObject(expected);
  });
});

describe('expiry', () => {
  const expire = (stack, second, more) =>
    expireBodies(stack.log, { now: at(second), days: 2, notifies: true, deadline: Date.now() + 60_000, ...more });
  const hasBody = async (stack, id) => 'body' in (await stack.event(id));
  const reminders = (stack) => stack.items('log').filter(({ statusShard }) => statusShard?.startsWith('expiry#'));

  test('erases a body when its retention period is over and no sooner, and keeps the event', async () => {
    const stack = new InMemoryStack();
    const body = paid();
    const [old, young] = [await stack.deliver(body, receivedAt(0)), await stack.deliver(paid(), receivedAt(1))];
    await expire(stack, 2 * DAY);
    expect([await hasBody(stack, old), await hasBody(stack, young), reminders(stack)]).toEqual([false, true, []]);
    const erased = await stack.event(old);
    expect(erased).toMatchObject({ status: 'applied', format: 2, reason: null, erasedAt: expect.any(String) });
    expect(() => bodyOf(erased)).toThrow('is erased');
    expect(stack.lines).toMatchObject([{ step: 'sweep', outcome: 'expired', reason: '1 bodies' }]);
    expect(await getSweeperState(stack.log)).toMatchObject({ expiredUpTo: { 0: timeAt(0) } });
    expect(await stack.receive(body)).toMatchObject({ result: 'duplicate' });
  });

  test.each([
    ['is pending', paid(), false, (stack) => stack.process()],
    ['is quarantined', eximpe.paid('o', 'much'), true, (stack, event) => dismiss(stack.log, event, { by: 'me' })],
    [
      'the store has not acknowledged',
      eximpe.event('SOMETHING_NEW', {}),
      true,
      (stack, { id }) => updateIf(stack.log, { id }, { outbox: undefined }),
    ],
  ])('keeps the body of an event that %s, and checks again each hour', async (_, body, processed, release) => {
    const stack = new InMemoryStack({ notify: true });
    const { eventId: id } = await stack.receive(body, receivedAt(0));
    if (processed) await stack.process({ id });
    for (const second of [3 * DAY, 3 * DAY + HOUR]) await expire(stack, second);
    await release(stack, await stack.event(id));
    await expire(stack, 3 * DAY + 2 * HOUR - 1);
    expect([await hasBody(stack, id), stack.lines]).toEqual([true, []]);
    await expire(stack, 3 * DAY + 2 * HOUR);
    expect([await hasBody(stack, id), reminders(stack)]).toEqual([false, []]);
  });

  test('continues where the previous run reached its limit', async () => {
    const stack = new InMemoryStack();
    const applied = { format: 1, status: 'applied', shard: '0', body: '{}' };
    for (let n = 0; n < 1001; n++) await put(stack.log, { ...applied, id: n.toString(16), receivedAt: timeAt(n) });
    await expire(stack, 3 * DAY);
    expect(await getSweeperState(stack.log)).toMatchObject({ expiredUpTo: { 0: timeAt(999) } });
    await expire(stack, 3 * DAY);
    expect([stack.items('log').filter(({ body }) => body), reminders(stack)]).toEqual([[], []]);
  });

  test('drops the reminder of a body that a person has erased', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(eximpe.paid('o', 'much'), receivedAt(0));
    await expire(stack, 3 * DAY);
    expect(reminders(stack)).toHaveLength(1);
    await eraseBody(stack.log, await stack.event(id));
    await expire(stack, 4 * DAY);
    expect(reminders(stack)).toEqual([]);
  });

  test('keeps a reminder whose event is not stored yet, and postpones it so that it hides no other reminder', async () => {
    const stack = new InMemoryStack();
    await remindOfExpiry(stack.log, 'f'.repeat(32), timeAt(0));
    await expire(stack, 3 * DAY);
    expect(reminders(stack)).toMatchObject([{ receivedAt: timeAt(3 * DAY + HOUR) }]);
  });

  test('keeps the body of an event that a replay has just reopened', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(paid(), receivedAt(0));
    stack.before('UpdateItem log', async () => reopen(stack.log, await stack.event(id)));
    await expire(stack, 3 * DAY);
    expect(await stack.process({ id })).toMatchObject({ outcome: 'applied' });
  });

  test('ignores an old reminder for a body that is no longer due after the retention period was raised', async () => {
    const stack = new InMemoryStack();
    await expire(stack, 3 * DAY);
    const id = await stack.deliver(paid(), receivedAt(0));
    await remindOfExpiry(stack.log, id, timeAt(0));
    await expire(stack, 3 * DAY, { days: 4 });
    expect([await hasBody(stack, id), reminders(stack).length]).toEqual([true, 1]);
  });

  test.each([
    ['runs out of time', (stack) => expire(stack, 3 * DAY, { deadline: Date.now() - 1 })],
    [
      'fails',
      (stack) => {
        stack.before('UpdateItem log', outage);
        return expect(expire(stack, 3 * DAY)).rejects.toThrow('outage');
      },
    ],
  ])('that %s leaves the body to the next run', async (_, run) => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(paid(), receivedAt(0));
    await run(stack);
    expect(await hasBody(stack, id)).toBe(true);
    await expire(stack, 3 * DAY);
    expect(await hasBody(stack, id)).toBe(false);
  });
});

test('a manual erasure removes a quarantined body at once, along with the reason that may quote it', async () => {
  const stack = new InMemoryStack();
  const id = await stack.deliver(eximpe.paid('o', 'much'));
  const event = await stack.event(id);
  expect([await eraseBody(stack.log, event), await eraseBody(stack.log, event)]).toEqual([true, false]);
  expect(await stack.event(id)).toMatchObject({ reason: 'unreadable, and its body has been erased' });
});
