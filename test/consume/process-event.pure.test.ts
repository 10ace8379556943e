import { query, shardOf, updateIf } from '../../lambda/aws/client/table';
import { eraseBody } from '../../lambda/aws/log/erasure';
import { addOnce, allOrderIds, markFailed } from '../../lambda/aws/log/event-log';
import { getSourceState } from '../../lambda/aws/log/source-state';
import { getFacts, putFacts } from '../../lambda/aws/orders/order-store';
import { refold } from '../../lambda/consume/refold';
import { amendmentBody, readAmendment } from '../../lambda/domain/amendment';
import { dismiss, reopen } from '../../lib/operator/events/event-changes';
import { eximpe, timeAt } from '../support/payloads';
import { outage, Steps } from '../support/steps';

const PAID = eximpe.paid('o', 75);
const ORDER = { source: 'shop', orderId: 'o' };
const refundOf = (orderIds) => eximpe.refunded(orderIds.map((orderId) => eximpe.entry(orderId, 'R1', 5)));
const stateItem = (steps) => steps.items('orders').find(({ entry }) => entry === 'state');
const notified = (steps) => steps.sent.notifications.map((body) => JSON.parse(body).type);

/** Makes the event pending again. Another `body` stands for a version of payhook that reads the first differently. */
async function replay(steps, id, body) {
  await reopen(steps.log, await steps.event(id));
  if (body) await updateIf(steps.log, { id }, { body: JSON.stringify(body) });
}

