import { put, updateIf } from '../../lambda/aws/client/table';
import { eraseBody, remindOfExpiry } from '../../lambda/aws/log/erasure';
import { bodyOf } from '../../lambda/aws/log/event-log';
import { pendingEvents } from '../../lambda/aws/log/pending-events';
import { getSweeperState } from '../../lambda/aws/log/sweeper-state';
import { expireBodies } from '../../lambda/sweep/expire-bodies';
import { sweepBacklog } from '../../lambda/sweep/sweep-backlog';
import { dismiss, reopen } from '../../lib/operator/events/event-changes';
import { eximpe, timeAt } from '../support/payloads';
import { outage, Steps } from '../support/steps';

const [HOUR, DAY] = [3600, 86_400];
const at = (second) => Date.parse(timeAt(second));
const receivedAt = (second) => ({ receivedAt: at(second) });
const paid = () => eximpe.paid('o', 75);

describe('the sweeper', () => {
  const sweep = (steps, second, everything = false) =>
    sweepBacklog(pendingEvents(steps.log, steps.queue), { now: at(second), everything });

  async function withPending(count, shards = 1) {
    const steps = new Steps({ shards });
    const ids = [];
    for (let n = 0; n < count; n++) ids.push((await steps.receive(paid(), receivedAt(0))).eventId);
    steps.sent.events.length = 0;
    return { steps, ids };
  }

  test('queues a pending event five times with growing waits, and then marks it as failed', async () => {
    const { steps, ids } = await withPending(1);
    let second = 0;
    for (const wait of [120, 480, 1920, 7680, 30_720]) {
      second += wait;
      expect(await sweep(steps, second - 1)).toEqual({ queued: 0, oldestSeconds: second - 1, errors: [] });
      expect(await sweep(steps, second)).toEqual({ queued: 1, oldestSeconds: second, errors: [] });
    }
    expect(await steps.event(ids[0])).toMatchObject({ status: 'pending' });
    expect(await sweep(steps, second + 12 * HOUR)).toMatchObject({ queued: 0 });
    expect(await steps.event(ids[0])).toMatchObject({ status: 'failed' });
    expect(steps.lines).toMatchObject([{ step: 'sweep', eventId: ids[0], outcome: 'failed', Failed: 1 }]);
  });

  test('finds the events of every shard', async () => {
    const { steps, ids } = await withPending(12, 3);
    await sweep(steps, 120);
    expect(steps.sent.events.map((body) => JSON.parse(body).id).sort()).toEqual(ids.sort());
  });

  test('queues the oldest event first', async () => {
    const { steps, ids } = await withPending(1);
    const older = await steps.receive(paid(), receivedAt(-1));
    await sweep(steps, 120);
    expect(steps.sent.events.slice(1).map((body) => JSON.parse(body).id)).toEqual([older.eventId, ids[0]]);
  });

  test('queues at most 100 events of a shard in one run, unless it is asked to queue everything', async () => {
    const { steps } = await withPending(101);
    expect(await sweep(steps, 0, true)).toMatchObject({ queued: 101 });
    expect(await sweep(steps, 120)).toMatchObject({ queued: 100 });
    expect(await sweep(steps, 120)).toMatchObject({ queued: 1 });
  });

  test('marks no event as failed when it is asked to queue everything', async () => {
    const { steps, ids } = await withPending(1);
    await updateIf(steps.log, { id: ids[0] }, { sweeps: 5 });
    expect(await sweep(steps, 0, true)).toMatchObject({ queued: 1 });
    expect(await steps.event(ids[0])).toMatchObject({ status: 'pending' });
  });

  test('does not mark an event as failed if the event was processed in the meantime', async () => {
    const { steps, ids } = await withPending(1);
    await updateIf(steps.log, { id: ids[0] }, { sweeps: 5 });
    steps.before('UpdateItem log', () => steps.process({ id: ids[0] }));
    await sweep(steps, 120);
    expect([(await steps.event(ids[0])).status, steps.lines]).toEqual(['applied', []]);
  });

  test('does not postpone an event that the queue failed to accept', async () => {
    const { steps } = await withPending(1);
    steps.faults.add('partial send batch');
    steps.chance.oneIn = () => true;
    expect(await sweep(steps, 120)).toMatchObject({ queued: 0, errors: ['the queue took only part of a batch'] });
    steps.faults.clear();
    expect(await sweep(steps, 120)).toMatchObject({ queued: 1 });
  });

  test.each([
    ['outage', { errors: ['outage'] }],
    [
      'Cannot read from backfilling global secondary index',
      { errors: [], notYet: expect.stringContaining('byStatus') },
    ],
  ])('reports a read that fails with "%s"', async (message, expected) => {
    const { steps } = await withPending(1);
    steps.before('Query log', () => Promise.reject(new Error(message)));
    expect(await sweep(steps, 120)).toMatchObject(expected);
  });
});

