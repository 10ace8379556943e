import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';
import { acme, acmeDescription } from '../support/acme';
import { adyen, paddle, razorpay, STRIPE_VERSIONS, square, stripe } from '../support/more-payloads';
import { timeAt, toBytes } from '../support/payloads';
import { permutations } from '../support/reading';

// Whole stories of one order. Each is told in the provider's order of time, and checked in every order of arrival.

function reader(provider, settings = {}, description = acmeDescription()) {
  const source = sourceOf(provider, { provider, ...settings }, { descriptions: { acme: description } });
  return (body) => normalize(source, { bytes: toBytes(body), charset: null });
}

/** As in `paid: captured 100.00, multiple_captures`: the status, the totals that are not zero, and the anomalies. */
function summary(order) {
  if (!order) return 'no order';
  const sums = Object.values(order.totals).flatMap(({ net: _, ...totals }) =>
    Object.entries(totals).flatMap(([name, amount]) => (Number(amount) > 0 ? `${name} ${amount}` : [])),
  );
  return [order.status, [...sums, ...order.anomalies].join(', ')].filter(Boolean).join(': ');
}

function stories(read, rows) {
  test.each(rows.map(([title, bodies, expected, more = {}]) => ({ title, bodies, expected, more })))(
    '$title',
    ({ bodies, expected, more }) => {
      const events = bodies.map(read);
      expect(events.flatMap(({ reason }) => reason ?? [])).toEqual([]);
      expect([...new Set(events.flatMap(({ orders }) => orders.map(({ orderId }) => orderId)))]).toEqual(['o']);
      const fold = (some) => foldOrder(some.flatMap(({ orders }) => orders.flatMap(({ facts }) => facts)));
      const order = fold(events);
      expect(summary(order)).toBe(expected);
      expect(order ?? {}).toMatchObject(more);
      const endings = permutations(events).map((sequence) => JSON.stringify(fold([...sequence, sequence[0]])));
      expect([...new Set(endings)]).toEqual([JSON.stringify(order)]);
    },
  );
}

const PAID = 'paid: captured 100.00';
const DISPUTED = 'disputed: captured 100.00, disputed 100.00';
const CHARGED_BACK = 'charged_back: captured 100.00, chargedBack 100.00';
const partly = (amount) => `partially_refunded: captured 100.00, refunded ${amount}`;
const pending = (amount) => `refund_in_progress: captured 100.00, refundPending ${amount}`;
const dispute = (state, more) => ({ disputes: [{ state, ...more }] });
const amountOf = (event) => event.orders[0].facts[0].amount;

