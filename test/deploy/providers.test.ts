import { acme, fortySources } from '../support/acme';
import { eventually } from '../support/built';
import { adyen, stripe } from '../support/more-payloads';
import { ALL_KEYS, sums } from '../support/payloads';
import { useRehearsal } from './support/rehearsal';

// These tests share one stack of forty sources and ten descriptions. Each builds on the tests before it.

const rehearsal = useRehearsal();
const DESCRIBED = 'acme9-shop-asia';
const KEYS = { stripe: ALL_KEYS.stripe, adyen: ALL_KEYS.adyen, [DESCRIBED]: ALL_KEYS.acme };

beforeAll(async () => {
  await rehearsal.deploy(fortySources());
  // The commands must take the descriptions from the stack.
  rehearsal.checkout.configure({});
  await Promise.all(Object.entries(KEYS).map(([source, key]) => rehearsal.setKey(source, key)));
});

test('urls lists every source', async () => {
  const listed = (await rehearsal.json('urls')).map(({ source }) => source);
  expect(listed).toEqual(Object.keys(fortySources().sources).sort());
  expect(listed).toHaveLength(40);
});

test.each([
  ['stripe', stripe('A-1').paid(1), 'EUR', /"result":"accepted"/],
  ['adyen', adyen('A-1').authorised(1), 'EUR', /^\[accepted\]$/],
  [DESCRIBED, acme('capture', 'A-1', 100), 'USD', /"result":"accepted"/],
])('a signed webhook of %s becomes an order', async (source, body, currency, reply) => {
  expect(await rehearsal.deliver(source, body, { key: KEYS[source] })).toMatchObject({
    status: 200,
    body: expect.stringMatching(reply),
  });
  expect((await rehearsal.order(source, 'A-1', 'paid')).totals).toEqual({ [currency]: sums('100.00', '0.00', '0.00') });
});

describe('for a described source', () => {
  test('send signs a sample', async () => {
    await rehearsal.json('send', DESCRIBED, '--sample', 'refund', '--order', 'A-1', '--yes');
    expect((await rehearsal.order(DESCRIBED, 'A-1', 'partially_refunded')).totals.USD.refunded).toBe('12.00');
  });

  test('readmit accepts a delivery that was signed with a new key', async () => {
    const key = 'the next key';
    expect(await rehearsal.deliver(DESCRIBED, acme('capture', 'A-2', 7), { key })).toMatchObject({ status: 401 });
    await eventually(async () => (await rehearsal.json('refused')).length > 0);
    await rehearsal.setKey(DESCRIBED, key);
    expect(await rehearsal.json('readmit')).toMatchObject([{ source: DESCRIBED, result: 'accepted' }]);
    expect((await rehearsal.order(DESCRIBED, 'A-2', 'paid')).totals.USD.captured).toBe('7.00');
  });

  test('replay reads the stored bodies with the same result', async () => {
    const same = { previousStatus: 'applied', status: 'applied', changedOrderIds: [] };
    expect(await rehearsal.json('replay', '--source', DESCRIBED)).toMatchObject([same, same, same]);
  });
});
