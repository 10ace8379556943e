import { acme, acmeDescription } from '../support/acme';
import { adyen, paddle, razorpay, STRIPE_VERSIONS, square, stripe } from '../support/more-payloads';
import { amountOf, CHARGED_BACK, DISPUTED, dispute, PAID, partly, pending, reader, stories } from './storytelling';

// Released holds, part-won disputes, reversed chargebacks and slow debits, each in every order of arrival.

const [s, old] = [stripe('o'), stripe('o', STRIPE_VERSIONS.old)];
const withObject = (event, more) => ({ ...event, data: { object: { ...event.data.object, ...more } } });
const PART = 'paid: captured 60.00';
const UNDER_WAY = { processing: true };

describe("Stripe's refunds", () => {
  stories(reader('stripe'), [
    [
      "an old call's release at a current endpoint",
      [s.captured(2, 6000, 4000), s.refund(2, 'succeeded', 4000)],
      PART,
      { refunds: [] },
    ],
    ['one that is dated a moment after the capture', [s.captured(2, 6000, 4000), s.refund(5, 'succeeded', 4000)], PART],
    [
      'a later refund of the same amount is no release',
      [s.captured(2, 6000, 4000), s.refund(60, 'succeeded', 4000, 're_2')],
      'partially_refunded: captured 60.00, refunded 40.00',
    ],
    [
      "a current call's refund at an old endpoint",
      [old.captured(2, 6000), old.refundedSoFar(60, 6000, 1500)],
      'partially_refunded: captured 60.00, refunded 15.00',
      { refunds: [{ id: 'ch_1', amount: '15.00' }] },
    ],
    ['a hold that an old call cancels', [s.authorized(1), s.refund(2, 'succeeded', 10_000), s.canceled(2)], 'voided'],
    ['one that expires', [s.authorized(1), s.refund(2, 'succeeded', 10_000), s.expired(2)], 'voided'],
    [
      "an expired attempt's release beside a captured one",
      [s.expired(1, 'ch_0'), withObject(s.refund(1, 'succeeded', 10_000), { charge: 'ch_0' }), s.paid(2)],
      PAID,
    ],
    ['only the total arrives', [s.refundedSoFar(3, 10_000, 10_000)], 'refunded: captured 100.00, refunded 100.00'],
    [
      'two versions overlap',
      [
        old.refund(3, 'succeeded', 3000),
        s.refund(3, 'succeeded', 3000),
        old.refundedSoFar(3, 10_000, 3000),
        s.refundedSoFar(3, 10_000, 3000),
      ],
      partly('30.00'),
      { refunds: [{ id: 're_1' }] },
    ],
    [
      'a pending refund stands in the total',
      [old.refundedSoFar(3, 10_000, 3000), old.refund(3, 'pending', 3000)],
      pending('30.00'),
    ],
    [
      'and fails with no new total',
      [old.refundedSoFar(3, 10_000, 3000), old.refund(9, 'failed', 3000, 're_1', 3)],
      PAID,
    ],
    [
      'one that failed before the total is not in it',
      [s.refund(4, 'failed', 3000, 're_1', 3), s.refundedSoFar(5, 10_000, 3000)],
      partly('30.00'),
    ],
    [
      'one that failed in its second is',
      [s.refund(5, 'failed', 3000, 're_1', 3), s.refundedSoFar(5, 10_000, 3000)],
      PAID,
    ],
    [
      'unless the total before shows that it has left',
      [s.refundedSoFar(3, 10_000, 5500), s.refund(5, 'failed', 1500, 're_2', 3), s.updated(5, 10_000, 4000)],
      partly('40.00'),
    ],
    [
      'the intent shows a capture in full',
      [old.succeeded(1, 10_000), old.refund(3, 'succeeded', 3000)],
      partly('30.00'),
    ],
    [
      'a refund between two captures',
      [s.updated(1, 4000), s.refund(2, 'succeeded', 1000), s.captured(3, 7000, 1000)],
      'partially_refunded: captured 70.00, refunded 10.00',
    ],
    ['more is captured than was held', [old.captured(2, 11_000)], 'paid: captured 110.00'],
    ['until the capture is told, a current total is passed over', [s.refundedSoFar(3, 6000, 4000)], PART],
    ['and an old single refund', [old.succeeded(2, 6000), old.refund(2, 'succeeded', 4000)], PART],
    ['amount_captured is null', [withObject(old.authorized(1), { amount_captured: null })], 'authorized'],
  ]);
});

