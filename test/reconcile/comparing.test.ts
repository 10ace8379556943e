import { built, times } from '../support/built';
import { adyen, STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { eximpe, timeAt } from '../support/payloads';
import { useStack } from '../support/test-stack';
import { accounting, balance, csv, payments, settlement } from './reports';

const stack = useStack({
  sources: Object.fromEntries(['adyen', 'stripe', 'eximpe'].map((provider) => [provider, { provider }])),
});

async function findings(rows, options = {}) {
  const read = await built('lib/reconcile/report/read-report').readReport(Buffer.from(csv(rows)), options);
  return (await built('lib/reconcile/compare/compare').compare(stack.deployment, read, { ...options, onProgress() {} }))
    .findings;
}
const inShort = async (...args) =>
  (await findings(...args)).map(({ result, what, file, payhook, fix }) =>
    [result, what, file, payhook, fix?.flags].filter((part) => part).join(' '),
  );
const deliver = (source, bodies) => times(bodies.length, (n) => stack.deliver(source, bodies[n]));
const withObject = (event, more) => ({ ...event, data: { object: { ...event.data.object, ...more } } });
const amend = (source, orderId, wish) =>
  built('lib/operator/orders/amend').amend(stack.deployment, { source, orderId }, wish, { by: 'a test', note: 'why' });

describe('movements', () => {
  beforeAll(async () => {
    const [a, b, c, d] = ['A', 'B', 'C', 'D'].map((id) => adyen(id));
    const [old, part, lost] = [stripe('old', STRIPE_VERSIONS.old), stripe('part'), stripe('lost')];
    await deliver('adyen', [
      ...[a, b, c, d].map((payment) => payment.authorised(1)),
      a.change('R1')('REFUND', 2, 1000),
      a.change('R2')('REFUND_FAILED', 2, 500),
      ...[b.change('C1')('CAPTURE', 2, 6000), b.change('C2')('CAPTURE', 3, 4000)],
      c.dispute('CHARGEBACK', 3, 'Lost'),
      d.dispute('CHARGEBACK_REVERSED', 3),
    ]);
    await deliver('stripe', [
      old.refundedSoFar(3, 10_000, 3000),
      part.captured(2, 6000, 4000),
      lost.paid(1),
      lost.booked(3, 'lost', [-10_000, 4000]),
    ]);
    await amend('adyen', 'D', { refunded: '30' });
  });

  test('one line says how many refunds are lacking', async () => {
    expect(await findings(settlement(['B', 'Refunded', 'R1', 5], ['B', 'Refunded', 'R2', 7]))).toMatchObject([
      { reason: 'payhook has no refund R1 of 5.00, nor 1 more', fix: { flags: '--refunded 12.00' } },
    ]);
  });

  test.each([
    ['what the order has beyond the file', settlement(['A', 'Settled', 'X', 100]), []],
    ['another capture', settlement(['A', 'Settled', 'X', 90]), ['differs captured 90.00 100.00 --captured 90.00']],
    [
      'a refund twice, from reports that overlap',
      settlement(['A', 'Refunded', 'R1', 10], ['A', 'Refunded', 'R1', 10]),
      [],
    ],
    [
      'a reversal and a new refund, in one fix',
      settlement(['A', 'RefundedReversed', 'R1', 10], ['A', 'Refunded', 'R9', 7]),
      ['differs refunded 0.00 10.00 --refunded 7.00'],
    ],
    [
      'a failed refund that a running total may still have',
      balance(['old', 'refund', 're_1', -30], ['old', 'refund_failure', 're_1', 30]),
      ['differs refunded 0.00 30.00 --refunded 0.00'],
    ],
    [
      'a second chargeback with an id of its own',
      settlement(
        ['C', 'Chargeback', 'DP1', 100],
        ['C', 'ChargebackReversed', 'DP1', 100],
        ['C', 'SecondChargeback', 'DP2', 100],
      ),
      [],
    ],
    ['one of several', settlement(['B', 'Settled', 'C1', 60]), []],
    [
      'more than several',
      settlement(['B', 'Settled', 'C1', 101]),
      ['differs captured 101.00 100.00 --captured 101.00'],
    ],
    ['a refund by its amount', settlement(['A', 'Refunded', 'other', 10]), []],
    [
      'but only once',
      settlement(['A', 'Refunded', 'other', 10], ['A', 'Refunded', 'R1', 10]),
      ['differs refunded 20.00 10.00 --refunded 20.00'],
    ],
    [
      'its id with another amount',
      settlement(['A', 'Refunded', 'R1', 8]),
      ['differs refunded 8.00 10.00 --refunded 8.00'],
    ],
    ['one that has failed since', settlement(['A', 'Refunded', 'R2', 5]), []],
    [
      'which no other can pass for',
      settlement(['A', 'Refunded', 'R3', 5]),
      ['differs refunded 5.00 10.00 --refunded 15.00'],
    ],
    [
      'an undone refund that still counts',
      settlement(['A', 'RefundedReversed', 'R1', 10]),
      ['differs refunded 0.00 10.00 --refunded 0.00'],
    ],
    ['one that does not', settlement(['A', 'Refunded', 'R2', 5], ['A', 'RefundedReversed', 'R2', 5]), []],
    ['refunds within an amended total', settlement(['D', 'Refunded', 'R1', 10], ['D', 'Refunded', 'R2', 20]), []],
    ['and beyond it', settlement(['D', 'Refunded', 'R1', 31]), ['differs refunded 31.00 30.00 --refunded 31.00']],
    ['within a running total', balance(['old', 'refund', 're_1', -10], ['old', 'refund', 're_2', -20]), []],
    ['a chargeback that is won since', settlement(['D', 'Chargeback', 'other', 100]), []],
    ['one with no dispute', settlement(['A', 'Chargeback', 'DP1', 100]), ['differs chargedBack 100.00 0.00']],
    [
      'a reversal that never came',
      settlement(['C', 'ChargebackReversed', 'DP1', 100]),
      ['differs chargedBack 0.00 100.00 --dispute DP1 --state won'],
    ],
    [
      'a second chargeback',
      settlement(...['Chargeback', 'ChargebackReversed', 'SecondChargeback'].map((type) => ['C', type, 'DP1', 100])),
      [],
    ],
    ['a part that came back', balance(['lost', 'dispute', 'dp_1', -100], ['lost', 'dispute_reversal', 'dp_1', 40]), []],
    [
      'a larger part',
      balance(['lost', 'dispute_reversal', 'dp_1', 50]),
      ['differs chargedBack 0.00 60.00 --dispute dp_1 --returned 50.00'],
    ],
    ['a part capture', balance(['part', 'charge', 'ch_1', 100], ['part', 'partial_capture_reversal', 're_1', -40]), []],
    [
      'a charge that failed',
      balance(['lost', 'charge_failure', 'ch_1', -100]),
      ['differs captured 0.00 100.00 --captured 0.00'],
    ],
    [
      'the steps of one capture',
      accounting(['A', 'Authorised', '', ''], ['A', 'SentForSettle', 'X', 100], ['A', 'Settled', 'X', -100]),
      [],
    ],
    ['its last step alone', accounting(['A', 'Settled', '', -90]), ['differs captured 90.00 100.00 --captured 90.00']],
    [
      'a failed capture among several',
      accounting(['B', 'CaptureFailed', 'C2', -40]),
      ['differs captured 0.00 100.00 --captured 60.00'],
    ],
    ["a chargeback without the buyer's amount", accounting(['C', 'Chargeback', '', '']), []],
    [
      'a kind that is unknown',
      settlement(['A', 'Novelty', '', 1], ['', 'Other', '', 1], ['A', 'Fee', '', 1]),
      ['unreadable'],
    ],
  ])('%s', async (_, rows, expected) => {
    expect(await inShort(rows)).toEqual(expected);
  });
});

test.each([
  ['E', accounting(['E', 'CaptureFailed', 'C2', -40])],
  ['F', settlement(['F', 'RefundedReversed', 'R1', 10], ['F', 'RefundedReversed', 'R2', 20])],
  ['G', settlement(['G', 'Refunded', 'R1', 8], ['G', 'Refunded', 'R3', 5])],
])('the suggested amendment makes order %s match', async (id, rows) => {
  const { change } = adyen(id);
  await deliver('adyen', [
    change('C1')('CAPTURE', 1, 6000),
    change('C2')('CAPTURE', 1, 4000),
    change('R1')('REFUND', 2, 1000),
    change('R2')('REFUND', 2, 2000),
  ]);
  const [{ fix }] = await findings(rows);
  const [, total, amount] = /--(\w+) (\S+)/.exec(fix.flags);
  await amend('adyen', id, { [total]: amount });
  expect(await findings(rows)).toEqual([]);
});

describe('totals', () => {
  const table = (...rows) => [['orderId', 'reference', 'source', 'currency', 'captured', 'refunded'], ...rows];
  beforeAll(async () => {
    const [held, twice] = [stripe('held'), stripe('twice')];
    await deliver('stripe', [
      ...[
        held.authorized(1, 'ch_held'),
        withObject(twice.paid(100), { id: 'ch_twice', metadata: { order_id: '1' } }),
        twice.refund(300, 'pending', 500),
      ],
    ]);
    await deliver('adyen', [adyen(' padded').authorised(200, 2000, { merchantReference: '1' })]);
    await deliver('eximpe', [eximpe.paid('unknown', undefined, 1)]);
  });

  test.each([
    ['rows of one key are added up', table(['A', '', 'adyen', 'EUR', 60, ''], ['A ', '', 'Adyen', '', 40, 10]), []],
    [
      'each total has its line',
      table(['A', '', 'adyen', 'EUR', 1, 2]),
      ['differs captured 1.00 100.00 --captured 1.00', 'differs refunded 2.00 10.00 --refunded 2.00'],
    ],
    [
      'a hold has captured nothing',
      table(['held', '', 'stripe', 'EUR', 100, '']),
      ['differs captured 100.00 0.00 --captured 100.00'],
    ],
    ['an unknown amount', table(['unknown', '', 'eximpe', 'INR', 5, 0]), ['differs captured 5.00 --captured 5.00']],
    ['another currency', table(['A', '', 'adyen', 'USD', 100, '']), ['differs captured 100.00 0.00']],
    [
      'nothing, in another currency',
      table(['B', '', 'adyen', 'USD', 0, ''], ['A', '', 'adyen', '', 100, '']),
      ['differs captured 0.00 100.00 --captured 0.00'],
    ],
    ['a reference has all its payments', table(['', '1', '', 'EUR', 120, 0], ['', 'free', '', 'EUR', 0, 0]), []],
    ["or one source's", table(['', '1', 'adyen', 'EUR', 20, 0]), []],
    [
      'a missing order has one line',
      table(['Z', '', 'adyen', 'EUR', 0, 0], ['Z', '', 'adyen', 'EUR', 5, 1], ['Z', '', 'adyen', 'USD', 5, 1]),
      ['missing captured 5.00'],
    ],
    [
      'no sum is made beside an unreadable row',
      table(['A', '', 'adyen', 'EUR', 60, ''], ['A', '', 'adyen', 'EUR', 'x', '']),
      ['unreadable'],
    ],
    ["a sign that is not the order's", table(['A', '', 'adyen', '', '£100', '']), ['unreadable']],
    ['an unknown source', table(['A', '', 'web', 'EUR', 60, '']), ['unreadable']],
    [
      'a charge is found by its alias, with its pending refund',
      payments(['ch_twice', 100, 5, 'Paid'], ['ch_no', 9, 0, 'Failed']),
      [],
    ],
    [
      'a charge twice, from exports that overlap',
      payments(['ch_9', '20.00', '0.00', 'Paid', 'W'], ['ch_9 ', 20, 0, 'PAID', 'W']),
      ['missing captured 20.00'],
    ],
    [
      'which disagree',
      payments(['ch_9', 20, 0, 'Paid', 'W'], ['ch_9', 20, 5, 'Paid', 'W']),
      ['unreadable', 'unreadable'],
    ],
    [
      'or name other orders',
      payments(['ch_9', 20, 0, 'Paid', ''], ['ch_9', 20, 0, 'Paid', 'W']),
      ['unreadable', 'unreadable'],
    ],
    [
      'two charges of one payment',
      payments(['ch_8', 20, 0, 'Paid', 'W'], ['ch_9', 20, 0, 'Paid', 'W']),
      ['missing captured 40.00'],
    ],
    ['a part capture with its release', payments(['ch_1', 100, 40, 'Paid', 'part']), []],
    [
      'and a refund that never came',
      payments(['ch_1', 100, 55, 'Paid', 'part']),
      ['differs refunded 15.00 0.00 --refunded 15.00'],
    ],
    [
      'which no amount that was never held explains',
      payments(['ch_1', 110, 50, 'Paid', 'part']),
      ['differs captured 110.00 60.00 --captured 110.00', 'differs refunded 50.00 0.00 --refunded 50.00'],
    ],
    ['a cancelled hold', payments(['ch_held', 100, 100, 'Canceled', 'held'], ['ch_1', 100, 0, 'Paid', 'lost']), []],
    ['a dispute that is lost in part', payments(['ch_1', 100, 0, 'Paid', 'lost', 100, 'lost']), []],
    [
      'or won',
      payments(['ch_1', 100, 0, 'Paid', 'lost', 100, 'won']),
      ['differs chargedBack 0.00 60.00 --dispute dp_1 --state won'],
    ],
  ])('%s', async (_, rows, expected) => {
    expect(await inShort(rows)).toEqual(expected);
  });

  test('a missing id that payhook has in another place is pointed out', async () => {
    const rows = table(['', 'A', '', 'EUR', 1, ''], ['ch_twice', '', 'stripe', 'EUR', 1, '']);
    expect((await findings(rows)).map(({ reason }) => reason)).toEqual([
      expect.stringContaining('adyen has an order with that id'),
      expect.stringContaining('the alias of order twice of stripe'),
    ]);
  });

  test('a period shows the captures that the file lacks, and the orders that have changed since', async () => {
    const rows = table(['twice', '', 'stripe', 'EUR', 90, '']);
    const within = async (since, until, source) =>
      (await findings(rows, { since: timeAt(since), until: timeAt(until), source })).map(
        ({ result, orderId }) => `${result} ${orderId}`,
      );
    expect(await within(100, 250)).toEqual(['newer twice', 'extra  padded']);
    expect(await within(201, 300)).toEqual(['differs twice']);
    expect(await within(100, 300, 'stripe')).toEqual(['differs twice']);
  });

  test.each(['--csv', '--excel'])('the output of orders %s matches', async (flag) => {
    await deliver(
      'eximpe',
      ['=1+1', '000123', 'a\tb', 'Total'].map((id) => eximpe.paid(id, 1.5)),
    );
    const input = (await stack.cli(['orders', '--all', flag])).bytes;
    const run = await stack.cli(['reconcile', '-', '--all', '--json'], { input });
    expect(run.json().map(({ result }) => result)).toEqual((await stack.orders()).map(() => 'matched'));
    expect(run.code).toBe(0);
  });
});

describe('a seeded history with events dropped and amounts changed', () => {
  let seed = 21;
  const below = (n) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % n;
  };
  const FAULTS = ['all', 'refund', 'chargeback', 'captured', 'refunded', 'none', 'none'];
  const truth = Array.from({ length: 14 }, (_, n) => {
    const fault = FAULTS[n % FAULTS.length];
    const refunds = Array.from({ length: below(3) + Number(fault.startsWith('refund')) }, () => 5 + below(2));
    return {
      id: `h${n}`,
      fault,
      captured: 30 + below(70),
      refunds,
      disputed: fault === 'chargeback' || below(3) === 0 ? 9 : 0,
    };
  }).sort(() => below(3) - 1);
  const refundedOf = ({ refunds }) => refunds.reduce((a, b) => a + b, 0);

  /** What payhook hears of an order, in cents. */
  function told({ fault, captured, refunds, disputed }, tell) {
    const cents = (amount, what) => 100 * amount + Number(fault === what);
    const heard = refunds.map((amount, n) => tell.refund(n, n === 0 ? cents(amount, 'refunded') : 100 * amount));
    if (fault === 'all') return [];
    return [
      tell.capture(cents(captured, 'captured')),
      ...heard.slice(Number(fault === 'refund')),
      ...(disputed && fault !== 'chargeback' ? [tell.dispute(900)] : []),
    ];
  }
  beforeAll(async () => {
    const atAdyen = (id, a = adyen(id)) => ({
      capture: (value) => a.authorised(1, value, { merchantReference: `shop ${id}` }),
      refund: (n, value) => a.change(`re_${n}`)('REFUND', 2, value),
      dispute: (value) => a.change('dp_1')('CHARGEBACK', 3, value),
    });
    const atStripe = (id, s = stripe(id)) => ({
      capture: (amount) => withObject(s.paid(1), { id: `ch_${id}`, amount, amount_captured: amount }),
      refund: (n, value) => s.refund(2, 'succeeded', value, `re_${n}`),
      dispute: (value) => s.dispute(3, 'lost', value),
    });
    await deliver(
      'adyen',
      truth.flatMap((order) => told(order, atAdyen(order.id))),
    );
    await deliver(
      'stripe',
      truth.flatMap((order) => told(order, atStripe(order.id))),
    );
  });

  const movements = (captures, refunds, chargeback) =>
    truth.flatMap((order) => [
      ...captures.map((kind) => [order.id, kind, 'X', order.captured]),
      ...order.refunds.flatMap((amount, n) => refunds.map((kind) => [order.id, kind, `re_${n}`, amount])),
      ...(order.disputed ? [[order.id, chargeback, 'dp_1', order.disputed]] : []),
    ]);
  const charges = (columns) =>
    payments(
      ...truth.map((order) =>
        [
          `ch_${order.id}`,
          order.captured,
          refundedOf(order),
          'Paid',
          order.id,
          order.disputed || '',
          order.disputed ? 'lost' : '',
        ].slice(0, columns),
      ),
    );
  const own = (key, prefix) => [
    [key, 'captured', 'refunded', 'chargedBack'],
    ...truth.map((order) => [prefix + order.id, order.captured, refundedOf(order), order.disputed]),
  ];

  test.each(
    [
      ['settlement details', settlement(...movements(['Settled'], ['Refunded'], 'Chargeback'))],
      [
        'payment accounting',
        accounting(...movements(['SentForSettle', 'Settled'], ['SentForRefund', 'Refunded'], 'Chargeback')),
      ],
      ['balance change', balance(...movements(['charge'], ['refund'], 'dispute'))],
      ['Payments export', charges(7)],
      ['default Payments export, which has no disputes', charges(4), {}, 'chargeback'],
      ['table by id', own('orderId', ''), { source: 'stripe', currency: 'EUR' }],
      ['table by reference', own('reference', 'shop '), { currency: 'EUR' }],
    ].map(([title, rows, options, unseen]) => ({ title, rows, options, unseen })),
  )('the $title names exactly those orders', async ({ rows, options, unseen }) => {
    const named = (await findings(rows, options)).map(
      ({ result, orderId, reference }) => `${/h\d+/.exec(orderId ?? reference)} ${result}`,
    );
    const wrong = truth.filter(({ fault }) => fault !== 'none' && fault !== unseen);
    expect(named).toEqual(wrong.map(({ id, fault }) => `${id} ${fault === 'all' ? 'missing' : 'differs'}`));
  });
});