describe('Stripe', () => {
  const [s, read] = [stripe('o'), reader('stripe')];
  const paid = s.paid(1);

  stories(read, [
    ['a charge and its intent tell of one capture', [paid, s.succeeded(1, 10_000), s.updated(5, 10_000)], PAID],
    ['a hold', [s.authorized(1), s.capturable(1, 10_000)], 'authorized', { authorized: { amount: '100.00' } }],
    ['a hold of a part', [s.authorized(1, 'ch_1', 7000)], 'authorized', { authorized: { amount: '70.00' } }],
    [
      'part of a hold is captured',
      [s.authorized(1), s.captured(2, 6000), s.succeeded(2, 6000)],
      'paid: captured 60.00',
    ],
    [
      'captures are running totals',
      [
        s.authorized(1),
        s.captured(2, 3000),
        s.capturable(2, 7000, 3000),
        s.captured(3, 10_000),
        s.succeeded(3, 10_000),
      ],
      PAID,
      { authorized: { amount: '100.00' } },
    ],
    ['two totals in one second', [s.capturable(2, 7000, 3000), s.capturable(2, 2000, 8000)], 'paid: captured 80.00'],
    ['a decline', [s.declined(1), s.failed(1, 'ch_1')], 'failed'],
    ['a decline and a hold in one second', [s.declined(1, 'ch_0'), s.failed(1, 'ch_0'), s.authorized(1)], 'authorized'],
    ['a failure ends its own attempt', [s.capturable(1, 10_000), s.failed(2, 'ch_1')], 'failed'],
    ['one that names no attempt ends all', [s.authorized(1), s.bounced(2)], 'failed'],
    ['an expiry ends only its own', [s.authorized(1, 'ch_0'), s.authorized(2), s.expired(3, 'ch_0')], 'authorized'],
    ['a cancelled intent ends all', [s.authorized(1, 'ch_0'), s.authorized(2), s.canceled(3)], 'voided'],
    ["another attempt's failure casts no doubt", [paid, s.declined(2, 'ch_0')], PAID],
    ['a capture stands against its own', [paid, s.declined(2)], `${PAID}, contradicted`],
    ['and against a void', [s.authorized(1), s.captured(2, 10_000), s.expired(3)], `${PAID}, contradicted`],
    [
      'a running total is not added to single refunds',
      [paid, s.refund(2, 'succeeded', 3000), s.refundedSoFar(2, 10_000, 3000), s.refund(3, 'succeeded', 500, 're_2')],
      partly('35.00'),
    ],
    ['a refund is pending', [paid, s.refund(2, 'pending', 3000)], pending('30.00')],
    ['a refund fails later', [paid, s.refund(2, 'succeeded', 3000), s.refund(9, 'failed', 3000)], PAID],
    ['or in the same second', [paid, s.refund(2, 'succeeded', 3000), s.refund(2, 'canceled', 3000)], PAID],
    [
      'the bank returns it',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'requires_action', 3000)],
      pending('30.00'),
    ],
    [
      'and it goes out again',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'requires_action', 3000), s.refund(4, 'succeeded', 3000)],
      partly('30.00'),
    ],
    [
      'a plain pending reopens nothing',
      [paid, s.refund(2, 'succeeded', 3000), s.refund(3, 'pending', 3000)],
      partly('30.00'),
    ],
    [
      'a late win',
      [paid, s.dispute(2, 'needs_response'), s.dispute(3, 'lost'), s.dispute(4, 'won')],
      PAID,
      dispute('won'),
    ],
    ['an appeal after a loss', [paid, s.dispute(3, 'lost'), s.dispute(4, 'appeal_under_review')], DISPUTED],
    ['a loss beats a win of its second', [paid, s.dispute(3, 'lost'), s.dispute(3, 'won')], CHARGED_BACK],
    [
      'an inquiry escalates, with an earlier deadline',
      [paid, s.dispute(2, 'warning_needs_response'), s.dispute(3, 'needs_response', 10_000, 'dp_1', 800)],
      DISPUTED,
      dispute('open', { providerStatus: 'NEEDS_RESPONSE', respondBy: timeAt(800), reason: 'fraudulent' }),
    ],
    [
      'an inquiry closes',
      [paid, s.dispute(2, 'warning_under_review'), s.dispute(2, 'warning_closed', 10_000, 'dp_1', 0)],
      PAID,
      dispute('closed', { respondBy: null }),
    ],
    [
      'two disputes and a refund exceed the charge',
      [paid, s.refund(2, 'succeeded', 3000), s.dispute(3, 'lost', 4000), s.dispute(4, 'under_review', 5000, 'dp_2')],
      'charged_back: captured 100.00, refunded 30.00, disputed 50.00, chargedBack 40.00, over_returned',
      { totals: { EUR: { net: '30.00' } } },
    ],
    [
      "the reference is not a refund's",
      [s.paid(1, { order_id: 'A7' }), s.refund(2, 'failed', 1)],
      PAID,
      { reference: 'A7' },
    ],
    ['Checkout gives the reference', [paid, s.checkedOut(1, 'A8')], PAID, { reference: 'A8' }],
    ['a completed session is no payment', [s.checkedOut(1, 'A8')], 'no order'],
  ]);

  describe.each([STRIPE_VERSIONS.old, STRIPE_VERSIONS.older])('at version %s', (version) => {
    const old = stripe('o', version);
    const partCaptured = [old.authorized(1), old.captured(2, 6000, 4000), old.refund(2, 'succeeded', 4000)];

    stories(read, [
      ['the rest of a hold is no refund', [...partCaptured, old.refundedSoFar(2, 6000, 4000)], 'paid: captured 60.00'],
      [
        'what is refunded beyond it is',
        [...partCaptured, old.refundedSoFar(3, 6000, 5500), old.refund(3, 'succeeded', 1500, 're_2')],
        'partially_refunded: captured 60.00, refunded 15.00',
      ],
      ['the total is never below zero', [old.authorized(1), old.captured(2, 6000)], 'paid: captured 60.00'],
      [
        'a cancelled hold is no refund',
        [old.authorized(1), old.refundedSoFar(2, 0, 10_000), old.refund(2, 'succeeded', 10_000), old.canceled(2)],
        'voided',
      ],
      ['the charge alone says that it was released', [old.authorized(1), old.refundedSoFar(2, 0, 10_000)], 'voided'],
      [
        'the larger total of one second stands',
        [old.refundedSoFar(2, 10_000, 1000), old.refundedSoFar(2, 10_000, 3000)],
        partly('30.00'),
      ],
      [
        'a total can fall',
        [old.paid(1), old.refundedSoFar(2, 10_000, 3000), old.updated(3, 10_000, 1000)],
        partly('10.00'),
      ],
      [
        "a failed charge's total does not count",
        [old.refundedSoFar(2, 10_000, 3000), old.declined(3, 'ch_0')],
        partly('30.00'),
      ],
      [
        'after an upgrade, only later refunds are added',
        [
          old.refundedSoFar(2, 10_000, 3000),
          s.refund(3, 'succeeded', 3000, 're_1', 2),
          s.refund(4, 'succeeded', 500, 're_2'),
          s.refundedSoFar(4, 10_000, 3500),
        ],
        partly('35.00'),
      ],
    ]);
  });

  test('without an intent, the charge is the order', () => {
    const legacy = stripe(null);
    const bodies = [legacy.paid(1), legacy.refund(2, 'succeeded', 1), legacy.dispute(3, 'won')];
    expect(bodies.map((body) => read(body).orders[0].orderId)).toEqual(['ch_1', 'ch_1', 'ch_1']);
  });

  test('referenceKey names the metadata', () => {
    const { orders } = reader('stripe', { referenceKey: 'cart' })(s.paid(1, { order_id: 'A', cart: 'B' }));
    expect(orders[0].facts).toMatchObject([{ reference: 'B' }]);
  });

  test.each([
    ['isk', '100'],
    ['ugx', '100'],
    ['mga', '10000.00'],
    ['jpy', '10000'],
    ['huf', '100.00'],
    ['kwd', '10.000'],
  ])('10000 %s is %s', (currency, amount) => {
    expect(amountOf(read(stripe('o', undefined, currency).paid(1)))).toBe(amount);
  });

  test.each([
    ['a thin event', { object: 'v2.core.event', id: 'evt_1', type: 'charge.succeeded', created: timeAt(1) }],
    ['a pending charge', { ...paid, type: 'charge.pending' }],
    ['a session with no reference', s.checkedOut(1, null)],
    ['a session with no intent', stripe(null).checkedOut(1, 'A8')],
    ['a refund of no charge', { ...s.refund(1, 'succeeded', 1), data: { object: { id: 're_1' } } }],
  ])('%s is only logged', (_, body) => {
    expect(read(body).outcome).toBe('logged');
  });

  test('an unknown status is quarantined', () => {
    expect(read(s.dispute(1, 'novel')).reason).toBe('data.object.status is not a dispute status we know');
  });
});

