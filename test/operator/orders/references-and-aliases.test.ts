import { acme, acmeDescription } from '../../support/acme';
import { built, eventually, times } from '../../support/built';
import { useMockServer } from '../../support/mock-server';
import { stripe } from '../../support/more-payloads';
import { eximpe } from '../../support/payloads';
import { useStack } from '../../support/test-stack';

const store = useMockServer(() => [204]);
const configWith = (alias) => ({
  notify: { url: store.url },
  sources: {
    stripe: { provider: 'stripe', processing: true },
    eximpe: { provider: 'eximpe' },
    acme: { provider: 'acme' },
  },
  providers: { acme: acmeDescription('acme', { rules: acmeDescription().rules.map((rule) => ({ ...rule, alias })) }) },
});
const stack = useStack(() => configWith(undefined));
const json = async (...args) => (await stack.cli([...args, '--json'])).json();
const idsOf = (orders) => orders.map(({ orderId }) => orderId).sort();
function reader() {
  const { name: tableName, client } = stack.deployment.orders;
  return new (built('lib/reader').OrderReader)({ tableName, client });
}

test('a summary adds up the payments of one reference across providers', async () => {
  await stack.deliver('stripe', stripe('card', undefined, 'usd').paid(1, { order_id: '1002' }));
  await stack.deliver('acme', acme('capture', 'gift', '20.00', 1, { shop_number: '1002' }));
  await stack.deliver('acme', acme('refund', 'gift', '5.00', 2));
  await stack.deliver('acme', acme('authorization', 'held', '70.00', 1, { shop_number: '1002' }));
  await stack.deliver('acme', acme('capture', '1002', '1.00'));
  const summary = await reader().summary('1002');
  expect(idsOf(summary.orders)).toEqual(['card', 'gift', 'held']);
  expect(summary.totals).toMatchObject({ USD: { captured: '120.00', refunded: '5.00', net: '115.00' } });
  expect(await json('find', '1002', '--summary')).toEqual([summary]);
  expect(await reader().summary('none')).toEqual({ reference: 'none', orders: [], totals: {} });

  const { stdout } = await stack.cli(['find', '1002']);
  expect(stdout).toMatch(/REFERENCE.*REFUNDED.*Total of 3 orders with the reference 1002:.*115\.00/s);
  expect(stdout.split('\n')[0]).not.toMatch(/PENDING|CHARGED BACK/);
});

test("a payment of unknown amount makes the summary's total unknown until the payment is amended", async () => {
  await stack.deliver('eximpe', eximpe.paid('known', 10, 1, { merchant_reference_id: '1003' }));
  await stack.deliver('eximpe', eximpe.paid('unknown', undefined, 1, { merchant_reference_id: '1003' }));
  expect((await reader().summary('1003')).totals.INR).toMatchObject({ captured: null, net: null });
  for (const flag of ['--captured', '--refunded'])
    await stack.cli(['amend', 'eximpe', 'unknown', flag, '7', '--note', 'n']);
  expect((await reader().summary('1003')).totals.INR).toMatchObject({ captured: '17.00', net: '10.00' });
});

test('an order is found by an alias on request, and an event that only gives an alias reaches the store as logged', async () => {
  const { id, status } = await stack.deliver('stripe', stripe('card').invoicePaid(2, 'in_1'));
  expect([status, await reader().find('in_1')]).toEqual(['logged', []]);
  expect(idsOf(await reader().find('in_1', { aliases: true }))).toEqual(['card']);
  expect(idsOf(await json('find', 'in_1'))).toEqual(['card']);
  await eventually(() => store.requests.some(({ body }) => body.includes('"event.logged"') && body.includes(id)));
});

test('a replay that only adds aliases does not notify the store, and an alias that a replay removes no longer matches', async () => {
  await times(8, (n) => stack.deliver('acme', acme('capture', `c${n}`, '1.00', 1, { customer: 'jo' })));
  await stack.restart(configWith('data.customer'));
  await stack.drained(stack.deployment.outbox.queue);
  const postsBefore = store.requests.length;
  await stack.cli(['replay', '--source', 'acme']);
  await stack.drained(stack.deployment.outbox.queue);
  const found = await reader().find('jo', { aliases: true });
  expect(found).toMatchObject(Array(8).fill({ version: 1, aliases: ['jo'] }));
  expect(store.requests).toHaveLength(postsBefore);

  await stack.restart(configWith(undefined));
  await stack.cli(['replay', '--order', 'c7']);
  expect(await reader().find('jo', { aliases: true })).toHaveLength(7);
});

test('hundreds of orders can share an alias', async () => {
  const { orders } = stack.deployment;
  const state = built('lambda/domain/fold/fold-order').foldOrder([
    { kind: 'failure', at: null, amount: null, currency: null, aliases: ['many'] },
  ]);
  await times(210, async (n) => {
    const key = { source: 'acme', orderId: `many ${n}` };
    await built('lambda/aws/orders/references').listUnder(orders, key, 'alias', 'many');
    await built('lambda/aws/orders/order-store').commitRevision(
      orders,
      key,
      { revision: 0, state },
      { state, version: 1, changedAt: '2026' },
    );
  });
  expect(await reader().find('many', { aliases: true })).toHaveLength(210);
});

test('a payment that is still processing becomes stale only after 14 days', async () => {
  await stack.deliver('stripe', stripe('debit').processing(1));
  const key = built('lambda/aws/orders/order-store').stateKeyOf({ source: 'stripe', orderId: 'debit' });
  const listed = [];
  for (const days of [13.9, 14.1]) {
    const changedAt = new Date(Date.now() - days * 86_400_000).toISOString();
    await built('lambda/aws/client/table').updateIf(stack.deployment.orders, key, { changedAt });
    listed.push(idsOf(await json('orders', '--attention', '--status', 'authorized')));
  }
  expect(listed).toEqual([[], ['debit']]);
});

test('urls lists the events that each source needs', async () => {
  const { stdout } = await stack.cli(['urls']);
  for (const type of ['charge.captured', 'invoice_payment.paid', 'payment_intent.processing'])
    expect(stdout).toContain(type);
});
