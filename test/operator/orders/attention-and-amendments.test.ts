import { BROKEN } from '../../support/answers';
import { built, eventually } from '../../support/built';
import { useMockServer } from '../../support/mock-server';
import { ebp, eximpe, SOURCES } from '../../support/payloads';
import { on, useStack } from '../../support/test-stack';

const store = useMockServer(() => [204]);
const configWith = (currency) => ({
  notify: { url: store.url },
  sources: { ...SOURCES, eximpe: { provider: 'eximpe', currency } },
});
const stack = useStack(() => configWith('INR'));
const json = async (...args) => (await stack.cli([...args, '--json'])).json();
const idsOf = (orders) => orders.map(({ orderId }) => orderId);
const amend = (order, ...flags) => stack.cli(['amend', 'eximpe', order, '--note', 'why', ...flags, '--json']);
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
const attention = async (...flags) =>
  (await json('orders', '--attention', ...flags)).map((row) => `${row.orderId}: ${row.attention}`);

function lastChanged(source, orderId, days) {
  const key = built('lambda/aws/orders/order-store').stateKeyOf({ source, orderId });
  return built('lambda/aws/client/table').updateIf(stack.deployment.orders, key, { changedAt: inHours(-24 * days) });
}

test('orders --attention lists disputes by deadline, then anomalies, then stale orders', async () => {
  for (const [order, hours] of [['later', 200], ['none'], ['overdue', -1], ['sooner', 100]])
    await stack.deliver('eximpe', eximpe.dispute(order, 'NEW', { reply_before: hours && inHours(hours) }));
  await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('odd', 'R', 10)]));
  for (const [order, step, days] of [
    ['hold', 'authorized', 7.1],
    ['fresh hold', 'authorized', 6.9],
    ['slow', 'requested', 14.1],
    ['not slow', 'requested', 13.9],
  ]) {
    if (step === 'requested') await stack.deliver('ebp', ebp.captured(order, 100));
    await stack.deliver('ebp', ebp[step](order, 100, 1));
    await lastChanged('ebp', order, days);
  }
  expect(await attention()).toEqual([
    'sooner: open_dispute',
    'later: open_dispute',
    'none: open_dispute',
    'overdue: overdue,open_dispute',
    'odd: anomaly',
    'hold: stale',
    'slow: stale',
  ]);
  expect(await attention('--source', 'ebp', '--since', '10d')).toEqual(['hold: stale']);
  expect(await attention('--status', 'refunded')).toEqual(['odd: anomaly']);
  expect(idsOf(await json('orders', '--source', 'ebp', '--since', '10d'))).toEqual(['fresh hold', 'hold']);
});

test('the first page of orders --attention has every kind of order, and says which kinds have more', async () => {
  const { stdout, stderr } = await stack.cli(['orders', '--attention', '--limit', '5']);
  expect(stdout).toMatch(/sooner.*overdue.*odd.*hold.*slow/s);
  expect(stderr).toBe('There are more disputes that can still be answered than these. Use --limit or --all.\n');
});

test('a review takes a stale order off the attention list until the order changes', async () => {
  await stack.deliver('ebp', ebp.authorized('lapsed', 100, 1));
  await lastChanged('ebp', 'lapsed', 8);
  expect((await stack.cli(['amend', 'ebp', 'lapsed', '--reviewed', '--note', 'gone'])).code).toBe(0);
  await lastChanged('ebp', 'lapsed', 8);
  expect(await attention()).not.toContain('lapsed: stale');
  await stack.deliver('ebp', ebp.authorized('lapsed', 200, 2));
  await lastChanged('ebp', 'lapsed', 8);
  expect(await attention()).toContain('lapsed: stale');
});

test('a dispute counts for one alarm when it opens, and for another 48 and 24 hours before its deadline', async () => {
  const sum = (metric) => stack.lines.reduce((total, line) => total + (line[metric] ?? 0), 0);
  const { id } = await stack.deliver(
    'eximpe',
    eximpe.dispute('sooner', 'PENDING_RESPONSE', { reply_before: inHours(100) }),
  );
  await stack.logged({ step: 'consume', eventId: id });
  expect(sum('DisputesOpened')).toBe(4);
  async function dueAfter(hours) {
    const [before, lines] = [sum('DisputesDue'), stack.lines.length];
    await stack.sweep(hours * 60);
    await stack.logged({ outcome: 'swept' }, lines);
    return sum('DisputesDue') - before;
  }
  const counts = [];
  for (const hours of [1, 51, 53, 60, 77, 120, 153]) counts.push(await dueAfter(hours));
  expect(counts).toEqual([0, 0, 1, 0, 1, 0, 1]);
});