describe('Adyen', () => {
  const [a, read] = [adyen('o'), reader('adyen')];
  const [c1, c2, r1, other] = ['C1', 'C2', 'R1', 'X1'].map(a.change);
  const auth = a.authorised(1);
  const REJECTED = { success: 'false' };
  const action = (what) => ({ additionalData: { 'modification.action': what } });
  const d = a.dispute;
  const chargeback = d('CHARGEBACK', 3, 'Undefended');

  stories(read, [
    ['an authorisation implies its capture', [auth, a.authorised(9)], PAID, { reference: 'SHOP:1' }],
    [
      'so a partial refund is partial',
      [auth, r1('REFUND', 2, 3000, { merchantReference: 'RF-1' })],
      partly('30.00'),
      { reference: 'SHOP:1' },
    ],
    ['a refused one', [a.authorised(1, 10_000, REJECTED)], 'failed'],
    ['a check of a card, for nothing, is no payment', [a.authorised(1, 0)], 'no order'],
    ['an explicit capture replaces the implied one', [auth, c1('CAPTURE', 2, 6000)], 'paid: captured 60.00'],
    ['so does a failed one', [auth, c1('CAPTURE_FAILED', 2)], 'failed'],
    ...['CANCELLATION', 'TECHNICAL_CANCEL', 'EXPIRE'].map((code) => [`and ${code}`, [auth, other(code, 2)], 'voided']),
    ['a reversal that cancels', [auth, other('CANCEL_OR_REFUND', 2, 10_000, action('cancel'))], 'voided'],
    [
      'one that refunds',
      [auth, other('CANCEL_OR_REFUND', 2, 10_000, action('refund'))],
      'refunded: captured 100.00, refunded 100.00',
    ],
    [
      'rejected modifications change nothing',
      [auth, c1('CAPTURE', 2, 1, REJECTED), other('CANCELLATION', 3, 1, REJECTED)],
      PAID,
    ],
    ...[2, 9].map((second) => [
      `a failed refund beats a success dated ${second}`,
      [auth, r1('REFUND_FAILED', 2, 3000), r1('REFUND', second, 3000)],
      PAID,
      { refunds: [{ id: 'R1', state: 'failed' }] },
    ]),
    [
      'a reversed refund',
      [auth, r1('REFUNDED_REVERSED', 3, 3000), r1('REFUND', 9, 3000)],
      PAID,
      { refunds: [{ state: 'reversed' }] },
    ],
    [
      'a chargeback that can be defended',
      [auth, d('NOTIFICATION_OF_CHARGEBACK', 2), chargeback],
      DISPUTED,
      dispute('open', { providerStatus: 'CHARGEBACK', respondBy: timeAt(900), reason: '10.4' }),
    ],
    ['one that cannot', [auth, d('CHARGEBACK', 3), d('NOTIFICATION_OF_CHARGEBACK', 9)], CHARGED_BACK],
    [
      'lost, then reversed',
      [auth, d('CHARGEBACK', 3, 'Lost'), d('CHARGEBACK_REVERSED', 4), d('CHARGEBACK', 9, 'Lost')],
      PAID,
      dispute('won'),
    ],
    [
      'won, then pre-arbitration',
      [auth, chargeback, d('PREARBITRATION_OPEN', 5), d('CHARGEBACK_REVERSED', 9)],
      DISPUTED,
    ],
    ['a second chargeback', [auth, chargeback, d('CHARGEBACK_REVERSED', 4), d('SECOND_CHARGEBACK', 5)], CHARGED_BACK],
    ['the issuer withdraws', [auth, d('PREARBITRATION_OPEN', 5), d('PREARBITRATION_ISSUER_WITHDRAWN', 6, 'Won')], PAID],
    [
      'arbitration is the last stage',
      [auth, d('SCHEME_ARBITRATION', 6), d('SCHEME_ARBITRATION_WON', 7), d('PREARBITRATION_LOST', 9)],
      PAID,
    ],
    [
      'a request for information expires',
      [auth, d('REQUEST_FOR_INFORMATION', 3, 'Expired'), d('REQUEST_FOR_INFORMATION', 9)],
      PAID,
      dispute('closed'),
    ],
    ['and a chargeback follows', [auth, d('REQUEST_FOR_INFORMATION', 2, 'Expired'), chargeback], DISPUTED],
    [
      'an answered request expires',
      [auth, d('REQUEST_FOR_INFORMATION', 2), d('INFORMATION_SUPPLIED', 3), d('REQUEST_FOR_INFORMATION', 4, 'Expired')],
      PAID,
      dispute('closed'),
    ],
    [
      'an answer to a request hides no later stage',
      [auth, d('REQUEST_FOR_INFORMATION', 2), d('INFORMATION_SUPPLIED', 3), d('NOTIFICATION_OF_CHARGEBACK', 4)],
      DISPUTED,
      dispute('open', { providerStatus: 'NOTIFICATION_OF_CHARGEBACK' }),
    ],
    [
      'a defence is not outranked by a retry of its chargeback',
      [auth, chargeback, d('INFORMATION_SUPPLIED', 4), d('CHARGEBACK', 9, 'Undefended')],
      DISPUTED,
      dispute('open', { providerStatus: 'INFORMATION_SUPPLIED' }),
    ],
    [
      'nor is the end of the time to defend',
      [auth, chargeback, d('DISPUTE_DEFENSE_PERIOD_ENDED', 4), d('CHARGEBACK', 9, 'Undefended')],
      CHARGED_BACK,
    ],
    [
      'which hides no reversal',
      [auth, chargeback, d('CHARGEBACK_REVERSED', 5), d('DISPUTE_DEFENSE_PERIOD_ENDED', 9)],
      PAID,
    ],
    [
      'and also ends a pre-arbitration',
      [auth, d('CHARGEBACK_REVERSED', 4), d('PREARBITRATION_OPEN', 5), d('DISPUTE_DEFENSE_PERIOD_ENDED', 6)],
      CHARGED_BACK,
    ],
    [
      "the issuer's time runs out",
      [auth, chargeback, d('INFORMATION_SUPPLIED', 4), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 5)],
      PAID,
    ],
    [
      'in pre-arbitration too',
      [auth, d('PREARBITRATION_DECLINED', 5), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 6)],
      PAID,
    ],
    [
      'which hides no second chargeback',
      [auth, d('SECOND_CHARGEBACK', 5), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 9)],
      CHARGED_BACK,
    ],
    [
      'a dispute in another currency',
      [auth, adyen('o', 'USD').dispute('CHARGEBACK', 3)],
      `${CHARGED_BACK}, currency_mismatch`,
    ],
  ]);

  describe('with manual capture', () => {
    const failed = [auth, c1('CAPTURE', 2), c1('CAPTURE_FAILED', 3)];

    stories(reader('adyen', { capture: 'manual' }), [
      [
        'an authorisation is a hold',
        [auth, other('AUTHORISATION_ADJUSTMENT', 2, 12_000)],
        'authorized',
        { authorized: { amount: '120.00' } },
      ],
      ['partial captures add up', [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 4000), c1('CAPTURE', 9, 6000)], PAID],
      [
        'past the hold they are flagged',
        [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 5000)],
        'paid: captured 110.00, multiple_captures',
      ],
      ['an expiry ends only the rest', [auth, c1('CAPTURE', 2, 6000), other('EXPIRE', 3)], 'paid: captured 60.00'],
      ['a capture fails', failed, 'failed'],
      [
        'one of two fails',
        [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 4000), c1('CAPTURE_FAILED', 4, 6000)],
        'paid: captured 40.00',
      ],
      ['a retry with a later date does not bring it back', [...failed, c1('CAPTURE', 9)], 'failed'],
      ['a recapture does', [...failed, a.recaptured(4, 'C1')], PAID],
      ['an automatic one too', [...failed, a.recaptured(4, 'C1', 10_000, 'Transaction Auto-recaptured')], PAID],
      ['until it fails again', [...failed, a.recaptured(4, 'C1'), c1('CAPTURE_FAILED', 5)], 'failed'],
      ['a rejected refund does not make it paid', [auth, r1('REFUND', 2, 3000, REJECTED)], 'authorized'],
    ]);
  });

  test.each([
    ['CLP', '100'],
    ['ISK', '100'],
    ['CVE', '10000.00'],
    ['IDR', '10000.00'],
    ['JPY', '10000'],
  ])('10000 %s is %s', (currency, amount) => {
    expect(amountOf(read(adyen('o', currency).authorised(1)))).toBe(amount);
  });

  test.each([
    ...['CAPTURE', 'REFUND', 'CHARGEBACK_REVERSED'].map((code) => [
      code,
      { originalReference: '' },
      'originalReference is missing',
    ]),
    ['CANCEL_OR_REFUND', {}, 'additionalData["modification.action"] is missing'],
    ['REFUND', { success: 'maybe' }, 'success is neither true nor false'],
  ])('%s with %j is quarantined', (code, more, reason) => {
    expect(read(other(code, 1, 1, more)).reason).toBe(`notificationItems[0].NotificationRequestItem.${reason}`);
  });

  test('each item of a body counts, also after one that is only logged', () => {
    const items = [other('NOTIFICATION_OF_FRAUD', 1), auth, adyen('p').change('R')('REFUND', 2)];
    const { orders } = read({ notificationItems: items.flatMap((body) => body.notificationItems) });
    expect(orders).toMatchObject([
      { orderId: 'o', facts: [{ kind: 'authorization', at: timeAt(1) }, { kind: 'capture' }] },
      { orderId: 'p', facts: [{ kind: 'refund' }] },
    ]);
  });
});

