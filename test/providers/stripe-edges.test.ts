import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';

const source = sourceOf('stripe', { provider: 'stripe' });

function factsOf(type, members, api_version = '2025-03-31.basil') {
  const object = { id: 'x_1', payment_intent: 'pi_1', currency: 'eur', amount: 10_000, ...members };
  const bytes = Buffer.from(
    JSON.stringify({ id: 'evt_1', type, api_version, created: 1_772_000_000, data: { object } }),
  );
  const { reason, orders } = normalize(source, { bytes, charset: null });
  expect(reason).toBeNull();
  return orders[0].facts;
}

test.each([
  ['warning_under_review', 'open'],
  ['appeal_needs_response', 'open'],
  ['appeal_under_review', 'open'],
  ['charge_refunded', 'closed'],
  ['prevented', 'closed'],
])('a dispute that is %s is %s', (status, state) =>
  expect(factsOf('charge.dispute.updated', { status })).toMatchObject([{ state }]),
);

test.each([
  ['only the withdrawal', [[-10_000]], '0'],
  ['one that is unreadable', [['n/a']], '0'],
  ['a booking of nothing in another currency', [[-10_000], [0, 'usd']], '0'],
  ['a part that came back', [[-10_000], [4000]], '40.00'],
  ['a second that has text before its amount', [[-10_000], ['x4000']], null],
  ['a second that has text after its amount', [[-10_000], ['4000x']], null],
  ['a second in another currency', [[-10_000], [4000, 'usd']], null],
])("a lost dispute's balance transactions with %s", (_, transactions, returned) => {
  const balance_transactions = transactions.map(([amount, currency = 'eur']) => ({ amount, currency }));
  const [fact] = factsOf('charge.dispute.closed', { status: 'lost', balance_transactions });
  expect(fact.balanceTransactions).toEqual({ count: transactions.length, returned });
});

const HELD = { status: 'succeeded', amount_captured: 0, amount_refunded: 0 };

test.each([
  ['a pending charge', 'charge.succeeded', { ...HELD, status: 'pending' }, []],
  ['an update of a hold', 'charge.updated', HELD, []],
  ['a hold that is released in part', 'charge.refunded', { ...HELD, amount_refunded: 4000 }, []],
  [
    'a hold that is released whole',
    'charge.refunded',
    { ...HELD, amount_refunded: 10_000 },
    [{ kind: 'void', currency: 'EUR' }],
  ],
  [
    'an intent with money to capture',
    'payment_intent.amount_capturable_updated',
    { amount_received: 0, amount_capturable: 6000 },
    [{ kind: 'authorization', amount: '60.00' }],
  ],
  ['an intent with none', 'payment_intent.amount_capturable_updated', { amount_received: 0, amount_capturable: 0 }, []],
])('%s', (_, type, members, facts) => expect(factsOf(type, members)).toMatchObject(facts));

test("an old version's running total leaves the released rest out", () => {
  const charge = { ...HELD, amount_captured: 6000, amount_refunded: 5500 };
  expect(factsOf('charge.refunded', charge, '2024-06-20')[1]).toMatchObject({ kind: 'refund_total', amount: '15.00' });
});

test("an old version's refund without a status says nothing", () =>
  expect(factsOf('refund.updated', {}, '2024-06-20')).toEqual([]));