test('an amendment is an event with an author, a time and a note, which reaches the store and survives a replay', async () => {
  const note = '=HYPERLINK("x") \u001b[31m';
  const [order] = (await amend('odd', '--captured', '640', '--note', note)).json();
  expect(order).toMatchObject({
    status: 'partially_refunded',
    totals: { INR: { captured: '640.00', net: '630.00' } },
    anomalies: [],
  });
  const entry = order.timeline.at(-1);
  expect(entry).toMatchObject({
    type: 'PAYHOOK_AMENDMENT',
    status: 'applied',
    facts: [{ note, by: require('node:os').userInfo().username }],
  });
  await eventually(() => store.requests.some(({ body }) => body.includes('"captured":"640.00"')));
  for (const flags of [[], ['--csv']]) {
    const { stdout } = await stack.cli(['order', 'eximpe', 'odd', ...flags]);
    expect(stdout).toMatch(/ set captured to 640.00 INR: =HYPERLINK\(.*\\u001b\[31m/);
  }

  expect(await json('replay', '--order', 'odd')).toMatchObject(
    Array(2).fill({ status: 'applied', changedOrderIds: [] }),
  );
  expect((await amend('odd', '--undo', entry.id)).json()).toMatchObject([{ anomalies: ['captured_amount_unknown'] }]);
  expect((await amend('odd', '--undo', entry.id)).stderr).toContain('withdrawn already');
});

test("an amendment's body that is posted as a webhook is only logged", async () => {
  const [{ id }] = (await stack.events({ type: 'PAYHOOK_AMENDMENT' })).reverse();
  const body = JSON.parse((await stack.cli(['event', id, '--raw'])).stdout);
  const before = await stack.order('eximpe', 'odd');
  const event = await stack.deliver('eximpe', { ...body, event_type: body.type, order_id: 'odd', amendment: true });
  await stack.cli(['replay', event.id]);
  expect([(await stack.event(event.id)).status, await stack.order('eximpe', 'odd')]).toEqual(['logged', before]);
});

test("a review or a dispute's outcome takes an order off the attention list, and a new anomaly brings it back", async () => {
  expect((await amend('odd', '--reviewed')).json()).toMatchObject([{ reviewed: ['captured_amount_unknown'] }]);
  expect((await amend('overdue', '--dispute', 'CB1', '--state', 'closed')).json()).toMatchObject([{ status: 'paid' }]);
  expect((await attention()).join()).not.toMatch(/odd|overdue/);
  await stack.deliver('eximpe', eximpe.dispute('overdue', 'CLOSED_CUSTOMER_FAVOUR'));
  expect(await attention()).toContain('overdue: anomaly');
  expect((await stack.cli(['order', 'eximpe', 'overdue'])).stdout).toMatch(
    /dispute CB1 open \(NEW\).*lost \(CLOSED_CUSTOMER_FAVOUR\)/s,
  );
});

test('amend checks its input before it writes', async () => {
  await stack.deliver('ebp', ebp.captured('two', 100));
  await stack.deliver('ebp', ebp.captured('two', 100, 1, { currencyCode: 'USD' }));
  const before = await stack.events();
  const { amend: amendOrder } = built('lib/operator/orders/amend');
  for (const [source, orderId, request, message] of [
    ['eximpe', 'nope', { reviewed: true }, /no order nope/],
    ['eximpe', 'later', { dispute: 'CB2', state: 'won' }, /no dispute CB2. It has CB1/],
    ['eximpe', 'later', { reviewed: true }, /no anomaly/],
    ['eximpe', 'later', { undo: before[0].id }, /no amendment of this order/],
    ['eximpe', 'later', { captured: '1.005' }, /fraction of a minor unit/],
    ['eximpe', 'later', { captured: '1,250' }, /not a plain decimal number.*1250\.00/],
    ['eximpe', 'later', { captured: '-1' }, /negative/],
    ['eximpe', 'later', { refunded: '1,5' }, /not a plain decimal number/],
    ['eximpe', 'later', { dispute: 'CB1', returned: '1' }, /this one is open/],
    ['eximpe', 'later', { dispute: 'CB1', state: 'lost', returned: '76' }, /No more .* 75.00 INR/],
    ['eximpe', 'later', { captured: '1', currency: 'usd' }, /has INR, and nothing in USD/],
    ['ebp', 'two', { captured: '1' }, /has EUR and USD, so name one/],
  ])
    await expect(amendOrder(stack.deployment, { source, orderId }, request, {})).rejects.toThrow(message);
  const usages = [[], ['--reviewed', '--captured', '1'], ['--dispute', 'CB1'], ['--reviewed', '--note', ' ']];
  for (const { code } of await Promise.all(usages.map((flags) => amend('later', ...flags)))) expect(code).toBe(2);
  expect(await stack.events()).toEqual(before);
});

test('find takes an order id or a reference, never scans, and follows a reference that a replay changes', async () => {
  await stack.deliver('eximpe', eximpe.paid('A', 1, 1, { merchant_reference_id: '000123' }));
  await stack.deliver('ebp', ebp.captured('000123', 100));
  // This event names USD, so it is quarantined until the source's currency is changed from INR to USD.
  const { id } = await stack.deliver(
    'eximpe',
    eximpe.paid('A', 1, 2, { merchant_reference_id: '주문 2', currency: 'USD' }),
  );
  expect(idsOf(await json('find', '000123'))).toEqual(['000123', 'A']);
  const { stdout } = await stack.cli(['find', '000123', '--excel']);
  expect(stdout.split('\r\n').slice(0, 2)).toEqual([
    '\uFEFFsource,orderId,status,currency,captured,refundPending,refunded,anomalies,version,disputed,chargedBack,net,reference,processing,aliases,paidAt,test,linked',
    'ebp,"=""000123""",paid,EUR,1.00,0.00,0.00,,1,0.00,0.00,1.00,,false,,2026-06-01T00:00:00.000Z,false,false',
  ]);
  expect((await stack.cli(['find', '123'])).code).toBe(1);

  await stack.restart(configWith('USD'));
  await stack.cli(['replay', id]);
  const reader = new (built('lib/reader').OrderReader)({
    tableName: stack.deployment.orders.name,
    client: stack.deployment.orders.client,
  });
  expect([await reader.find('000123'), idsOf(await reader.find('주문 2'))]).toEqual([[], ['A']]);
  await stack.restart(configWith('INR'));
});

test('an order is stored with its reference only once it can be found by that reference', async () => {
  stack.intercept = on('consume', 'PutItem', ({ input }) =>
    input.Item.order?.S.startsWith('#reference') ? BROKEN : undefined,
  );
  const { id, status } = await stack.deliver('eximpe', eximpe.paid('B', 1, 1, { merchant_reference_id: 'b' }));
  expect([status, await stack.order('eximpe', 'B')]).toEqual(['failed', null]);
  stack.intercept = () => undefined;
  await stack.cli(['replay', id]);
  expect(idsOf(await json('find', 'b'))).toEqual(['B']);
});

test('a dismissed event stays quarantined, and doctor ignores it until its reason changes', async () => {
  const { id } = await stack.deliver('eximpe', eximpe.paid('C', 'ten'));
  const [{ id: applied }] = await stack.events({ status: 'applied' });
  const warned = async () => (await stack.examine()).find(({ check }) => check === 'quarantined events').result;
  expect(await stack.cli(['dismiss', id, applied, '--note', 'n'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Nothing was dismissed'),
  });
  expect(await warned()).toBe('warning');
  await stack.cli(['dismiss', id, '--note', 'a test']);
  await stack.cli(['replay', id]);
  expect(await json('event', id)).toMatchObject([{ status: 'quarantined', dismissal: { note: 'a test' } }]);
  expect([await warned(), (await stack.events({ status: 'quarantined' })).length]).toEqual(['ok', 1]);

  const other = await stack.deliver('eximpe', eximpe.paid('D', 'ten', 0, { currency: 'USD' }));
  await stack.cli(['dismiss', other.id, '--note', 'wrong currency']);
  await stack.restart(configWith('USD'));
  await stack.cli(['replay', other.id]);
  expect(await warned()).toBe('warning');
});
