import { awsError, BROKEN, CUT, HANG } from '../../support/answers';
import { built, eventually, native, times } from '../../support/built';
import { useMockServer } from '../../support/mock-server';
import { ebp, eximpe, KEYS } from '../../support/payloads';
import { on, useStack } from '../../support/test-stack';

const BUYER = 'jane@buyer.example';
const DAY = 24 * 60;
const store = useMockServer(() => [204]);
const configWith = (more) => ({ shards: 1, notify: { url: store.url }, ...more });
const stack = useStack(configWith);
const erase = (...args) => stack.cli(['erase', ...args]);
const erased = async (id) => Boolean((await stack.event(id)).erasedAt);
const settlement = (order, more) => eximpe.event('PAYMENT_SETTLED', { order_id: order, ...more });

/** Returns the contents of the three tables as text, including bodies that are stored as binary. */
async function everythingStored() {
  const { ScanCommand } = native('@aws-sdk/client-dynamodb');
  const { log, orders, held } = stack.deployment;
  const pages = await Promise.all(
    [log, orders, held].map(({ client, name }) => client.send(new ScanCommand({ TableName: name }))),
  );
  return JSON.stringify(
    pages.map(({ Items }) => Items),
    (key, value) => (key === 'B' ? Buffer.from(value).toString() : value),
  );
}