describe("Stripe's disputes", () => {
  const lost = (chargedBack, returned) => [
    `charged_back: captured 100.00${chargedBack}`,
    dispute('lost', { returned }),
  ];
  stories(reader('stripe'), [
    ['lost in part', [s.paid(1), s.booked(3, 'lost', [-10_000, 4000])], ...lost(', chargedBack 60.00', '40.00')],
    [
      'the longer list of one second counts',
      [s.paid(1), s.booked(3, 'lost', [-10_000]), s.booked(3, 'under_review', [-10_000, 4000])],
      ...lost(', chargedBack 60.00', '40.00'),
    ],
    ['it costs no less than nothing', [s.paid(1), s.booked(3, 'lost', [-9000, 9500])], ...lost('', '100.00')],
    [
      'and no more than its amount',
      [s.paid(1), s.booked(3, 'lost', [-10_000, 1, -10_000])],
      ...lost(', chargedBack 100.00', '0.00'),
    ],
    ['nothing came back, in any currency', [s.paid(1), s.booked(3, 'lost', [-9100], 'gbp')], CHARGED_BACK],
    [
      'something came back in another',
      [s.paid(1), s.booked(3, 'lost', [-9100, 3000], 'gbp')],
      `${CHARGED_BACK}, contradicted`,
    ],
    [
      'a won one returns nothing',
      [s.paid(1), s.booked(3, 'won', [-9100, 9100], 'gbp')],
      PAID,
      dispute('won', { returned: '0.00' }),
    ],
    ['won, and then lost', [s.paid(1), s.booked(3, 'won', [-10_000, 10_000]), s.dispute(4, 'lost')], CHARGED_BACK],
  ]);
});

describe('a payment under way', () => {
  const [refunded, cancelled] = ['pending', 'canceled'].map((status, n) =>
    withObject(s.refund(3 + n, status, 10_000), { charge: 'py_1' }),
  );
  const q = square('o');
  stories(reader('stripe'), [
    ['is not told without the setting', [s.declined(1), s.debited(2), s.processing(2)], 'failed'],
    ['is refunded, and then bounces', [refunded, cancelled, s.declined(4, 'py_1')], 'failed'],
    ['a failed refund alone still implies a payment', [cancelled], 'paid'],
  ]);
  stories(reader('stripe', UNDER_WAY), [
    ['follows a decline', [s.declined(1), s.debited(2), s.processing(2)], 'authorized', UNDER_WAY],
    ['has a refund that is cancelled', [s.processing(2), refunded, cancelled], 'authorized', UNDER_WAY],
    ['bounces', [s.processing(2), s.declined(9, 'py_1')], 'failed', { processing: false }],
    ['arrives', [s.processing(2), s.succeeded(9, 10_000)], PAID, { processing: false }],
    ['beside a real hold', [s.authorized(1), s.processing(2)], 'authorized', { processing: false }],
  ]);
  stories(reader('square', UNDER_WAY), [
    ['at Square', [q.payment(1, 'PENDING')], 'authorized', UNDER_WAY],
    ['and is cancelled', [q.payment(1, 'PENDING'), q.refund(2, 'FAILED', 1), q.payment(2, 'CANCELED')], 'voided'],
  ]);
  stories(reader('acme', UNDER_WAY), [['at a description', [acme('processing', 'o', 5)], 'authorized', UNDER_WAY]]);
  stories(reader('acme'), [['and there too only with the setting', [acme('processing', 'o', 5)], 'no order']]);
});

describe('Paddle', () => {
  const p = paddle('o');
  const taken = (second, number, total) => p.adjusted(second, 'chargeback', 'approved', total, number);
  const back = (second, number, total) => p.adjusted(second, 'chargeback_reverse', 'approved', total, number);
  const states = (...all) => ({ disputes: all.map((state) => ({ state })) });
  stories(reader('paddle'), [
    ['a chargeback is reversed', [p.completed(1), taken(2), back(3), back(9)], PAID, dispute('won')],
    ['in its own second', [p.completed(1), taken(2), back(2)], PAID],
    [
      'a warning is',
      [
        p.completed(1),
        p.adjusted(2, 'chargeback_warning', 'approved'),
        p.adjusted(3, 'chargeback_warning_reverse', 'approved'),
      ],
      PAID,
    ],
    [
      'a second chargeback stays',
      [p.completed(1), taken(2, 1), back(3), taken(4, 2)],
      CHARGED_BACK,
      states('won', 'lost'),
    ],
    [
      'the latest of two is reversed',
      [p.completed(1), taken(2, 1), taken(3, 2), back(4)],
      CHARGED_BACK,
      states('lost', 'won'),
    ],
    ['both are', [p.completed(1), taken(2, 1), taken(3, 2), back(4, 1), back(5, 2)], PAID],
    [
      'one that is told twice is used up',
      [p.completed(1), taken(2, 1), taken(3, 2), p.readjusted(4, 'chargeback', 'reversed', undefined, 1), back(4)],
      CHARGED_BACK,
      states('won', 'lost'),
    ],
    [
      'a later dispute that is won takes no reversal back',
      [p.completed(1), taken(2, 1), back(3), taken(4, 2), p.readjusted(5, 'chargeback', 'reversed', undefined, 2)],
      PAID,
    ],
    ['a reversal of another amount', [p.completed(1), taken(2), back(3, 1, '4000')], `${CHARGED_BACK}, contradicted`],
    ['one from before the chargeback', [p.completed(1), back(2), taken(3)], `${CHARGED_BACK}, contradicted`],
    ['one whose chargeback never came', [back(2)], 'paid: contradicted'],
    ['a change of card', [p.cardChanged(1)], 'no order'],
  ]);
});

