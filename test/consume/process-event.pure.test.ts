import { query, shardOf, updateIf } from '../../lambda/aws/client/table';
import { eraseBody } from '../../lambda/aws/log/erasure';
import { addOnce, allOrderIds, markFailed } from '../../lambda/aws/log/event-log';
import { getSourceState } from '../../lambda/aws/log/source-state';
import { getFacts, putFacts } from '../../lambda/aws/orders/order-store';
import { refold } from '../../lambda/consume/refold';
import { amendmentBody, readAmendment } from '../../lambda/domain/amendment';
import { dismiss, reopen } from '../../lib/operator/events/event-changes';
import { InMemoryStack, outage } from '../support/in-memory-stack';
import { eximpe, timeAt } from '../support/payloads';

const PAID = eximpe.paid('o', 75);
const ORDER = { source: 'shop', orderId: 'o' };
const refundOf = (orderIds) => eximpe.refunded(orderIds.map((orderId) => eximpe.entry(orderId, 'R1', 5)));
const stateItem = (stack) => stack.items('orders').find(({ entry }) => entry === 'state');
const notified = (stack) => stack.sent.notifications.map((body) => JSON.parse(body).type);

/**
 * Makes the event pending again. Passing another `body` imitates a version of payhook that reads the original body
 * differently.
 */
async function replay(stack, id, body) {
  await reopen(stack.log, await stack.event(id));
  if (body) await updateIf(stack.log, { id }, { body: JSON.stringify(body) });
}