test.each([
  ['stripe', stripe('o').paid(1), { livemode: false }],
  ['adyen', adyen('o').authorised(1), { live: 'false' }],
])('with live set, %s only logs events of the other mode', (provider, body, asTest) => {
  const outcomes = (live) => [body, { ...body, ...asTest }].map((each) => reader(provider, { live })(each).outcome);
  expect([undefined, true, false].map(outcomes)).toEqual([
    ['applied', 'applied'],
    ['applied', 'logged'],
    ['logged', 'applied'],
  ]);
});

describe('Razorpay', () => {
  const [r, second, read] = [razorpay('o'), razorpay('o', 'pay_2'), reader('razorpay')];
  const paid = r.captured(1);

  stories(read, [
    ['three events tell of one payment', [r.authorized(1), paid, r.orderPaid(1, 'A7')], PAID, { reference: 'A7' }],
    ['a payment link', [paid, r.linkPaid(1, 'A8')], PAID, { reference: 'A8' }],
    ['the notes', [r.captured(1, { order_id: 'A9' })], PAID, { reference: 'A9' }],
    ['`captured` alone is no capture', [r.authorized(1)], 'authorized'],
    ['a failure ends its own attempt', [r.authorized(1), r.failed(2)], 'failed'],
    ['and no other, later or in that second', [r.authorized(1), second.failed(1), second.failed(2)], 'authorized'],
    ['a failed payment is captured after all', [r.failed(1), r.authorized(2), r.captured(3)], PAID],
    ['a failure after its capture', [paid, r.failed(2)], `${PAID}, contradicted`],
    ['an uncaptured payment is refunded', [r.authorized(1), r.released(2)], 'voided'],
    ['which leaves another hold alive', [r.authorized(1), second.authorized(2), second.released(3)], 'authorized'],
    ['and a paid order paid', [r.authorized(1), paid, second.authorized(2), second.released(3)], PAID, { refunds: [] }],
    ['unless that payment was captured', [paid, r.released(2)], 'refunded: captured 100.00, refunded 100.00'],
    [
      'refunds add up, without their running total',
      [paid, r.refund(2, 'pending', 3000), r.refund(3, 'processed', 3000), r.refund(4, 'processed', 500, 'rfnd_2')],
      partly('35.00'),
    ],
    ['a pending refund', [paid, r.refund(2, 'pending', 3000)], pending('30.00')],
    ['processed and failed in one second', [paid, r.refund(2, 'processed', 3000), r.refund(2, 'failed', 3000)], PAID],
    ['won, then pre-arbitration', [paid, r.dispute(3, 'won'), r.dispute(3, 'created', 'pre_arbitration')], DISPUTED],
    ['won, then lost', [paid, r.dispute(3, 'won'), r.dispute(4, 'lost', 'arbitration')], CHARGED_BACK],
    [
      'under review, then action required',
      [paid, r.dispute(2, 'created'), r.dispute(3, 'under_review'), r.dispute(4, 'action_required')],
      DISPUTED,
      dispute('open', { providerStatus: 'OPEN', respondBy: timeAt(900), reason: 'not_received' }),
    ],
    [
      'a fraud case closes',
      [paid, r.dispute(2, 'created', 'fraud'), r.dispute(3, 'closed', 'fraud')],
      PAID,
      dispute('closed'),
    ],
    [
      'a part is lost',
      [paid, r.dispute(2, 'created'), r.dispute(3, 'lost', 'chargeback', 4000)],
      'charged_back: captured 100.00, chargedBack 40.00',
    ],
    ['partial payments', [paid, razorpay('o', 'pay_2', 2500).captured(2)], 'paid: captured 125.00, multiple_captures'],
  ]);

  test('without an order, the payment is the order', () => {
    expect(read(razorpay(undefined).refund(1, 'processed', 1)).orders).toMatchObject([{ orderId: 'pay_1' }]);
  });

  test('the time may be inside the payload', () => {
    const { created_at, payload, ...rest } = r.refund(7, 'processed', 1);
    expect(read({ ...rest, payload: { ...payload, created_at } }).occurredAt).toBe(timeAt(7));
  });

  test('a capture whose payment is not captured is quarantined', () => {
    expect(read({ ...r.failed(1), event: 'payment.captured' }).reason).toMatch(/entity.status does not say/);
  });
});

