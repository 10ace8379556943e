import { acme, acmeDescription } from '../../support/acme';
import { built } from '../../support/built';
import { ebp, eximpe } from '../../support/payloads';
import { useStack } from '../../support/test-stack';

function configWith(paths, ebpSettings, currency = 'INR') {
  const { rules, ...rest } = acmeDescription();
  return {
    providers: { acme: { ...rest, rules: rules.map((rule) => ({ ...rule, ...paths?.[rule.effect] })) } },
    sources: {
      acme: { provider: 'acme' },
      ebp: { provider: 'ebp', ...ebpSettings },
      eximpe: { provider: 'eximpe', currency },
    },
  };
}
const stack = useStack(
  configWith({ refund: { id: 'data.old' }, capture: { order: 'data.old' }, void: { when: { kind: 'none' } } }),
);

const totals = async (source, order) => Object.values((await stack.order(source, order)).totals)[0];
const amend = (source, orderId, request) =>
  built('lib/operator/orders/amend').amend(stack.deployment, { source, orderId }, request, {
    by: 'a test',
    note: 'why',
  });
async function ok(...args) {
  const run = await stack.cli([...args, '--json']);
  expect(run).toMatchObject({ code: 0 });
  return run.json();
}

/** Counts the items that the operator's code reads from `table` during `work`. */
async function itemsRead(table, work) {
  const { client, name } = table;
  const { send } = client;
  let count = 0;
  client.send = async (command) => {
    const output = await send.call(client, command);
    if (command.input.TableName === name)
      count += output.Item?.body ? 1 : (output.Items ?? []).filter(({ status }) => status).length;
    return output;
  };
  await work().finally(() => delete client.send);
  return count;
}

describe('after the rules have changed,', () => {
  const STOPPED = [
    'order erased has an erased event, and would lose its refund old; order erased has an erased event, and would gain its refund refund',
    'order joined has an amendment, and would gain its capture capture',
    'order local has an erased event, and would have its refund dated anew',
    'order wrong has an amendment, and would lose its capture capture',
  ];
  const stoppedIn = (run) =>
    run
      .json()
      .flatMap(({ stopped }) => stopped ?? [])
      .sort();

  beforeAll(async () => {
    const refund = (order, second) => stack.deliver('acme', acme('refund', order, 30, second, { old: 'old' }));
    const local = (more) =>
      stack.deliver('ebp', ebp.refunded('local', 3000, 0, { refundedAt: '2026-06-01 10:00:00', ...more }));
    const [erased, erasedLocal] = [await refund('erased', 1), await local()];
    await Promise.all([refund('erased', 2), refund('free', 1), refund('free', 2), local({ note: 'again' })]);
    for (const [order, old] of [
      ['right', 'wrong'],
      ['joined', 'lone'],
    ])
      await stack.deliver('acme', acme('capture', order, 50, 1, { old }));
    for (const order of ['joined', 'added']) await stack.deliver('acme', acme('authorization', order, 50));
    await stack.deliver('acme', acme('void', 'added', 50, 9));
    for (const order of ['wrong', 'joined', 'added']) await amend('acme', order, { captured: '40' });
    await ok('erase', erased.id, erasedLocal.id, '--yes');
    await stack.restart(configWith({}, { timeZone: 'Asia/Seoul' }));
  });

  test('a replay skips the events that it cannot correct, names their orders, continues and exits with 1', async () => {
    const [dry, real] = [
      await stack.cli(['replay', '--all', '--dry-run', '--json']),
      await stack.cli(['replay', '--all', '--json']),
    ];
    expect([dry.code, real.code, stoppedIn(real)]).toEqual([1, 1, STOPPED]);
    expect(dry.json()).toEqual(real.json());
    expect(real.stderr).toMatch(/Left 4 events unchanged.*acme: order wrong has an amendment.*--force/s);
    expect([await totals('acme', 'erased'), await totals('ebp', 'local')]).toMatchObject([
      { refunded: '30.00' },
      { refunded: '30.00' },
    ]);
    expect([await totals('acme', 'wrong'), await stack.order('acme', 'right')]).toMatchObject([
      { captured: '40.00' },
      null,
    ]);
    expect((await stack.order('acme', 'free')).refunds).toMatchObject([{ id: 'refund' }]);
    expect((await ok('order', 'acme', 'added'))[0].timeline).toContainEqual(
      expect.objectContaining({ type: 'VOID', status: 'applied' }),
    );
  });

  test('erase says which events still need a replay', async () => {
    const run = await stack.cli(['erase', '--source', 'acme', '--order', 'wrong', '--dry-run', '--json']);
    expect(run.json().map(({ type, outdated }) => [type, outdated])).toEqual([
      ['PAYHOOK_AMENDMENT', false],
      ['CAPTURE', true],
    ]);
    expect(run.stderr).toMatch(/Replay it first/);
  });

  test('replay --force replays the skipped events too', async () => {
    expect((await ok('replay', '--all', '--force')).filter(({ stopped }) => stopped)).toEqual([]);
    expect([await totals('acme', 'right'), await totals('acme', 'erased')]).toMatchObject([
      { captured: '50.00' },
      { refunded: '60.00' },
    ]);
  });

  test('a replay names an event that is erased while it runs', async () => {
    const deliverRefund = (second) => stack.deliver('acme', acme('refund', 'racing', 30, second, { new: 'new' }));
    const [first, second] = [await deliverRefund(1), await deliverRefund(2)];
    await stack.restart(configWith({ refund: { id: 'data.new' } }));
    const { client } = stack.deployment.log;
    const { send } = client;
    client.send = async (command) => {
      if (command.input.UpdateExpression?.includes('generation') && command.input.Key.id.S === first.id)
        await built('lambda/aws/log/erasure').eraseBody(stack.deployment.log, first);
      return send.call(client, command);
    };
    const options = { waitSeconds: 60, onProgress() {} };
    const rows = await built('lib/operator/replay/replay').replay(stack.deployment, [first.id, second.id], options);
    delete client.send;
    expect(rows.map(({ stopped }) => stopped)).toEqual([
      expect.stringMatching(/erased during the replay.*order racing/),
      null,
    ]);
  });
});

