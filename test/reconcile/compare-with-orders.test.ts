import { built, times } from '../support/built';
import { adyen, STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { eximpe, timeAt } from '../support/payloads';
import { useStack } from '../support/test-stack';
import { accounting, balance, csv, payments, settlement } from './sample-reports';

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
const amend = (source, orderId, request) =>
  built('lib/operator/orders/amend').amend(stack.deployment, { source, orderId }, request, {
    by: 'a test',
    note: 'why',
  });

describe('in a movements report,', () => {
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

  test('several refunds that the order lacks give one finding, which counts them', async () => {
    expect(await findings(settlement(['B', 'Refunded', 'R1', 5], ['B', 'Refunded', 'R2', 7]))).toMatchObject([
      { reason: 'payhook has no refund R1 of 5.00, nor 1 more', fix: { flags: '--refunded 12.00' } },
    ]);
  });

  test.each([
    ['an order matches although it has a refund that the file lacks', settlement(['A', 'Settled', 'X', 100]), []],
    [
      'a capture of another amount differs',
      settlement(['A', 'Settled', 'X', 90]),
      ['differs captured 90.00 100.00 --captured 90.00'],
    ],
    [
      'a refund that overlapping reports list twice counts once',
      settlement(['A', 'Refunded', 'R1', 10], ['A', 'Refunded', 'R1', 10]),
      [],
    ],
    [
      'a missed reversal and a missed refund get one amendment',
      settlement(['A', 'RefundedReversed', 'R1', 10], ['A', 'Refunded', 'R9', 7]),
      ['differs refunded 0.00 10.00 --refunded 7.00'],
    ],
    [
      "a failed refund differs if Stripe's cumulative total may still include it",
      balance(['old', 'refund', 're_1', -30], ['old', 'refund_failure', 're_1', 30]),
      ['differs refunded 0.00 30.00 --refunded 0.00'],
    ],
    [
      'a second chargeback with an id of its own matches the lost dispute',
      settlement(
        ['C', 'Chargeback', 'DP1', 100],
        ['C', 'ChargebackReversed', 'DP1', 100],
        ['C', 'SecondChargeback', 'DP2', 100],
      ),
      [],
    ],
    ["one of an order's several captures matches", settlement(['B', 'Settled', 'C1', 60]), []],
    [
      "a capture above the sum of an order's several captures differs",
      settlement(['B', 'Settled', 'C1', 101]),
      ['differs captured 101.00 100.00 --captured 101.00'],
    ],
    ['a refund with an unknown id matches by its amount', settlement(['A', 'Refunded', 'other', 10]), []],
    [
      'a refund that one row matches by id is not matched again by amount',
      settlement(['A', 'Refunded', 'other', 10], ['A', 'Refunded', 'R1', 10]),
      ['differs refunded 20.00 10.00 --refunded 20.00'],
    ],
    [
      'a refund with a known id and another amount differs',
      settlement(['A', 'Refunded', 'R1', 8]),
      ['differs refunded 8.00 10.00 --refunded 8.00'],
    ],
    ['a refund that has failed since matches by its id', settlement(['A', 'Refunded', 'R2', 5]), []],
    [
      'a refund with an unknown id does not match a failed refund of its amount',
      settlement(['A', 'Refunded', 'R3', 5]),
      ['differs refunded 5.00 10.00 --refunded 15.00'],
    ],
    [
      'a reversed refund differs if the order still counts it',
      settlement(['A', 'RefundedReversed', 'R1', 10]),
      ['differs refunded 0.00 10.00 --refunded 0.00'],
    ],
    [
      'a reversed refund matches if the order no longer counts it',
      settlement(['A', 'Refunded', 'R2', 5], ['A', 'RefundedReversed', 'R2', 5]),
      [],
    ],
    [
      'refunds that fit into an amended total match',
      settlement(['D', 'Refunded', 'R1', 10], ['D', 'Refunded', 'R2', 20]),
      [],
    ],
    [
      'a refund above an amended total differs',
      settlement(['D', 'Refunded', 'R1', 31]),
      ['differs refunded 31.00 30.00 --refunded 31.00'],
    ],
    [
      "refunds that fit into Stripe's cumulative total match",
      balance(['old', 'refund', 're_1', -10], ['old', 'refund', 're_2', -20]),
      [],
    ],
    ['a chargeback matches a dispute that has been won since', settlement(['D', 'Chargeback', 'other', 100]), []],
    [
      'a chargeback differs if the order has no dispute',
      settlement(['A', 'Chargeback', 'DP1', 100]),
      ['differs chargedBack 100.00 0.00'],
    ],
    [
      "a chargeback's reversal differs if the dispute is still lost",
      settlement(['C', 'ChargebackReversed', 'DP1', 100]),
      ['differs chargedBack 0.00 100.00 --dispute DP1 --state won'],
    ],
    [
      'a chargeback that is reversed and then repeated matches the lost dispute',
      settlement(...['Chargeback', 'ChargebackReversed', 'SecondChargeback'].map((type) => ['C', type, 'DP1', 100])),
      [],
    ],
    [
      'a partial reversal matches a dispute that has had that amount returned',
      balance(['lost', 'dispute', 'dp_1', -100], ['lost', 'dispute_reversal', 'dp_1', 40]),
      [],
    ],
    [
      'a partial reversal differs if it is more than the dispute has had returned',
      balance(['lost', 'dispute_reversal', 'dp_1', 50]),
      ['differs chargedBack 0.00 60.00 --dispute dp_1 --returned 50.00'],
    ],
    [
      'a Stripe charge less its partial capture reversal matches a partial capture',
      balance(['part', 'charge', 'ch_1', 100], ['part', 'partial_capture_reversal', 're_1', -40]),
      [],
    ],
    [
      'a failed Stripe charge differs if the order still counts it',
      balance(['lost', 'charge_failure', 'ch_1', -100]),
      ['differs captured 0.00 100.00 --captured 0.00'],
    ],
    [
      "Adyen's SentForSettle and Settled count as one capture",
      accounting(['A', 'Authorised', '', ''], ['A', 'SentForSettle', 'X', 100], ['A', 'Settled', 'X', -100]),
      [],
    ],
    [
      "Adyen's Settled counts as a capture if the file lacks its SentForSettle",
      accounting(['A', 'Settled', '', -90]),
      ['differs captured 90.00 100.00 --captured 90.00'],
    ],
    [
      'a failed capture among several differs, and the amendment deducts only that one',
      accounting(['B', 'CaptureFailed', 'C2', -40]),
      ['differs captured 0.00 100.00 --captured 60.00'],
    ],
    [
      "a chargeback without the buyer's amount matches a dispute of any amount",
      accounting(['C', 'Chargeback', '', '']),
      [],
    ],
    [
      "a row of an unknown kind is unreadable only if it moves an order's money",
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

describe('in a totals report,', () => {
  const table = (...rows) => [['orderId', 'reference', 'source', 'currency', 'captured', 'refunded'], ...rows];
  beforeAll(async () => {
    const [hold, twice] = [stripe('held'), stripe('twice')];
    await deliver('stripe', [
      ...[
        hold.authorized(1, 'ch_held'),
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
      'each total that differs has its own finding',
      table(['A', '', 'adyen', 'EUR', 1, 2]),
      ['differs captured 1.00 100.00 --captured 1.00', 'differs refunded 2.00 10.00 --refunded 2.00'],
    ],
    [
      'an order that is only authorized counts as having captured zero',
      table(['held', '', 'stripe', 'EUR', 100, '']),
      ['differs captured 100.00 0.00 --captured 100.00'],
    ],
    [
      'a captured amount differs from an order whose amount is unknown',
      table(['unknown', '', 'eximpe', 'INR', 5, 0]),
      ['differs captured 5.00 --captured 5.00'],
    ],
    [
      "an amount in another currency than the order's differs, with no amendment",
      table(['A', '', 'adyen', 'USD', 100, '']),
      ['differs captured 100.00 0.00'],
    ],
    [
      'a zero in another currency differs from an order that has captured money',
      table(['B', '', 'adyen', 'USD', 0, ''], ['A', '', 'adyen', '', 100, '']),
      ['differs captured 0.00 100.00 --captured 0.00'],
    ],
    [
      'a reference is compared with the sum of all its payments',
      table(['', '1', '', 'EUR', 120, 0], ['', 'free', '', 'EUR', 0, 0]),
      [],
    ],
    [
      "a reference with a source is compared with only that source's payments",
      table(['', '1', 'adyen', 'EUR', 20, 0]),
      [],
    ],
    [
      'the rows of a missing order give one finding',
      table(['Z', '', 'adyen', 'EUR', 0, 0], ['Z', '', 'adyen', 'EUR', 5, 1], ['Z', '', 'adyen', 'USD', 5, 1]),
      ['missing captured 5.00'],
    ],
    [
      "an order's other rows are not compared if one is unreadable",
      table(['A', '', 'adyen', 'EUR', 60, ''], ['A', '', 'adyen', 'EUR', 'x', '']),
      ['unreadable'],
    ],
    [
      "a row is unreadable if its sign does not fit the order's currency",
      table(['A', '', 'adyen', '', '£100', '']),
      ['unreadable'],
    ],
    ['a row with an unknown source is unreadable', table(['A', '', 'web', 'EUR', 60, '']), ['unreadable']],
    [
      'a Stripe charge finds its order as an alias, and a pending refund may count as refunded',
      payments(['ch_twice', 100, 5, 'Paid'], ['ch_no', 9, 0, 'Failed']),
      [],
    ],
    [
      'a charge that overlapping exports list twice counts once',
      payments(['ch_9', '20.00', '0.00', 'Paid', 'W'], ['ch_9 ', 20, 0, 'PAID', 'W']),
      ['missing captured 20.00'],
    ],
    [
      'two rows of one charge are unreadable if their amounts disagree',
      payments(['ch_9', 20, 0, 'Paid', 'W'], ['ch_9', 20, 5, 'Paid', 'W']),
      ['unreadable', 'unreadable'],
    ],
    [
      'two rows of one charge are unreadable if they name different orders',
      payments(['ch_9', 20, 0, 'Paid', ''], ['ch_9', 20, 0, 'Paid', 'W']),
      ['unreadable', 'unreadable'],
    ],
    [
      'two charges of one payment are added up',
      payments(['ch_8', 20, 0, 'Paid', 'W'], ['ch_9', 20, 0, 'Paid', 'W']),
      ['missing captured 40.00'],
    ],
    [
      'a partial capture matches the whole hold with its release shown as refunded',
      payments(['ch_1', 100, 40, 'Paid', 'part']),
      [],
    ],
    [
      'a refund beyond the release of a hold differs',
      payments(['ch_1', 100, 55, 'Paid', 'part']),
      ['differs refunded 15.00 0.00 --refunded 15.00'],
    ],
    [
      'an amount above the authorized one is not explained as a release',
      payments(['ch_1', 110, 50, 'Paid', 'part']),
      ['differs captured 110.00 60.00 --captured 110.00', 'differs refunded 50.00 0.00 --refunded 50.00'],
    ],
    [
      'a cancelled hold counts as nothing captured or refunded',
      payments(['ch_held', 100, 100, 'Canceled', 'held'], ['ch_1', 100, 0, 'Paid', 'lost']),
      [],
    ],
    [
      "a dispute that is lost in part matches Stripe's whole disputed amount",
      payments(['ch_1', 100, 0, 'Paid', 'lost', 100, 'lost']),
      [],
    ],
    [
      'a won dispute differs if the order has it as lost',
      payments(['ch_1', 100, 0, 'Paid', 'lost', 100, 'won']),
      ['differs chargedBack 0.00 60.00 --dispute dp_1 --state won'],
    ],
  ])('%s', async (_, rows, expected) => {
    expect(await inShort(rows)).toEqual(expected);
  });

  test('a missing id gets a hint if payhook has it in another place', async () => {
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

describe('in a seeded history with events dropped and amounts changed,', () => {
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

  /** Gives the events that payhook receives for an order, after its fault. Their amounts are in cents. */
  function eventsOf({ fault, captured, refunds, disputed }, build) {
    const cents = (amount, what) => 100 * amount + Number(fault === what);
    const refundEvents = refunds.map((amount, n) =>
      build.refund(n, n === 0 ? cents(amount, 'refunded') : 100 * amount),
    );
    if (fault === 'all') return [];
    return [
      build.capture(cents(captured, 'captured')),
      ...refundEvents.slice(Number(fault === 'refund')),
      ...(disputed && fault !== 'chargeback' ? [build.dispute(900)] : []),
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
      truth.flatMap((order) => eventsOf(order, atAdyen(order.id))),
    );
    await deliver(
      'stripe',
      truth.flatMap((order) => eventsOf(order, atStripe(order.id))),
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
    const reported = (await findings(rows, options)).map(
      ({ result, orderId, reference }) => `${/h\d+/.exec(orderId ?? reference)} ${result}`,
    );
    const wrong = truth.filter(({ fault }) => fault !== 'none' && fault !== unseen);
    expect(reported).toEqual(wrong.map(({ id, fault }) => `${id} ${fault === 'all' ? 'missing' : 'differs'}`));
  });
});
