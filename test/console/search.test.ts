import { built } from '../support/built';
import { stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe, SOURCES } from '../support/payloads';
import { useStack } from '../support/test-stack';

const stack = useStack({
  sources: {
    ...SOURCES,
    sandbox: { provider: 'ebp', live: false },
    stripe: { provider: 'stripe' },
    twin: { provider: 'stripe' },
  },
});

const search = async (text, more = {}) =>
  (await built('lib/console/api').API.search(stack.deployment, new URLSearchParams({ text, ...more }))).payments;

async function amend(...args) {
  expect((await stack.cli(['amend', ...args, '--note', 'why'])).code).toBe(0);
}

/** Searches for a reference, and makes sure that `payhook check` gives the same amount and reasons in each currency. */
async function checkedSearch(reference, more) {
  const payments = await search(reference, more);
  for (const { currency, amount, reasons } of payments.available) {
    const [check] = (await stack.cli(['check', reference, '--due', '1', '--currency', currency, '--json'])).json();
    expect({ amount, reasons }).toEqual({ amount: check.available, reasons: check.reasons });
  }
  return payments;
}

test('a search leaves test money and pending refunds out of what is available, and keeps them in the totals', async () => {
  await stack.deliver('ebp', ebp.captured('real', '5000'));
  await stack.deliver('ebp', ebp.requested('real', '500', 1));
  await stack.deliver('sandbox', ebp.captured('play', '3000'));
  await amend('ebp', 'real', '--reference', '1001');
  await amend('sandbox', 'play', '--reference', '1001');
  await stack.deliver('stripe', {
    ...stripe('pi_yen', undefined, 'jpy').paid(1, { order_id: '1001' }),
    livemode: false,
  });
  expect(await checkedSearch('1001')).toMatchObject({
    reference: '1001',
    count: 3,
    totals: { EUR: { net: '80.00' }, JPY: { net: '10000' } },
    available: [{ currency: 'EUR', amount: '45.00', reasons: [] }],
    testCount: 2,
  });
});

test('a reference with only test money has nothing available, and its anomalies ask for no review', async () => {
  await stack.deliver('sandbox', ebp.refunded('unpaid', '5'));
  await amend('sandbox', 'unpaid', '--reference', '1002');
  expect(await checkedSearch('1002')).toMatchObject({
    available: [{ currency: 'EUR', amount: '0.00', reasons: [] }],
    amountUnknown: [],
    unreviewed: [],
  });
});

test('the amount and the warnings cover the payments beyond the first page', async () => {
  for (const source of ['stripe', 'twin']) await stack.deliver(source, stripe('pi_2').paid(1, { order_id: '1003' }));
  const payments = await checkedSearch('1003', { limit: '1' });
  expect(payments).toMatchObject({ more: true, available: [{ amount: '200.00', reasons: ['same_payment_twice'] }] });
  expect(payments.underSeveralSources.map((group) => group.map(({ source }) => source).sort())).toEqual([
    ['stripe', 'twin'],
  ]);
});

test('an Eximbay chargeback leaves the amount unknown until an operator gives what was paid', async () => {
  await stack.deliver('eximbay', eximbay.chargeback('1004'));
  expect(await checkedSearch('1004')).toMatchObject({
    available: [{ currency: 'USD', amount: null, reasons: ['amount_unknown'] }],
    amountUnknown: [{ source: 'eximbay', orderId: '1004' }],
  });
  await amend('eximbay', '1004', '--captured', '20');
  expect(await checkedSearch('1004')).toMatchObject({ available: [{ amount: '1.80' }], amountUnknown: [] });
});

test('an anomaly asks for a review until an operator has reviewed it', async () => {
  for (const payment_id of ['PAY1', 'PAY2'])
    await stack.deliver('eximpe', eximpe.paid('twice', 10, 1, { payment_id, merchant_reference_id: '1005' }));
  expect(await checkedSearch('1005')).toMatchObject({
    available: [{ currency: 'INR', amount: '20.00', reasons: ['anomaly'] }],
    unreviewed: [{ source: 'eximpe', orderId: 'twice', anomalies: ['multiple_captures'] }],
  });
  await amend('eximpe', 'twice', '--reviewed');
  expect(await checkedSearch('1005')).toMatchObject({ available: [{ reasons: [] }], unreviewed: [] });
});

test('money in two currencies asks for a review in both, and each amount has the decimals of its currency', async () => {
  for (const currency of ['eur', 'jpy'])
    await stack.deliver('stripe', stripe(`pi_${currency}`, undefined, currency).paid(1, { order_id: '1006' }));
  expect((await checkedSearch('1006')).available).toEqual([
    { currency: 'EUR', amount: '100.00', reasons: ['other_currency'] },
    { currency: 'JPY', amount: '10000', reasons: ['other_currency'] },
  ]);
});