describe('an event', () => {
  test.each(['message', 'log'])('is applied from the %s, and only once', async (from) => {
    const stack = new InMemoryStack({ notify: true });
    const { eventId: id } = await stack.receive(PAID, { receivedAt: Date.parse(timeAt(0)) });
    const message = from === 'log' ? { id } : stack.message;
    expect(await stack.process(message)).toEqual({ outcome: 'applied', reason: null });
    expect(await stack.process(message)).toEqual({ outcome: 'already_processed', reason: null });
    expect(await stack.order('o')).toMatchObject({ totals: { INR: { captured: '75.00' } }, version: 1 });
    expect(stateItem(stack)).toMatchObject({ statusShard: 'paid#0', outbox: 'waiting#0' });
    expect(notified(stack)).toEqual(['order.updated']);
    const { status, statusShard, outbox } = await stack.event(id);
    expect([status, statusShard, outbox]).toEqual(['applied', undefined, undefined]);
    expect(await getSourceState(stack.log, 'shop')).toMatchObject({ realAt: timeAt(0) });
  });

  test.each([
    ['is not in the log', () => [{ id: 'f'.repeat(32) }]],
    ['is no longer configured', (id) => [{ id }, { sources: new Map() }]],
    ['ran out of time', (id) => [{ id }, { deadline: Date.now() - 1 }]],
  ])('stays pending after a try that fails with "%s"', async (problem, argumentsFor) => {
    const stack = new InMemoryStack();
    const { eventId } = await stack.receive(PAID);
    await expect(stack.process(...argumentsFor(eventId))).rejects.toThrow(problem);
    expect(await stack.event(eventId)).toMatchObject({ status: 'pending' });
  });

  test.each(['message', 'log'])(
    'that payhook itself sent is no real delivery when it is read from the %s',
    async (from) => {
      const stack = new InMemoryStack();
      const { eventId: id } = await stack.receive(PAID, { real: false });
      await stack.process(from === 'log' ? { id } : stack.message);
      expect(await getSourceState(stack.log, 'shop')).toEqual({});
    },
  );

  test('that is erased has its orders refolded from the stored facts when its message is redelivered', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(PAID);
    await eraseBody(stack.log, await stack.event(id));
    await updateIf(stack.orders, { order: 'shop#o', entry: 'state' }, { state: undefined });
    expect(await stack.process({ id })).toMatchObject({ outcome: 'already_processed' });
    expect(await stack.order('o')).toMatchObject({ status: 'paid' });
  });

  test('that has failed can still be applied, and one that is applied cannot fail', async () => {
    const stack = new InMemoryStack();
    const { eventId } = await stack.receive(PAID);
    await markFailed(stack.log, eventId, 'why');
    expect(await stack.event(eventId)).toMatchObject({ status: 'failed', statusShard: 'failed#0', reason: 'why' });
    await stack.process();
    await markFailed(stack.log, eventId, 'why');
    expect(await stack.event(eventId)).toMatchObject({ status: 'applied', reason: null });
  });

  test.each([
    ['SOMETHING_NEW', true, ['event.logged']],
    ['SOMETHING_NEW', false, []],
    ['PAYHOOK_PROBE', true, []],
  ])(
    'of the type %s, with notify %s, sends the notifications %j, and none more after a replay',
    async (type, notify, expected) => {
      const stack = new InMemoryStack({ notify });
      const id = await stack.deliver(eximpe.event(type, {}));
      expect((await stack.event(id)).outbox).toBe(expected.length > 0 ? 'waiting#0' : undefined);
      await stack.process();
      await replay(stack, id);
      await stack.process({ id });
      expect(notified(stack)).toEqual(expected);
    },
  );

  test('in a later format is rejected, as are facts and orders in that format', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(PAID);
    await updateIf(stack.log, { id }, { format: 5 });
    for (const { order, entry } of stack.items('orders')) await updateIf(stack.orders, { order, entry }, { format: 5 });
    await expect(stack.event(id)).rejects.toThrow(`event ${id} is not in format`);
    await expect(getFacts(stack.orders, ORDER)).rejects.toThrow('a fact is not in format');
    await expect(stack.order('o')).rejects.toThrow('an order is not in format');
  });

  test('that amends an order is stored in the format that version 0.1 refuses', async () => {
    const stack = new InMemoryStack();
    await stack.deliver(PAID);
    await putFacts(stack.orders, ORDER, { id: 'no facts', generation: 0 }, []);
    const change = { sets: 'captured', amount: '60.00', currency: 'INR', seen: [] };
    const bytes = amendmentBody(ORDER, { kind: 'amendment', at: timeAt(1), sequence: 1, ...change });
    const event = readAmendment(bytes);
    await addOnce(stack.log, event, { body: { bytes }, receivedAt: timeAt(1), requestId: 'r', origin: 'amendment' });
    await stack.process({ id: event.id });
    expect(await stack.order('o')).toMatchObject({ totals: { INR: { captured: '60.00' } } });
    const inFormat2 = (table) => stack.items(table).filter(({ format }) => format === 2);
    expect([inFormat2('log'), inFormat2('orders')]).toMatchObject([
      [{ id: event.id }],
      [{ entry: `event#${event.id}` }],
    ]);
  });
});

