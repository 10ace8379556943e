import { acme, acmeDescription } from '../support/acme';
import { razorpay, square, stripe } from '../support/more-payloads';
import { PAID, reader, testScenarios } from './scenarios';
import { withObject } from './stripe-events';

describe('at Stripe,', () => {
  const s = stripe('o');
  const paid = s.paid(1);

  testScenarios(reader('stripe'), [
    [
      "the reference comes from the payment's metadata, and not from a refund's",
      [s.paid(1, { order_id: 'A7' }), s.refund(2, 'failed', 1)],
      PAID,
      { reference: 'A7' },
    ],
    ['a Checkout Session gives the reference', [paid, s.checkedOut(1, 'A8')], PAID, { reference: 'A8' }],
    [
      "a later session's client_reference_id does not replace the order number in the metadata",
      [s.paid(1, { order_id: '1002' }), s.checkedOut(2, 'customer 77')],
      PAID,
      { reference: '1002', aliases: ['ch_1', 'cs_1', 'customer 77'] },
    ],
    [
      "a later session's client_reference_id is the reference if the metadata has none",
      [s.paid(1), s.checkedOut(2, '77')],
      PAID,
      { reference: '77' },
    ],
    ['a declined charge is no alias', [s.declined(1, 'ch_0'), s.paid(2)], PAID, { aliases: ['ch_1'] }],
    [
      'a paid invoice is an alias',
      [s.succeeded(1, 10_000), s.invoicePaid(2, 'in_1')],
      PAID,
      { aliases: ['ch_1', 'in_1'] },
    ],
    [
      'the invoice of a charge is an alias',
      [withObject(s.paid(1), { invoice: 'in_2' })],
      PAID,
      { aliases: ['ch_1', 'in_2'] },
    ],
    ['aliases alone create no order', [s.invoicePaid(1, 'in_1'), s.checkedOut(1, null)], 'no order'],
  ]);

  test('referenceKey chooses the key of the metadata that has the reference', () => {
    const { orders } = reader('stripe', { referenceKey: 'cart' })(s.paid(1, { order_id: 'A', cart: 'B' }));
    expect(orders[0].facts).toMatchObject([{ reference: 'B' }]);
  });
});

describe('at Razorpay,', () => {
  const [r, declined] = [razorpay('o'), razorpay('o', 'pay_0')];
  const paid = r.captured(1);
  const partlyPaidLink = { ...r.linkPaid(2, 'link 5'), event: 'payment_link.partially_paid' };

  testScenarios(reader('razorpay'), [
    ["the payment's notes give the reference", [r.captured(1, { order_id: 'A9' })], PAID, { reference: 'A9' }],
    [
      'the notes take precedence over a later receipt',
      [declined.failed(0), r.captured(1, { order_id: '1002' }), r.orderPaid(2, 'receipt')],
      PAID,
      { reference: '1002', aliases: ['pay_1'] },
    ],
    ['a paid payment link gives its reference', [paid, r.linkPaid(1, 'A8')], PAID, { reference: 'A8' }],
    ['a partly paid payment link gives its reference', [r.captured(1), partlyPaidLink], PAID, { reference: 'link 5' }],
  ]);
});

describe('at Square,', () => {
  const paid = square('o').payment(1, 'COMPLETED');

  testScenarios(reader('square'), [
    [
      "a payment's order_id is an alias, and a refund's is not",
      [paid, square('o').refund(2, 'FAILED', 1)],
      PAID,
      { aliases: ['link'] },
    ],
  ]);
});

describe('at a described provider,', () => {
  const rules = acmeDescription().rules.map((rule) => ({ ...rule, alias: 'data.cart' }));

  testScenarios(reader('acme', {}, acmeDescription('acme', { rules })), [
    ['a rule can give an alias', [acme('capture', 'o', 100, 1, { cart: 7 })], PAID, { aliases: ['7'] }],
  ]);
});