describe('Razorpay', () => {
  const r = razorpay('o');
  stories(reader('razorpay'), [
    [
      'an accepted fraud alert is repaid once',
      [r.captured(1), r.dispute(2, 'lost', 'fraud'), r.refund(3, 'processed', 10_000)],
      'refunded: captured 100.00, refunded 100.00',
      dispute('closed'),
    ],
    ['one with a deduction is lost', [r.captured(1), r.dispute(2, 'lost', 'fraud', 10_000)], CHARGED_BACK],
  ]);
});

describe('Adyen', () => {
  const a = adyen('o');
  const by = (paymentMethod) => a.authorised(1, 10_000, { paymentMethod });
  const adjusted = (second, value) => a.change(`A${second}`)('AUTHORISATION_ADJUSTMENT', second, value);
  const chargeback = (additionalData) => a.change('D')('CHARGEBACK', 3, 10_000, { additionalData });
  stories(reader('adyen', { captureByMethod: { Klarna: 'manual', klarna_paynow: 'automatic' } }), [
    ['a method that is captured later', [by('klarna')], 'authorized'],
    ['one that starts with it', [by('klarna_account')], 'authorized'],
    ['the longest key counts', [by('klarna_paynow')], PAID],
    ['one that only starts with its letters', [by('klarnax')], PAID],
    ['an offer is closed', [a.change('o')('OFFER_CLOSED', 2, 1, { originalReference: undefined })], 'voided'],
    [
      'an implied capture follows an adjustment',
      [by('visa'), adjusted(2, 12_000), adjusted(3, 8000)],
      'paid: captured 80.00',
    ],
    ['also where the authorisation is retried', [adjusted(2, 8000), a.authorised(9)], 'paid: captured 80.00'],
    ['a chargeback that can be defended', [by('visa'), chargeback({ defendable: 'true' })], DISPUTED],
    ['its status comes first', [by('visa'), chargeback({ defendable: 'true', disputeStatus: 'Lost' })], CHARGED_BACK],
  ]);
  stories(reader('adyen', { capture: 'manual', captureByMethod: { blik: 'automatic' } }), [
    ['a method that is captured at once', [by('blik')], PAID],
  ]);
});

describe('a description', () => {
  const undated = reader('acme', {}, acmeDescription('acme', { time: undefined }));
  const [lost, won, reversed] = ['lost', 'won', 'reversed'].map((step, n) => acme(`dispute_${step}`, 'o', 5, n));
  stories(undated, [
    [
      'with no time cannot tell won from lost',
      [lost, won],
      'charged_back: chargedBack 5.00, conflicting_dispute_outcomes',
    ],
    ['but a reversal follows its dispute', [lost, reversed], 'paid', dispute('won')],
  ]);

  test.each([
    ['XOF', 10_000, '100'],
    ['XOF', 10_050, '100.5'],
    ['USD', 10_000, '100.00'],
    ['USDT', 10_000, '0.010000'],
  ])('has its own decimals: %s %d is %s', (currency, sum, amount) => {
    const read = reader('acme', {}, acmeDescription('acme', { units: 'minor', exponents: { XOF: 2, USDT: 6 } }));
    expect(amountOf(read(acme('capture', 'o', sum, 1, { currency })))).toBe(amount);
  });

  test("takes the source's currency where a rule names none", () => {
    const rules = acmeDescription().rules.map((rule) =>
      rule.effect === 'capture' ? { ...rule, currency: undefined } : rule,
    );
    const read = reader('acme', { currency: 'JPY' }, acmeDescription('acme', { rules }));
    expect(['capture', 'refund'].map((kind) => read(acme(kind, 'o', 5)).orders[0].facts[0].currency)).toEqual([
      'JPY',
      'USD',
    ]);
  });

  test.each([[{ type: 'list.0.kind' }], [{ id: ['none', 'list.0.kind'] }]])(
    'quarantines a batch, and counts the entry that %j names',
    (paths) => {
      const read = reader('acme', {}, acmeDescription('acme', paths));
      const [one, two] = [1, 2].map((count) =>
        read({ ...acme('capture', 'o', 5), list: Array(count).fill({ kind: 'capture' }) }),
      );
      expect([one.outcome, two.outcome, two.reason]).toEqual([
        'applied',
        'quarantined',
        'list is a batch of 2, of which a description reads only one',
      ]);
      expect(two.orders).toEqual(one.orders);
    },
  );
});