describe('an event', () => {
  test.each(['message', 'log'])('is applied from the %s, and only once', async (from) => {
    const steps = new Steps({ notify: true });
    const { eventId: id } = await steps.receive(PAID, { receivedAt: Date.parse(timeAt(0)) });
    const message = from === 'log' ? { id } : steps.message;
    expect(await steps.process(message)).toEqual({ outcome: 'applied', reason: null });
    expect(await steps.process(message)).toEqual({ outcome: 'already_processed', reason: null });
    expect(await steps.order('o')).toMatchObject({ totals: { INR: { captured: '75.00' } }, version: 1 });
    expect(stateItem(steps)).toMatchObject({ statusShard: 'paid#0', outbox: 'waiting#0' });
    expect(notified(steps)).toEqual(['order.updated']);
    const { status, statusShard, outbox } = await steps.event(id);
    expect([status, statusShard, outbox]).toEqual(['applied', undefined, undefined]);
    expect(await getSourceState(steps.log, 'shop')).toMatchObject({ realAt: timeAt(0) });
  });

  test.each([
    ['is not in the log', () => [{ id: 'f'.repeat(32) }]],
    ['is no longer configured', (id) => [{ id }, { sources: new Map() }]],
    ['ran out of time', (id) => [{ id }, { deadline: Date.now() - 1 }]],
  ])('stays pending after a try that fails with "%s"', async (problem, argumentsFor) => {
    const steps = new Steps();
    const { eventId } = await steps.receive(PAID);
    await expect(steps.process(...argumentsFor(eventId))).rejects.toThrow(problem);
    expect(await steps.event(eventId)).toMatchObject({ status: 'pending' });
  });

  test.each(['message', 'log'])(
    'that payhook itself sent is no real delivery when it is read from the %s',
    async (from) => {
      const steps = new Steps();
      const { eventId: id } = await steps.receive(PAID, { real: false });
      await steps.process(from === 'log' ? { id } : steps.message);
      expect(await getSourceState(steps.log, 'shop')).toEqual({});
    },
  );

  test('that is erased has its orders refolded from the stored facts when its message is redelivered', async () => {
    const steps = new Steps();
    const id = await steps.settle(PAID);
    await eraseBody(steps.log, await steps.event(id));
    await updateIf(steps.orders, { order: 'shop#o', entry: 'state' }, { state: undefined });
    expect(await steps.process({ id })).toMatchObject({ outcome: 'already_processed' });
    expect(await steps.order('o')).toMatchObject({ status: 'paid' });
  });

  test('that has failed can still be applied, and one that is applied cannot fail', async () => {
    const steps = new Steps();
    const { eventId } = await steps.receive(PAID);
    await markFailed(steps.log, eventId, 'why');
    expect(await steps.event(eventId)).toMatchObject({ status: 'failed', statusShard: 'failed#0', reason: 'why' });
    await steps.process();
    await markFailed(steps.log, eventId, 'why');
    expect(await steps.event(eventId)).toMatchObject({ status: 'applied', reason: null });
  });

  test.each([
    ['SOMETHING_NEW', true, ['event.logged']],
    ['SOMETHING_NEW', false, []],
    ['PAYHOOK_PROBE', true, []],
  ])(
    'of the type %s, with notify %s, sends the notifications %j, and none more after a replay',
    async (type, notify, expected) => {
      const steps = new Steps({ notify });
      const id = await steps.settle(eximpe.event(type, {}));
      expect((await steps.event(id)).outbox).toBe(expected.length > 0 ? 'waiting#0' : undefined);
      await steps.process();
      await replay(steps, id);
      await steps.process({ id });
      expect(notified(steps)).toEqual(expected);
    },
  );

  test('in a later format is rejected, as are facts and orders in that format', async () => {
    const steps = new Steps();
    const id = await steps.settle(PAID);
    await updateIf(steps.log, { id }, { format: 4 });
    for (const { order, entry } of steps.items('orders')) await updateIf(steps.orders, { order, entry }, { format: 4 });
    await expect(steps.event(id)).rejects.toThrow(`event ${id} is not in format`);
    await expect(getFacts(steps.orders, ORDER)).rejects.toThrow('a fact is not in format');
    await expect(steps.order('o')).rejects.toThrow('an order is not in format');
  });

  test('that amends an order is stored in the format that version 0.1 refuses', async () => {
    const steps = new Steps();
    await steps.settle(PAID);
    await putFacts(steps.orders, ORDER, { id: 'no facts', generation: 0 }, []);
    const change = { sets: 'captured', amount: '60.00', currency: 'INR', seen: [] };
    const bytes = amendmentBody(ORDER, { kind: 'amendment', at: timeAt(1), sequence: 1, ...change });
    const event = readAmendment(bytes);
    await addOnce(steps.log, event, { body: { bytes }, receivedAt: timeAt(1), requestId: 'r', origin: 'amendment' });
    await steps.process({ id: event.id });
    expect(await steps.order('o')).toMatchObject({ totals: { INR: { captured: '60.00' } } });
    const inFormat2 = (table) => steps.items(table).filter(({ format }) => format === 2);
    expect([inFormat2('log'), inFormat2('orders')]).toMatchObject([
      [{ id: event.id }],
      [{ entry: `event#${event.id}` }],
    ]);
  });
});