describe('erase', () => {
  test('shows what it will do, asks first, and then leaves no piece of the body anywhere', async () => {
    const buyer = { email: BUYER };
    const paid = eximpe.paid('E', 50, 1, buyer);
    const { id } = await stack.deliver('eximpe', paid);
    await stack.deliver(
      'eximpe',
      eximpe.refunded([eximpe.entry('E', 'R', 5, buyer), eximpe.entry('neighbour', 'R', 5)], 2),
    );
    const odd = await stack.deliver(
      'eximpe',
      JSON.stringify(settlement('E')).replace('"order_id"', `"${BUYER}":1,"${BUYER}":2,"order_id"`),
    );
    await stack.cli(['dismiss', odd.id, '--note', 'seen']);
    await stack.drained(stack.deployment.outbox.queue);
    store.answer = () => [410];
    await stack.deliver('eximpe', settlement('E', buyer));
    await eventually(async () => (await stack.depth(stack.deployment.outbox.deadLetters)) === 1);
    for (const body of [paid, eximpe.paid('E', 1, 9, buyer), eximpe.paid('else', 1)])
      await stack.post('eximpe', body, { key: 'x' });
    const [order, before] = [await stack.order('eximpe', 'E'), await everythingStored()];
    expect(odd.reason).toContain(BUYER);

    const flags = ['--source', 'eximpe', '--order', 'E'];
    const [dry, unasked] = await Promise.all([erase(...flags, '--dry-run'), erase(...flags)]);
    expect(dry).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('would erase 4 bodies and 2 held deliveries'),
    });
    expect(dry.stderr).toMatch(/has not reached the store.*also names other orders \(neighbour\)/s);
    expect(dry.stderr.match(/\(E\) may never have been let in/g)).toHaveLength(1);
    expect(unasked).toMatchObject({ code: 1, stderr: expect.stringContaining('Nothing was erased. Pass --yes') });
    expect(await everythingStored()).toBe(before);

    expect((await erase(...flags, '--yes')).stderr).toContain('cleared 1 dead letter');
    expect(await everythingStored()).not.toContain(BUYER);
    expect([await stack.held(), await stack.depth(stack.deployment.outbox.deadLetters)]).toMatchObject([[{}], 0]);

    expect(await stack.post('eximpe', paid)).toMatchObject({ result: 'duplicate', id });
    expect(await stack.cli(['replay', '--order', 'E'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Passed over 4 erased events'),
    });
    expect(await stack.cli(['event', id, '--raw'])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('was erased at 20'),
    });
    expect((await stack.events()).map(({ erasedAt }) => erasedAt)).toEqual(Array(4).fill(expect.stringMatching(/^20/)));
    expect(await stack.order('eximpe', 'E')).toEqual(order);
    expect(await everythingStored()).not.toContain(BUYER);
  });

  test('refuses an event that is not processed yet, and then erases none of the others', async () => {
    const done = await stack.deliver('ebp', ebp.captured('waiting', 1));
    stack.intercept = on('verify', 'SendMessage', awsError(400, 'AccessDeniedException'));
    const { id } = await stack.post('ebp', ebp.refunded('waiting', 1, 2));
    expect(await erase(done.id, id, '--yes')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/is pending.*Nothing was erased/),
    });
    expect([await erased(done.id), (await erase('--order', 'waiting')).code]).toEqual([false, 2]);
    await stack.sweep(3);
  });

  test('refuses an authentic held delivery, because its money has not been counted yet', async () => {
    const body = ebp.captured('held', 1);
    expect((await stack.post('ebp', body, { key: 'next' })).status).toBe(401);
    await stack.putSecret('ebp', 'next');
    expect(await erase('--source', 'ebp', '--order', 'held', '--yes')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Nothing was erased. Run `payhook readmit --source ebp'),
    });
    expect(await stack.readmit()).toContainEqual(expect.objectContaining({ result: 'accepted' }));
    await stack.putSecret('ebp', KEYS.ebp);
    await stack.fn('verify').kill();
  });

  test('and a replay exclude each other, whichever comes first', async () => {
    const { log } = stack.deployment;
    const [{ eraseBody }, { reopen }] = [built('lambda/aws/log/erasure'), built('lib/operator/events/event-changes')];
    const [first, second] = await times(2, (n) => stack.deliver('ebp', ebp.captured(`race ${n}`, 1)));
    expect([await eraseBody(log, first), await reopen(log, first)]).toEqual([true, false]);
    expect([await reopen(log, second), await eraseBody(log, second)]).toEqual([true, false]);
    await stack.sweep(3);
  });

  test("is not undone by the SDK's late retry of the put", async () => {
    let retry;
    stack.intercept = on('verify', 'PutItem', (call) => {
      retry ??= call;
      return retry === call ? call.forward().then(() => CUT) : undefined;
    });
    const { id } = await stack.post('ebp', `${BUYER}?`);
    await erase(id, '--yes');
    await retry.forward();
    expect(await everythingStored()).not.toContain(BUYER);
  });

  test("stops the retries of an erased event's notification", async () => {
    await stack.drained(stack.deployment.outbox.queue);
    [stack.retrySeconds, store.answer] = [1, () => [500]];
    const { id } = await stack.deliver('eximpe', settlement('retrying', { email: BUYER }));
    await erase(id, '--yes');
    await stack.logged({ outcome: 'dropped', eventId: id });
    await stack.drained(stack.deployment.outbox.queue);
    stack.retrySeconds = 0;
  });
});

describe('bodyRetentionDays', () => {
  const finding = async () => (await stack.examine()).find(({ check }) => check === 'expiry');

  test('is off by default', async () => {
    const { id } = await stack.deliver('ebp', ebp.captured('kept', 1));
    await stack.sweep(10_000 * DAY);
    expect([await erased(id), await finding()]).toEqual([false, undefined]);
  });

  test('works through an old log, and doctor warns while it is behind', async () => {
    const { log } = stack.deployment;
    const { get, put } = built('lambda/aws/client/table');
    const stored = await get(log, { id: (await stack.deliver('ebp', ebp.captured('copied', 1))).id });
    const idOf = (n) => n.toString(16).padStart(32, '0');
    await times(20, (n) =>
      put(log, { ...stored, id: idOf(n), receivedAt: new Date(Date.UTC(2025, 0, 1, 0, n)).toISOString() }),
    );
    stack.intercept = on('sweep', 'UpdateItem', ({ input }) =>
      input.Key.id?.S === idOf(12) ? awsError(400, 'AccessDeniedException') : undefined,
    );
    await stack.restart(configWith({ bodyRetentionDays: 2 }));
    expect(await finding()).toMatchObject({ result: 'warning', detail: expect.stringContaining('2025-01-01T00:11') });
    stack.intercept = () => undefined;
    await stack.sweep(0);
    expect(await finding()).toMatchObject({ result: 'ok' });
    expect((await stack.events()).filter(({ receivedAt, erasedAt }) => receivedAt < '2026' && !erasedAt)).toEqual([]);
  });

  test('erases a body after that many days, but waits while the body is still needed', async () => {
    const applied = await stack.deliver('ebp', ebp.captured('expiring', 1));
    const quarantined = await stack.deliver('ebp', ebp.captured('expiring', 'ten'));
    await stack.drained(stack.deployment.outbox.queue);
    store.answer = () => [410];
    const undelivered = await stack.deliver('eximpe', settlement('expiring'));
    await stack.drained(stack.deployment.outbox.queue);
    await stack.post('eximpe', eximpe.paid('readmitted', 1), { key: 'next' });
    stack.intercept = on('consume', 'Query', awsError(400, 'AccessDeniedException'));
    const failed = await stack.deliver('ebp', ebp.captured('failing', 1));
    stack.intercept = () => undefined;
    const states = (...more) =>
      Promise.all([applied, quarantined, undelivered, failed, ...more].map(({ id }) => erased(id)));

    await stack.sweep(2 * DAY - 5);
    expect(await states()).toEqual([false, false, false, false]);
    await stack.sweep(2 * DAY + 5);
    expect(await states()).toEqual([true, false, false, false]);

    store.answer = () => [204];
    await Promise.all(
      [['dismiss', quarantined.id, '--note', 'n'], ['redeliver'], ['replay', failed.id]].map((args) => stack.cli(args)),
    );
    await stack.putSecret('eximpe', 'next');
    const readmitted = await stack.processed((await stack.readmit()).at(-1).eventId);
    await stack.putSecret('eximpe', KEYS.eximpe);
    await stack.drained(stack.deployment.outbox.queue);
    await stack.sweep(2 * DAY + 70);
    expect(await states(readmitted)).toEqual([true, true, true, true, true]);
    expect((await stack.order('ebp', 'expiring')).status).toBe('paid');
  });

  test.each([
    ['fails', BROKEN],
    ['hangs', HANG],
  ])("does not delay an event's recovery when expiry %s", async (name, answer) => {
    stack.intercept = (call) =>
      on('verify', 'SendMessage', awsError(400, 'AccessDeniedException'))(call) ??
      (call.fn === 'sweep' && call.input.IndexName === 'byTime' ? answer : undefined);
    const { id } = await stack.post('ebp', ebp.captured(name, 1));
    const sweeping = stack.sweep(3 * DAY).catch((error) => error);
    expect((await stack.processed(id)).status).toBe('applied');
    if (answer === HANG) await stack.fn('sweep').kill();
    expect(await sweeping).toHaveProperty('message');
  });
});
