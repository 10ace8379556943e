import { eximpe } from '../support/payloads';
import { read } from '../support/reading';
import { amendedOrder, capturedTotal, eximpePayment, eximpeRefund, expectOrderFrom } from './events';
import { capture, causesOf, fact, setRefunded } from './facts';

const verification = (verification_status, payment_id = 'PAY1') =>
  eximpe.event('VERIFICATION_NEEDED', { order_id: 'o', payment_id, verification_status }, 30);
const EXPIRED = verification('EXPIRED');
const PAID = eximpePayment(1500);
const PAID_UNKNOWN = eximpePayment(null);
const SECOND_PAYMENT = eximpePayment(500, { payment_id: 'PAY2' });
const refundOf = (payment, amount) => eximpe.refunded([eximpe.entry('o', 'R1', amount, payment)], 40);
const refundedTotal = (amount, more) => ({ sets: 'refunded', amount, currency: 'INR', ...more });

const gone = (totals) => ({ status: 'refunded', anomalies: [], totals: { INR: { refundPending: '0.00', ...totals } } });
const ALL_BACK = gone({ refunded: '1500.00', net: '0.00' });

describe("when EximPe's verification expires,", () => {
  test.each([
    ['no refund event', []],
    ['a repeat of the event', [verification('expired')]],
    ['a refund event for all of it', [eximpeRefund(1500)]],
    ['a refund event for a part', [eximpeRefund(400)]],
    ['a pending refund', [eximpe.refundIs('INITIATED', eximpe.entry('o', 'R1', 1500), 40)]],
    ['a failed refund', [eximpe.refundFailed([eximpe.entry('o', 'R1', 1500)], 40)]],
  ])('the payment goes back exactly once beside %s', (_, more) => {
    expectOrderFrom('eximpe', [PAID, EXPIRED, ...more], ALL_BACK);
  });

  test("the money that no refund event covers is listed under the payment's id", () => {
    const refunds = [
      { id: 'PAY1', state: 'refunded', amount: '1100.00' },
      { id: 'R1', amount: '400.00' },
    ];
    expectOrderFrom('eximpe', [PAID, EXPIRED, eximpeRefund(400)], { refunds });
    expectOrderFrom('eximpe', [PAID, EXPIRED, eximpeRefund(1500)], { refunds: [{ id: 'R1' }] });
  });

  test('an order whose amount was never reported is refunded too, with no anomaly', () => {
    const listed = { ...gone({ net: null }), refunds: [{ id: 'PAY1', amount: null }] };
    expectOrderFrom('eximpe', [EXPIRED], listed);
    expectOrderFrom('eximpe', [PAID_UNKNOWN, EXPIRED], listed);
    expectOrderFrom('eximpe', [PAID_UNKNOWN, EXPIRED, eximpeRefund(400)], {
      ...gone({ net: null }),
      refunds: [{ id: 'R1' }],
    });
  });

  test('an amended captured total goes back whole, whether it was set before or after', () => {
    expect(amendedOrder([PAID_UNKNOWN], [capturedTotal('1500.00')], [EXPIRED])).toMatchObject(ALL_BACK);
    expect(amendedOrder([eximpePayment(9), EXPIRED], [capturedTotal('1500.00')])).toMatchObject(ALL_BACK);
  });

  test('refunds of more than was paid are still flagged', () => {
    expectOrderFrom('eximpe', [PAID, EXPIRED, eximpeRefund(1600)], { anomalies: ['over_refunded'] });
  });

  test.each([
    ['no refund', [], '500.00'],
    ['a refund of the expired payment', [refundOf({ payment_id: 'PAY1' }, 1500)], '500.00'],
    ["the same in a refund's other shape", [refundOf({ payment_request_id: 'PAY1' }, 1500)], '500.00'],
    ['a refund of the other payment', [refundOf({ payment_id: 'PAY2' }, 100)], '400.00'],
  ])('another payment of the order stays, beside %s', (_, more, net) => {
    const expected = { status: 'partially_refunded', totals: { INR: { net } } };
    expectOrderFrom('eximpe', [PAID, SECOND_PAYMENT, EXPIRED, ...more], expected);
  });

  test('an amended total of two payments loses all but the payment that stays', () => {
    const order = amendedOrder([PAID_UNKNOWN, SECOND_PAYMENT], [capturedTotal('2000.00')], [EXPIRED]);
    expect(order.totals.INR).toMatchObject({ refunded: '1500.00', net: '500.00' });
  });

  test('beside another payment, a reported amount goes back whatever total is amended', () => {
    const order = amendedOrder([PAID, SECOND_PAYMENT], [capturedTotal('1800.00')], [EXPIRED]);
    expect(order.totals.INR).toMatchObject({ refunded: '1500.00', net: '300.00' });
  });

  test.each([
    ['was never reported', []],
    ['has no amount', [eximpePayment(null, { payment_id: 'PAY3' })]],
  ])('if a second expired payment %s, an amended total gives the amount of both', (_, third) => {
    const after = [EXPIRED, verification('EXPIRED', 'PAY3')];
    const order = amendedOrder([PAID, SECOND_PAYMENT, ...third], [capturedTotal('2200.00')], after);
    expect(order.totals.INR).toMatchObject({ refunded: '1700.00', net: '500.00' });
  });

  test('two expired payments are listed under the same id in any order of arrival', () => {
    const bodies = [PAID, SECOND_PAYMENT, EXPIRED, verification('EXPIRED', 'PAY2')];
    expectOrderFrom('eximpe', bodies, { status: 'refunded', refunds: [{ id: 'PAY1', amount: '2000.00' }] });
  });

  test('a fill cannot lower what went back', () => {
    const fill = refundedTotal('100.00', { file: 'digest' });
    expect(amendedOrder([PAID, EXPIRED], [fill])).toMatchObject(ALL_BACK);
    expect(amendedOrder([PAID], [fill], [EXPIRED])).toMatchObject(ALL_BACK);
  });

  test('an operator who has seen the expiry can say that the money stayed', () => {
    const kept = { status: 'paid', anomalies: [], totals: { INR: { net: '1500.00' } } };
    expect(amendedOrder([PAID, EXPIRED], [refundedTotal('0.00')])).toMatchObject(kept);
  });

  test('a refunded total that was set earlier is contradicted, unless it covers all', () => {
    const anomaliesAfter = (payment, amount) => amendedOrder([payment], [refundedTotal(amount)], [EXPIRED]).anomalies;
    expect(anomaliesAfter(PAID, '100.00')).toEqual(['contradicted']);
    expect(anomaliesAfter(PAID_UNKNOWN, '0.00')).toEqual(['contradicted']);
    expect(anomaliesAfter(PAID, '1500.00')).toEqual([]);
  });

  test('a review of that contradiction stores the id of the payment', () => {
    const facts = [capture(1, 9), setRefunded(1), fact('payment_returned', 2, null, { id: 'C1' })];
    expect(causesOf(facts)).toEqual(['contradicted payment returned since the amendment C1']);
  });

  test('the event is still only logged, and one that names no payment is quarantined', () => {
    expect(read('eximpe', EXPIRED).outcome).toBe('logged');
    expect(read('eximpe', verification('EXPIRED', null))).toMatchObject({
      outcome: 'quarantined',
      reason: 'data.payment_id is missing',
    });
  });
});

test.each(['ACTION_REQUIRED', 'IN_REVIEW', 'VERIFIED', null])(
  'the verification status %s changes no order',
  (status) => {
    expect(read('eximpe', verification(status))).toMatchObject({
      outcome: 'logged',
      orders: [{ orderId: 'o', facts: [] }],
    });
  },
);