describe('Paddle', () => {
  const p = paddle('o');
  const paid = p.completed(2);

  stories(reader('paddle'), [
    ['a second attempt pays', [p.failed(1), paid], PAID, { reference: 'SHOP-1' }],
    ['a transaction is cancelled', [p.failed(1), p.canceled(2)], 'voided'],
    ['a refund awaits approval', [paid, p.adjusted(3, 'refund', 'pending_approval', '3000')], pending('30.00')],
    [
      'and gets it',
      [paid, p.adjusted(3, 'refund', 'pending_approval', '3000'), p.readjusted(4, 'refund', 'approved', '3000')],
      partly('30.00'),
    ],
    ['or not', [paid, p.adjusted(3, 'refund', 'pending_approval'), p.readjusted(4, 'refund', 'rejected')], PAID],
    ['a credit moves no money', [paid, p.adjusted(3, 'credit', 'approved')], PAID],
    ...['chargeback', 'chargeback_warning'].flatMap((action) => [
      [`a ${action} takes the money`, [paid, p.adjusted(3, action, 'approved')], CHARGED_BACK],
      [
        `a ${action} is reversed`,
        [
          paid,
          p.adjusted(3, action, 'approved'),
          p.adjusted(4, `${action}_reverse`, 'approved'),
          p.readjusted(4, action, 'reversed'),
        ],
        PAID,
        dispute('won'),
      ],
    ]),
  ]);
});