describe('a replay', () => {
  test('removes the money from an order that the event no longer names, and a late message does not restore it', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(refundOf(['old', 'kept']));
    await replay(stack, id, refundOf(['kept', 'new']));
    expect(await stack.process()).toMatchObject({ outcome: 'already_processed' });
    expect(await stack.process({ id })).toMatchObject({ outcome: 'applied' });
    await stack.process();
    const orders = await Promise.all(['old', 'kept', 'new'].map((orderId) => stack.order(orderId)));
    expect(orders).toMatchObject([null, { status: 'refunded', version: 1 }, { status: 'refunded' }]);
    expect(await stack.event(id)).toMatchObject({ orderIds: ['kept', 'new'] });
    expect(stateItem(stack)).not.toHaveProperty('statusShard');
  });

  test('is not needed to stop a late first message from restoring an order that the new rules do not name', async () => {
    const stack = new InMemoryStack();
    const { eventId: id } = await stack.receive(refundOf(['old']));
    await updateIf(stack.log, { id }, { body: JSON.stringify(refundOf(['new'])) });
    await stack.process({ id });
    await stack.process();
    expect([await stack.order('old'), await stack.order('new')]).toMatchObject([null, { status: 'refunded' }]);
  });

  test('is not marked as processed by the consumer of an earlier replay', async () => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(PAID);
    await replay(stack, id);
    stack.before('PutItem orders', () => replay(stack, id));
    await stack.process({ id });
    expect(await stack.event(id)).toMatchObject({ status: 'pending', generation: 2 });
  });

  test.each([
    ['keeps the dismissal if the reason is the same', undefined, 'dismissed#0'],
    ['drops the dismissal if the reason is different', eximpe.paid('o', -1), 'quarantined#0'],
    ['drops the dismissal if the event has become readable', PAID, undefined],
  ])('of a dismissed event %s', async (_, body, listed) => {
    const stack = new InMemoryStack();
    const id = await stack.deliver(eximpe.paid('o', 'much'));
    await dismiss(stack.log, await stack.event(id), { by: 'me' });
    await replay(stack, id, body);
    await stack.process({ id });
    const { statusShard, dismissal } = await stack.event(id);
    expect([statusShard, dismissal]).toEqual([listed, body ? undefined : { by: 'me' }]);
  });

  test("finds every order of an event whose list of orders is too long for the event's own item", async () => {
    const stack = new InMemoryStack();
    const orderIds = Array.from({ length: 12 }, (_, n) => `${n}`.padEnd(200, '-'));
    const id = await stack.deliver(refundOf(orderIds));
    expect(stack.message).not.toHaveProperty('event');
    expect(await stack.event(`${id}#orders`)).toBeUndefined();
    expect(await allOrderIds(stack.log, await stack.event(id))).toEqual(orderIds);
    await replay(stack, id, refundOf(orderIds.slice(0, -1)));
    await stack.process({ id });
    expect(await stack.order(orderIds.at(-1))).toBeNull();
  });

  test.each([
    ['skips the orders that are already done', ['a', 'b'], [undefined, 'refunded']],
    ['starts over if the list of orders has changed', ['a', 'b', 'c'], ['refunded', 'refunded']],
  ])('or a retry of a partly processed event %s', async (_, orderIds, statuses) => {
    const stack = new InMemoryStack();
    const { eventId: id } = await stack.receive(refundOf(['a', 'b']));
    await updateIf(stack.log, { id }, { progress: 1, body: JSON.stringify(refundOf(orderIds)) });
    await stack.process({ id });
    expect([(await stack.order('a'))?.status, (await stack.order('b'))?.status]).toEqual(statuses);
    expect(await stack.event(id)).not.toHaveProperty('progress');
  });
});

test('an event that names 501 orders saves its progress after 500', async () => {
  const stack = new InMemoryStack();
  const { eventId: id } = await stack.receive(refundOf(Array.from({ length: 501 }, (_, n) => `o${n}`)));
  for (const written of [500, 0]) {
    stack.before('PutItem orders', outage, written);
    await expect(stack.process()).rejects.toThrow('outage');
  }
  expect(await stack.event(id)).toMatchObject({ status: 'pending', progress: 500 });
  // The second write is set to fail, so this passes only if the first 500 orders are not written again.
  stack.before('PutItem orders', outage, 1);
  await stack.process({ id });
  expect(await stack.order('o500')).toMatchObject({ status: 'refunded' });
});

test('the first four digits of an id give its shard', () => {
  expect(shardOf({ shards: 8 }, '0103'.padEnd(32, 'f'))).toBe('3');
});

