import { acme, acmeDescription } from '../support/acme';
import { razorpay, square, stripe } from '../support/more-payloads';
import { PAID, reader, stories } from './storytelling';

// References and aliases, in every order of arrival.

const s = stripe('o');
const withObject = (event, more) => ({ ...event, data: { object: { ...event.data.object, ...more } } });

describe('Stripe', () => {
  stories(reader('stripe'), [
    [
      "a later session's customer id does not replace the order number",
      [s.paid(1, { order_id: '1002' }), s.checkedOut(2, 'customer 77')],
      PAID,
      { reference: '1002', aliases: ['ch_1', 'cs_1', 'customer 77'] },
    ],
    ['but serves where there is none', [s.paid(1), s.checkedOut(2, '77')], PAID, { reference: '77' }],
    ['a declined charge is no alias', [s.declined(1, 'ch_0'), s.paid(2)], PAID, { aliases: ['ch_1'] }],
    ['an invoice is', [s.succeeded(1, 10_000), s.invoicePaid(2, 'in_1')], PAID, { aliases: ['ch_1', 'in_1'] }],
    ['also on the charge', [withObject(s.paid(1), { invoice: 'in_2' })], PAID, { aliases: ['ch_1', 'in_2'] }],
    ['names make no order', [s.invoicePaid(1, 'in_1'), s.checkedOut(1, null)], 'no order'],
  ]);

  test('what 0.2 only logged is still logged', () => {
    const events = [s.invoicePaid(1, 'in_1'), s.checkedOut(1, null), s.checkedOut(1, '77')].map(reader('stripe'));
    expect(events.map(({ outcome }) => outcome)).toEqual(['logged', 'logged', 'applied']);
  });
});

describe('Razorpay', () => {
  const [r, declined] = [razorpay('o'), razorpay('o', 'pay_0')];
  const partly = { ...r.linkPaid(2, 'link 5'), event: 'payment_link.partially_paid' };
  stories(reader('razorpay'), [
    [
      'the notes come before a later receipt',
      [declined.failed(0), r.captured(1, { order_id: '1002' }), r.orderPaid(2, 'receipt')],
      PAID,
      { reference: '1002', aliases: ['pay_1'] },
    ],
    ['a part-paid link gives its reference', [r.captured(1), partly], PAID, { reference: 'link 5' }],
  ]);
});

describe('Square and a description', () => {
  const paid = square('o').payment(1, 'COMPLETED');
  stories(reader('square'), [
    [
      "a payment's order_id is an alias, and a refund's is not",
      [paid, square('o').refund(2, 'FAILED', 1)],
      PAID,
      { aliases: ['link'] },
    ],
  ]);
  const rules = acmeDescription().rules.map((rule) => ({ ...rule, alias: 'data.cart' }));
  stories(reader('acme', {}, acmeDescription('acme', { rules })), [
    ['a rule has an alias', [acme('capture', 'o', 100, 1, { cart: 7 })], PAID, { aliases: ['7'] }],
  ]);
});