describe('Square', () => {
  const q = square('o');
  const paid = q.payment(2, 'COMPLETED');

  stories(reader('square'), [
    ['a hold', [q.payment(1, 'PENDING'), q.payment(1, 'APPROVED')], 'authorized', { reference: 'SHOP-1' }],
    ['is cancelled', [q.payment(1, 'APPROVED'), q.payment(2, 'CANCELED')], 'voided'],
    ['or fails', [q.payment(1, 'APPROVED'), q.payment(2, 'FAILED')], 'failed'],
    [
      'a payment counts once, with its tip',
      [q.payment(1, 'APPROVED'), paid, q.payment(3, 'COMPLETED', 1500)],
      'paid: captured 115.00',
    ],
    [
      'a refund joins its payment',
      [paid, q.refund(3, 'PENDING', 3000), q.refund(4, 'COMPLETED', 3000), q.payment(4, 'COMPLETED')],
      partly('30.00'),
    ],
    ['a refund fails in its second', [paid, q.refund(3, 'COMPLETED', 3000), q.refund(3, 'FAILED', 3000)], PAID],
    [
      'an inquiry closes',
      [paid, q.dispute(3, 'INQUIRY_PROCESSING'), q.dispute(4, 'INQUIRY_CLOSED')],
      PAID,
      dispute('closed'),
    ],
    [
      'a dispute is open',
      [paid, q.dispute(3, 'EVIDENCE_REQUIRED')],
      DISPUTED,
      dispute('open', { respondBy: timeAt(900) }),
    ],
    ['accepted', [paid, q.dispute(3, 'EVIDENCE_REQUIRED'), q.dispute(4, 'ACCEPTED')], CHARGED_BACK],
    ['won late', [paid, q.dispute(3, 'LOST'), q.dispute(4, 'WON')], PAID],
  ]);
});

