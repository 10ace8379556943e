import { adyen } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import { amountOf, PAID, partlyRefunded, reader, testScenarios } from './scenarios';

const a = adyen('o');
const read = reader('adyen');
const [c1, c2, r1, other] = ['C1', 'C2', 'R1', 'X1'].map(a.change);
const auth = a.authorised(1);
const REJECTED = { success: 'false' };

describe('at Adyen,', () => {
  const action = (what) => ({ additionalData: { 'modification.action': what } });

  testScenarios(read, [
    ['an authorisation implies its capture', [auth, a.authorised(9)], PAID, { reference: 'SHOP:1' }],
    [
      'a refund of part of an implied capture is a partial refund',
      [auth, r1('REFUND', 2, 3000, { merchantReference: 'RF-1' })],
      partlyRefunded('30.00'),
      { reference: 'SHOP:1' },
    ],
    ['a refused authorisation makes the order failed', [a.authorised(1, 10_000, REJECTED)], 'failed'],
    ['an authorisation of zero, which only checks a card, creates no order', [a.authorised(1, 0)], 'no order'],
    ['an explicit capture replaces the implied one', [auth, c1('CAPTURE', 2, 6000)], 'paid: captured 60.00'],
    ['a failed capture replaces the implied one', [auth, c1('CAPTURE_FAILED', 2)], 'failed'],
    ...['CANCELLATION', 'TECHNICAL_CANCEL', 'EXPIRE'].map((code) => [
      `${code} voids an implied capture`,
      [auth, other(code, 2)],
      'voided',
    ]),
    [
      'a CANCEL_OR_REFUND that cancels voids the order',
      [auth, other('CANCEL_OR_REFUND', 2, 10_000, action('cancel'))],
      'voided',
    ],
    [
      'a CANCEL_OR_REFUND that refunds makes the order refunded',
      [auth, other('CANCEL_OR_REFUND', 2, 10_000, action('refund'))],
      'refunded: captured 100.00, refunded 100.00',
    ],
    [
      'rejected modifications change nothing',
      [auth, c1('CAPTURE', 2, 1, REJECTED), other('CANCELLATION', 3, 1, REJECTED)],
      PAID,
    ],
    ...[2, 9].map((second) => [
      `a refund that fails in second 2 overrides a success in second ${second}`,
      [auth, r1('REFUND_FAILED', 2, 3000), r1('REFUND', second, 3000)],
      PAID,
      { refunds: [{ id: 'R1', state: 'failed' }] },
    ]),
    [
      'a reversed refund overrides a success with a later date',
      [auth, r1('REFUNDED_REVERSED', 3, 3000), r1('REFUND', 9, 3000)],
      PAID,
      { refunds: [{ state: 'reversed' }] },
    ],
  ]);

  test.each([
    ['CLP', '100'],
    ['ISK', '100'],
    ['CVE', '10000.00'],
    ['IDR', '10000.00'],
    ['JPY', '10000'],
  ])('an amount of 10000 in %s is read as %s', (currency, amount) => {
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

  test('each item of a body counts, also after an item that is only logged', () => {
    const items = [other('NOTIFICATION_OF_FRAUD', 1), auth, adyen('p').change('R')('REFUND', 2)];
    const { orders } = read({ notificationItems: items.flatMap((body) => body.notificationItems) });
    expect(orders).toMatchObject([
      { orderId: 'o', facts: [{ kind: 'authorization', at: timeAt(1) }, { kind: 'capture' }] },
      { orderId: 'p', facts: [{ kind: 'refund' }] },
    ]);
  });
});

describe('at Adyen with manual capture,', () => {
  const failed = [auth, c1('CAPTURE', 2), c1('CAPTURE_FAILED', 3)];

  testScenarios(reader('adyen', { capture: 'manual' }), [
    [
      'an authorisation is only a hold, and an adjustment changes its amount',
      [auth, other('AUTHORISATION_ADJUSTMENT', 2, 12_000)],
      'authorized',
      { authorized: { amount: '120.00' } },
    ],
    ['partial captures add up', [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 4000), c1('CAPTURE', 9, 6000)], PAID],
    [
      'partial captures that exceed the hold are flagged',
      [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 5000)],
      'paid: captured 110.00, multiple_captures',
    ],
    [
      'an expiry ends only the uncaptured rest',
      [auth, c1('CAPTURE', 2, 6000), other('EXPIRE', 3)],
      'paid: captured 60.00',
    ],
    ['a capture that fails makes the order failed', failed, 'failed'],
    [
      'only the other capture counts if one of two fails',
      [auth, c1('CAPTURE', 2, 6000), c2('CAPTURE', 3, 4000), c1('CAPTURE_FAILED', 4, 6000)],
      'paid: captured 40.00',
    ],
    ['a retry with a later date does not restore a failed capture', [...failed, c1('CAPTURE', 9)], 'failed'],
    ['a recapture restores a failed capture', [...failed, a.recaptured(4, 'C1')], PAID],
    [
      'an automatic recapture restores a failed capture',
      [...failed, a.recaptured(4, 'C1', 10_000, 'Transaction Auto-recaptured')],
      PAID,
    ],
    [
      'a recapture is undone if the capture fails again',
      [...failed, a.recaptured(4, 'C1'), c1('CAPTURE_FAILED', 5)],
      'failed',
    ],
    ['a rejected refund does not make the order paid', [auth, r1('REFUND', 2, 3000, REJECTED)], 'authorized'],
  ]);
});

describe('at Adyen with captureByMethod,', () => {
  const authorisedBy = (paymentMethod) => a.authorised(1, 10_000, { paymentMethod });
  const adjusted = (second, value) => a.change(`A${second}`)('AUTHORISATION_ADJUSTMENT', second, value);

  testScenarios(reader('adyen', { captureByMethod: { Klarna: 'manual', klarna_paynow: 'automatic' } }), [
    ['a payment method that is set to manual is only authorized', [authorisedBy('klarna')], 'authorized'],
    [
      'a key also matches a method that starts with the key and an underscore',
      [authorisedBy('klarna_account')],
      'authorized',
    ],
    ['the longest matching key counts', [authorisedBy('klarna_paynow')], PAID],
    ['a key does not match a method that only starts with the same letters', [authorisedBy('klarnax')], PAID],
    [
      'a closed offer voids the order',
      [a.change('o')('OFFER_CLOSED', 2, 1, { originalReference: undefined })],
      'voided',
    ],
    [
      'an implied capture has the amount of the latest adjustment',
      [authorisedBy('visa'), adjusted(2, 12_000), adjusted(3, 8000)],
      'paid: captured 80.00',
    ],
    [
      'an implied capture keeps the adjusted amount if the authorisation is retried',
      [adjusted(2, 8000), a.authorised(9)],
      'paid: captured 80.00',
    ],
  ]);

  testScenarios(reader('adyen', { capture: 'manual', captureByMethod: { blik: 'automatic' } }), [
    [
      'a payment method that is set to automatic is paid although the source captures manually',
      [authorisedBy('blik')],
      PAID,
    ],
  ]);
});