test('a replay names an order whose amended total stays in the old currency', async () => {
  await stack.deliver('eximpe', eximpe.paid('converted', 600));
  await amend('eximpe', 'converted', { captured: '640' });
  await stack.restart(configWith({ refund: { id: 'data.new' } }, {}, 'USD'));
  expect((await stack.cli(['replay', '--order', 'converted'])).stderr).toMatch(
    /Check order .*converted.*its total in INR/,
  );
});

test("showing an order reads none of the other orders' quarantined events", async () => {
  await stack.deliver('ebp', ebp.captured('shown', 100));
  const own = await stack.deliver('ebp', ebp.refunded('shown', 'x'));
  for (const n of [1, 2, 3]) await stack.deliver('ebp', ebp.captured(`other ${n}`, 'x'));
  await stack.deliver('ebp', 'no JSON');
  let timeline;
  const read = await itemsRead(stack.deployment.log, async () => {
    ({ timeline } = await built('lib/operator/orders/orders').orderWithTimeline(stack.deployment, {
      source: 'ebp',
      orderId: 'shown',
    }));
  });
  expect([read, timeline.length, timeline.find(({ id }) => id === own.id).status]).toEqual([0, 2, 'quarantined']);
});

describe('among held deliveries,', () => {
  const plan = (orderId) =>
    built('lib/operator/erase/erase').planErasure(stack.deployment, { source: 'acme', orderId });

  beforeAll(async () => {
    for (const order of ['kept', 'a', 'b', 'c'])
      await stack.post('acme', acme('capture', order, 5, 1, { new: `new ${order}` }), { key: 'wrong' });
  });

  test('erase reads only those that name the order', async () => {
    let held;
    expect(await itemsRead(stack.deployment.held, async () => ({ held } = await plan('kept')))).toBe(1);
    expect(held).toMatchObject([{ orderIds: ['kept'] }]);
  });

  test('erase finds those of an order by the current rules', async () => {
    await stack.restart(configWith({ capture: { order: 'data.new' } }));
    expect((await plan('new a')).held).toMatchObject([{ orderIds: ['new a'] }]);
  });
});

describe('a removed source', () => {
  beforeAll(async () => {
    await stack.deliver('acme', acme('dispute_open', 'kept', 5));
    // Version 0.2 stored a held delivery like this, with no tags.
    const untagged = {
      source: 'acme',
      entry: 'old#r',
      receivedAt: new Date().toISOString(),
      reason: 'signature_wrong',
    };
    const body = Buffer.from(JSON.stringify(acme('void', 'kept', 5)));
    await built('lambda/aws/held/held-deliveries').putHeld(stack.deployment.held, {
      ...untagged,
      body,
      bytes: 1,
      charset: null,
      address: '',
      headers: {},
    });
    await stack.restart({ sources: { ebp: { provider: 'ebp' } } });
  });

  test('still has its orders, events and held deliveries', async () => {
    const [found, events, held, tried] = await Promise.all([
      ok('find', 'kept'),
      ok('events', '--order', 'kept'),
      ok('refused'),
      ok('readmit'),
    ]);
    expect([found, events]).toMatchObject([[{ source: 'acme', status: 'disputed' }], [{ type: 'DISPUTE_OPEN' }]]);
    expect([held.length, tried.map(({ reason }) => reason)]).toEqual([5, Array(5).fill('unknown_source')]);
  });

  test('can have a dispute closed, and that amendment replayed', async () => {
    await ok('amend', 'acme', 'kept', '--dispute', 'dispute', '--state', 'won', '--note', 'by phone');
    expect(await stack.orders({ toReview: 'disputes' })).toEqual([]);
    expect(await ok('replay', '--order', 'kept')).toMatchObject([{ type: 'PAYHOOK_AMENDMENT', status: 'applied' }]);
  });

  test("can have an order erased, along with only that order's held deliveries", async () => {
    const { code, stderr } = await stack.cli(['erase', '--source', 'acme', '--order', 'kept', '--yes']);
    expect(code).toBe(0);
    expect(stderr).toMatch(/its note and author stay.*add the source again.*Erased 2 bodies and 2 held/s);
    expect([
      (await stack.held()).length,
      (await stack.events({ order: 'kept' })).filter(({ erasedAt }) => !erasedAt),
    ]).toEqual([3, []]);
  });
});