describe('a replay', () => {
  test('removes the money from an order that the event no longer names, and a late message does not restore it', async () => {
    const steps = new Steps();
    const id = await steps.settle(refundOf(['old', 'kept']));
    await replay(steps, id, refundOf(['kept', 'new']));
    expect(await steps.process()).toMatchObject({ outcome: 'already_processed' });
    expect(await steps.process({ id })).toMatchObject({ outcome: 'applied' });
    await steps.process();
    const orders = await Promise.all(['old', 'kept', 'new'].map((orderId) => steps.order(orderId)));
    expect(orders).toMatchObject([null, { status: 'refunded', version: 1 }, { status: 'refunded' }]);
    expect(await steps.event(id)).toMatchObject({ orderIds: ['kept', 'new'] });
    expect(stateItem(steps)).not.toHaveProperty('statusShard');
  });

  test('is not needed to stop a late first message from restoring an order that the new rules do not name', async () => {
    const steps = new Steps();
    const { eventId: id } = await steps.receive(refundOf(['old']));
    await updateIf(steps.log, { id }, { body: JSON.stringify(refundOf(['new'])) });
    await steps.process({ id });
    await steps.process();
    expect([await steps.order('old'), await steps.order('new')]).toMatchObject([null, { status: 'refunded' }]);
  });

  test('is not marked as processed by the consumer of an earlier replay', async () => {
    const steps = new Steps();
    const id = await steps.settle(PAID);
    await replay(steps, id);
    steps.before('PutItem orders', () => replay(steps, id));
    await steps.process({ id });
    expect(await steps.event(id)).toMatchObject({ status: 'pending', generation: 2 });
  });

  test.each([
    ['keeps the dismissal if the reason is the same', undefined, 'dismissed#0'],
    ['drops the dismissal if the reason is different', eximpe.paid('o', -1), 'quarantined#0'],
    ['drops the dismissal if the event has become readable', PAID, undefined],
  ])('of a dismissed event %s', async (_, body, listed) => {
    const steps = new Steps();
    const id = await steps.settle(eximpe.paid('o', 'much'));
    await dismiss(steps.log, await steps.event(id), { by: 'me' });
    await replay(steps, id, body);
    await steps.process({ id });
    const { statusShard, dismissal } = await steps.event(id);
    expect([statusShard, dismissal]).toEqual([listed, body ? undefined : { by: 'me' }]);
  });

  test("finds every order of an event whose list of orders is too long for the event's own item", async () => {
    const steps = new Steps();
    const orderIds = Array.from({ length: 12 }, (_, n) => `${n}`.padEnd(200, '-'));
    const id = await steps.settle(refundOf(orderIds));
    expect(steps.message).not.toHaveProperty('event');
    expect(await steps.event(`${id}#orders`)).toBeUndefined();
    expect(await allOrderIds(steps.log, await steps.event(id))).toEqual(orderIds);
    await replay(steps, id, refundOf(orderIds.slice(0, -1)));
    await steps.process({ id });
    expect(await steps.order(orderIds.at(-1))).toBeNull();
  });

  test.each([
    ['skips the orders that are already done', ['a', 'b'], [undefined, 'refunded']],
    ['starts over if the list of orders has changed', ['a', 'b', 'c'], ['refunded', 'refunded']],
  ])('or a retry of a partly processed event %s', async (_, named, statuses) => {
    const steps = new Steps();
    const { eventId: id } = await steps.receive(refundOf(['a', 'b']));
    await updateIf(steps.log, { id }, { progress: 1, body: JSON.stringify(refundOf(named)) });
    await steps.process({ id });
    expect([(await steps.order('a'))?.status, (await steps.order('b'))?.status]).toEqual(statuses);
    expect(await steps.event(id)).not.toHaveProperty('progress');
  });
});

test('an event that names 501 orders saves its progress after 500', async () => {
  const steps = new Steps();
  const { eventId: id } = await steps.receive(refundOf(Array.from({ length: 501 }, (_, n) => `o${n}`)));
  for (const written of [500, 0]) {
    steps.before('PutItem orders', outage, written);
    await expect(steps.process()).rejects.toThrow('outage');
  }
  expect(await steps.event(id)).toMatchObject({ status: 'pending', progress: 500 });
  // Were the first 500 written again, the second write would fail.
  steps.before('PutItem orders', outage, 1);
  await steps.process({ id });
  expect(await steps.order('o500')).toMatchObject({ status: 'refunded' });
});

test('the first four digits of an id give its shard', () => {
  expect(shardOf({ shards: 8 }, '0103'.padEnd(32, 'f'))).toBe('3');
});