describe('expiry', () => {
  const expire = (steps, second, more) =>
    expireBodies(steps.log, { now: at(second), days: 2, notifies: true, deadline: Date.now() + 60_000, ...more });
  const hasBody = async (steps, id) => 'body' in (await steps.event(id));
  const reminders = (steps) => steps.items('log').filter(({ statusShard }) => statusShard?.startsWith('expiry#'));

  test('erases a body when its retention period is over and no sooner, and keeps the event', async () => {
    const steps = new Steps();
    const body = paid();
    const [old, young] = [await steps.settle(body, receivedAt(0)), await steps.settle(paid(), receivedAt(1))];
    await expire(steps, 2 * DAY);
    expect([await hasBody(steps, old), await hasBody(steps, young), reminders(steps)]).toEqual([false, true, []]);
    const erased = await steps.event(old);
    expect(erased).toMatchObject({ status: 'applied', format: 2, reason: null, erasedAt: expect.any(String) });
    expect(() => bodyOf(erased)).toThrow('is erased');
    expect(steps.lines).toMatchObject([{ step: 'sweep', outcome: 'expired', reason: '1 bodies' }]);
    expect(await getSweeperState(steps.log)).toMatchObject({ expiredUpTo: { 0: timeAt(0) } });
    expect(await steps.receive(body)).toMatchObject({ result: 'duplicate' });
  });

  test.each([
    ['is pending', paid(), false, (steps) => steps.process()],
    ['is quarantined', eximpe.paid('o', 'much'), true, (steps, event) => dismiss(steps.log, event, { by: 'me' })],
    [
      'the store has not acknowledged',
      eximpe.event('SOMETHING_NEW', {}),
      true,
      (steps, { id }) => updateIf(steps.log, { id }, { outbox: undefined }),
    ],
  ])('keeps the body of an event that %s, and checks again each hour', async (_, body, processed, release) => {
    const steps = new Steps({ notify: true });
    const { eventId: id } = await steps.receive(body, receivedAt(0));
    if (processed) await steps.process({ id });
    for (const second of [3 * DAY, 3 * DAY + HOUR]) await expire(steps, second);
    await release(steps, await steps.event(id));
    await expire(steps, 3 * DAY + 2 * HOUR - 1);
    expect([await hasBody(steps, id), steps.lines]).toEqual([true, []]);
    await expire(steps, 3 * DAY + 2 * HOUR);
    expect([await hasBody(steps, id), reminders(steps)]).toEqual([false, []]);
  });

  test('continues where the previous run reached its limit', async () => {
    const steps = new Steps();
    const applied = { format: 1, status: 'applied', shard: '0', body: '{}' };
    for (let n = 0; n < 1001; n++) await put(steps.log, { ...applied, id: n.toString(16), receivedAt: timeAt(n) });
    await expire(steps, 3 * DAY);
    expect(await getSweeperState(steps.log)).toMatchObject({ expiredUpTo: { 0: timeAt(999) } });
    await expire(steps, 3 * DAY);
    expect([steps.items('log').filter(({ body }) => body), reminders(steps)]).toEqual([[], []]);
  });

  test('drops the reminder of a body that a person has erased', async () => {
    const steps = new Steps();
    const id = await steps.settle(eximpe.paid('o', 'much'), receivedAt(0));
    await expire(steps, 3 * DAY);
    expect(reminders(steps)).toHaveLength(1);
    await eraseBody(steps.log, await steps.event(id));
    await expire(steps, 4 * DAY);
    expect(reminders(steps)).toEqual([]);
  });

  test('keeps a reminder whose event is not stored yet, and postpones it so that it hides no other reminder', async () => {
    const steps = new Steps();
    await remindOfExpiry(steps.log, 'f'.repeat(32), timeAt(0));
    await expire(steps, 3 * DAY);
    expect(reminders(steps)).toMatchObject([{ receivedAt: timeAt(3 * DAY + HOUR) }]);
  });

  test('keeps the body of an event that a replay has just reopened', async () => {
    const steps = new Steps();
    const id = await steps.settle(paid(), receivedAt(0));
    steps.before('UpdateItem log', async () => reopen(steps.log, await steps.event(id)));
    await expire(steps, 3 * DAY);
    expect(await steps.process({ id })).toMatchObject({ outcome: 'applied' });
  });

  test('ignores an old reminder for a body that is no longer due after the retention period was raised', async () => {
    const steps = new Steps();
    await expire(steps, 3 * DAY);
    const id = await steps.settle(paid(), receivedAt(0));
    await remindOfExpiry(steps.log, id, timeAt(0));
    await expire(steps, 3 * DAY, { days: 4 });
    expect([await hasBody(steps, id), reminders(steps).length]).toEqual([true, 1]);
  });

  test.each([
    ['runs out of time', (steps) => expire(steps, 3 * DAY, { deadline: Date.now() - 1 })],
    [
      'fails',
      (steps) => {
        steps.before('UpdateItem log', outage);
        return expect(expire(steps, 3 * DAY)).rejects.toThrow('outage');
      },
    ],
  ])('that %s leaves the body to the next run', async (_, run) => {
    const steps = new Steps();
    const id = await steps.settle(paid(), receivedAt(0));
    await run(steps);
    expect(await hasBody(steps, id)).toBe(true);
    await expire(steps, 3 * DAY);
    expect(await hasBody(steps, id)).toBe(false);
  });
});

test('a manual erasure removes a quarantined body at once, along with the reason that may quote it', async () => {
  const steps = new Steps();
  const id = await steps.settle(eximpe.paid('o', 'much'));
  const event = await steps.event(id);
  expect([await eraseBody(steps.log, event), await eraseBody(steps.log, event)]).toEqual([true, false]);
  expect(await steps.event(id)).toMatchObject({ reason: 'unreadable, and its body has been erased' });
});