describe('a described provider', () => {
  const event = (kind, second, sum = 100, more = {}) => acme(kind, 'o', sum, second, more);
  const paid = event('capture', 2);

  stories(reader('acme'), [
    [
      'an authorization needs no amount',
      [event('void', 1), event('authorization', 2, null)],
      'authorized',
      { authorized: null },
    ],
    ['a failure of the captured payment', [paid, event('failure', 3, 100, { id: 'capture' })], `${PAID}, contradicted`],
    [
      'a running total of refunds has one id',
      [paid, event('refund', 3, 10), event('refund', 4, '25.5')],
      partly('25.50'),
    ],
    ['a reversal needs no amount', [paid, event('refund', 3, 10), event('refund_reversed', 3, null)], PAID],
    [
      'on a tie closed beats open',
      [paid, event('dispute_open', 3), event('dispute_closed', 3)],
      PAID,
      dispute('closed'),
    ],
    ['and won beats closed', [paid, event('dispute_won', 3), event('dispute_closed', 3)], PAID, dispute('won')],
    ['a case is reopened', [paid, event('dispute_won', 3), event('dispute_open', 4)], DISPUTED],
  ]);

  test('the first rule that holds applies, with the first path that is present', () => {
    const money = { order: ['ref', 'list.0.ref'], id: 'n', amount: 'sum', currency: 'in' };
    const rules = [
      { when: { kind: ['a', 'b'], ok: true, code: 0 }, effect: 'capture', ...money },
      { when: { kind: 'B' }, effect: 'failure', ...money },
    ];
    const read = reader('acme', {}, acmeDescription('acme', { rules, units: 'minor' }));
    const body = { kind: 'b', ok: 'TRUE', code: '0', ref: '', list: [{ ref: 7 }], n: 1, sum: 1250, in: 'usd' };
    expect(read(body).orders).toMatchObject([{ orderId: '7', facts: [{ kind: 'capture', amount: '12.50' }] }]);
    expect(read({ ...body, ok: false }).orders).toMatchObject([{ facts: [{ kind: 'failure' }] }]);
    expect(read({ ...body, kind: 'c' })).toMatchObject({ outcome: 'logged', orders: [{ orderId: '7', facts: [] }] });
    expect(read({ ...body, sum: null })).toMatchObject({ outcome: 'quarantined', reason: 'sum is missing' });
  });
});