describe('a fold', () => {
  const capture = (stack, id) =>
    putFacts(stack.orders, ORDER, { id, generation: 0 }, [
      { kind: 'capture', id, at: null, amount: '1.00', currency: 'EUR' },
    ]);
  const fold = (stack) => refold(stack.orders, ORDER, { notificationPending: false });
  const captured = async (stack) => (await stack.order('o')).totals.EUR.captured;

  /** Starts a fold, and pauses it just before its write. Returns a function that lets the fold finish. */
  function stalledFold(stack) {
    return new Promise((stalled) => {
      stack.before('UpdateItem orders', () => new Promise((go) => stalled(() => go() ?? folding)));
      const folding = fold(stack);
    });
  }

  test.each([0, 1])('with older facts does not overwrite a newer state, after %i earlier folds', async (earlier) => {
    const stack = new InMemoryStack();
    await capture(stack, 'a');
    if (earlier) await fold(stack);
    await capture(stack, 'b');
    const finish = await stalledFold(stack);
    await capture(stack, 'c');
    await fold(stack);
    await finish();
    expect(await captured(stack)).toBe('3.00');
  });

  test('that loses the write to one with older facts tries again', async () => {
    const stack = new InMemoryStack();
    await capture(stack, 'a');
    const finishOlder = await stalledFold(stack);
    await capture(stack, 'b');
    stack.before('UpdateItem orders', finishOlder);
    expect(await fold(stack)).toMatchObject({ version: 2 });
    expect(await captured(stack)).toBe('2.00');
    expect(stateItem(stack)).toMatchObject({ revision: 2 });
    expect(stateItem(stack)).not.toHaveProperty('outbox');
  });

  test('reads every page of facts, with consistent reads', async () => {
    const stack = new InMemoryStack();
    stack.chance.calm = false;
    stack.faults.add('short page');
    for (const id of ['a', 'b', 'c']) await capture(stack, id);
    await fold(stack);
    expect(await captured(stack)).toBe('3.00');
  });

  test.each([
    [undefined, [undefined, undefined, undefined]],
    [400, [400, 800, 1000]],
  ])('reads pages of a size that DynamoDB accepts when firstPage is %s', async (firstPage, expected) => {
    const stack = new InMemoryStack();
    stack.faults.add('short page');
    for (const id of ['a', 'b']) await capture(stack, id);
    const [limits, ids] = [[], []];
    for (const _ of expected) stack.before('Query orders', ({ Limit }) => limits.push(Limit));
    const where = { text: '#order = :order', values: { order: 'shop#o' } };
    for await (const { entry } of query(stack.orders, { where, firstPage, newestFirst: true })) ids.push(entry);
    expect([limits, ids]).toEqual([expected, ['event#b', 'event#a']]);
  });

  test('indexes the order by its reference, and for review once it has an anomaly or a dispute', async () => {
    const stack = new InMemoryStack();
    await stack.deliver(eximpe.paid('o', 75, 0, { merchant_reference_id: 'S-1' }));
    expect(stack.items('orders')).toContainEqual(expect.objectContaining({ order: '#reference#S-1', ...ORDER }));
    expect(stateItem(stack)).not.toHaveProperty('reviewShard');
    await stack.deliver(eximpe.refunded([eximpe.entry('o', 'R1', 80)]));
    expect(stateItem(stack)).toMatchObject({ reviewShard: '0', findableBy: 'S-1' });
    await stack.deliver(eximpe.dispute('o', 'NEW'));
    expect(stateItem(stack)).toMatchObject({ reviewShard: 'dispute#0' });
    expect(stack.lines).toMatchObject([{ DisputesOpened: 1 }]);
  });
});

describe('a quarantined event that never reaches the consumer', () => {
  const pointers = (stack) =>
    stack.items('log').flatMap(({ id, statusShard }) => (id.includes('#under#') ? statusShard : []));
  test.each([
    ['under its order if it names one', ['a'], ['order#a']],
    ['under "orders" if it names several', ['a', 'b'], ['orders']],
    ['nowhere if it names no order', [undefined], []],
  ])('is listed %s', async (_, orderIds, listed) => {
    const stack = new InMemoryStack();
    await stack.receive(eximpe.refunded(orderIds.map((id) => ({ order_id: id }))));
    expect(pointers(stack)).toEqual(listed);
  });

  test('is not stored if it cannot be listed under its order', async () => {
    const stack = new InMemoryStack();
    const { send } = stack.log.client;
    stack.log.client.send = (command) => (command.input.Item?.id.S.includes('#under#') ? outage() : send(command));
    expect(await stack.receive(eximpe.refunded([{ order_id: 'a' }]))).toMatchObject({ result: 'refused' });
    expect(stack.items('log')).toEqual([]);
  });
});