describe('a fold', () => {
  const capture = (steps, id) =>
    putFacts(steps.orders, ORDER, { id, generation: 0 }, [
      { kind: 'capture', id, at: null, amount: '1.00', currency: 'EUR' },
    ]);
  const fold = (steps) => refold(steps.orders, ORDER, { notificationPending: false });
  const captured = async (steps) => (await steps.order('o')).totals.EUR.captured;

  /** Starts a fold, and holds it back just before its write. Gives the function that lets it finish. */
  function stalledFold(steps) {
    return new Promise((stalled) => {
      steps.before('UpdateItem orders', () => new Promise((go) => stalled(() => go() ?? folding)));
      const folding = fold(steps);
    });
  }

  test.each([0, 1])('with older facts does not overwrite a newer state, after %i earlier folds', async (earlier) => {
    const steps = new Steps();
    await capture(steps, 'a');
    if (earlier) await fold(steps);
    await capture(steps, 'b');
    const finish = await stalledFold(steps);
    await capture(steps, 'c');
    await fold(steps);
    await finish();
    expect(await captured(steps)).toBe('3.00');
  });

  test('that loses the write to one with older facts tries again', async () => {
    const steps = new Steps();
    await capture(steps, 'a');
    const finishOlder = await stalledFold(steps);
    await capture(steps, 'b');
    steps.before('UpdateItem orders', finishOlder);
    expect(await fold(steps)).toMatchObject({ version: 2 });
    expect(await captured(steps)).toBe('2.00');
    expect(stateItem(steps)).toMatchObject({ revision: 2 });
    expect(stateItem(steps)).not.toHaveProperty('outbox');
  });

  test('reads every page of facts, with consistent reads', async () => {
    const steps = new Steps();
    steps.chance.calm = false;
    steps.faults.add('short page');
    for (const id of ['a', 'b', 'c']) await capture(steps, id);
    await fold(steps);
    expect(await captured(steps)).toBe('3.00');
  });

  test.each([
    [undefined, [undefined, undefined, undefined]],
    [400, [400, 800, 1000]],
  ])('reads pages of a size that DynamoDB accepts when firstPage is %s', async (firstPage, expected) => {
    const steps = new Steps();
    steps.faults.add('short page');
    for (const id of ['a', 'b']) await capture(steps, id);
    const [limits, ids] = [[], []];
    for (const _ of expected) steps.before('Query orders', ({ Limit }) => limits.push(Limit));
    const where = { text: '#order = :order', values: { order: 'shop#o' } };
    for await (const { entry } of query(steps.orders, { where, firstPage, newestFirst: true })) ids.push(entry);
    expect([limits, ids]).toEqual([expected, ['event#b', 'event#a']]);
  });

  test('indexes the order by its reference, and for review once it has an anomaly or a dispute', async () => {
    const steps = new Steps();
    await steps.settle(eximpe.paid('o', 75, 0, { merchant_reference_id: 'S-1' }));
    expect(steps.items('orders')).toContainEqual(expect.objectContaining({ order: '#reference#S-1', ...ORDER }));
    expect(stateItem(steps)).not.toHaveProperty('reviewShard');
    await steps.settle(eximpe.refunded([eximpe.entry('o', 'R1', 80)]));
    expect(stateItem(steps)).toMatchObject({ reviewShard: '0', findableBy: 'S-1' });
    await steps.settle(eximpe.dispute('o', 'NEW'));
    expect(stateItem(steps)).toMatchObject({ reviewShard: 'dispute#0' });
    expect(steps.lines).toMatchObject([{ DisputesOpened: 1 }]);
  });
});

describe('a quarantined event that never reaches the consumer', () => {
  const pointers = (steps) =>
    steps.items('log').flatMap(({ id, statusShard }) => (id.includes('#under#') ? statusShard : []));
  test.each([
    ['under its order if it names one', ['a'], ['order#a']],
    ['under "orders" if it names several', ['a', 'b'], ['orders']],
    ['nowhere if it names no order', [undefined], []],
  ])('is listed %s', async (_, orderIds, listed) => {
    const steps = new Steps();
    await steps.receive(eximpe.refunded(orderIds.map((id) => ({ order_id: id }))));
    expect(pointers(steps)).toEqual(listed);
  });

  test('is not stored if it cannot be listed under its order', async () => {
    const steps = new Steps();
    const { send } = steps.log.client;
    steps.log.client.send = (command) => (command.input.Item?.id.S.includes('#under#') ? outage() : send(command));
    expect(await steps.receive(eximpe.refunded([{ order_id: 'a' }]))).toMatchObject({ result: 'refused' });
    expect(steps.items('log')).toEqual([]);
  });
});
