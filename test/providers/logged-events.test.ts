import { normalize } from '../../lambda/providers/kit/normalize';
import { acme } from '../support/acme';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import { bodyOf, reader, sourceFor } from './scenarios';

// An event that changes no money is only logged. It still lists the orders that it is about.

const ofStripe = (type, object) => ({ ...stripe('').paid(1), type, data: { object } });
const ofRazorpay = (event, name, entity) => ({ event, created_at: 1780272000, payload: { [name]: { entity } } });
const ofPaddle = (event_type, data) => ({ ...paddle('').completed(1), event_type, data });

test.each([
  ['stripe', ofStripe('payment_intent.created', { object: 'payment_intent', id: 'pi_1' }), ['pi_1']],
  ['stripe', ofStripe('charge.pending', { object: 'charge', id: 'ch_1', payment_intent: 'pi_1' }), ['pi_1']],
  ['stripe', ofStripe('charge.pending', { object: 'charge', id: 'ch_1', payment_intent: null }), ['ch_1']],
  ['stripe', ofStripe('review.opened', { object: 'review', charge: 'ch_1', payment_intent: null }), ['ch_1']],
  ['stripe', ofStripe('review.opened', { object: 'review', payment_intent: { id: 'pi_1' } }), ['pi_1']],
  [
    'stripe',
    { id: 'evt', object: 'v2.core.event', type: 'v1.x', related_object: { type: 'payment_intent', id: 'pi_1' } },
    ['pi_1'],
  ],
  ['stripe', ofStripe('customer.created', { object: 'customer', id: 'cus_1' }), []],
  ['adyen', adyen('P').change('P')('PENDING', 1, 5, { originalReference: undefined }), ['P']],
  ['adyen', adyen('P').change('N')('NOTIFICATION_OF_FRAUD', 1), ['P']],
  ['adyen', adyen('').change('report.csv')('REPORT_AVAILABLE', 1), []],
  ['razorpay', { ...razorpay('order_1').captured(1, { order_id: 'SHOP-1' }), event: 'payment.pending' }, ['order_1']],
  ['razorpay', ofRazorpay('order.created', 'order', { id: 'order_1' }), ['order_1']],
  ['razorpay', ofRazorpay('payment_link.expired', 'payment_link', { id: 'plink_1', order_id: 'order_1' }), ['order_1']],
  ['paddle', ofPaddle('transaction.created', { id: 'txn_1' }), ['txn_1']],
  ['paddle', paddle('txn_1').adjusted(1, 'credit', 'approved'), ['txn_1']],
  ['paddle', ofPaddle('customer.created', { id: 'ctm_1' }), []],
  ['square', square('P').payment(1, 'PENDING'), ['P']],
  ['square', square('P').refund(1, 'UNHEARD_OF', 5), ['P']],
  ['acme', acme('note', 'A', 1), ['A']],
])('a logged event of %s lists the order that it is about, if it has one (%#)', (provider, content, orderIds) => {
  const { outcome, orders } = normalize(sourceFor(provider), bodyOf(content));
  expect([outcome, orders]).toEqual(['logged', orderIds.map((orderId) => ({ orderId, facts: [] }))]);
});

test('an Adyen batch also lists the order of an item that changes nothing', () => {
  const bodies = [adyen('A').authorised(1), adyen('B').change('N')('NOTIFICATION_OF_FRAUD', 1)];
  const batch = { notificationItems: bodies.flatMap(({ notificationItems }) => notificationItems) };
  expect(normalize(sourceFor('adyen'), bodyOf(batch)).orders.map(({ orderId }) => orderId)).toEqual(['A', 'B']);
});

test.each([
  ['stripe', stripe('o').paid(1), { livemode: false }],
  ['adyen', adyen('o').authorised(1), { live: 'false' }],
])(
  'with `live` set, a test event of %s at a live source is logged, and a live one at a test source is quarantined',
  (provider, body, asTest) => {
    const outcomes = (live) => [body, { ...body, ...asTest }].map((each) => reader(provider, { live })(each).outcome);
    expect([undefined, true, false].map(outcomes)).toEqual([
      ['applied', 'applied'],
      ['applied', 'logged'],
      ['quarantined', 'applied'],
    ]);
  },
);

describe('at Stripe,', () => {
  const s = stripe('o');
  const read = reader('stripe');
  const paid = s.paid(1);

  test.each([
    ['a thin event', { object: 'v2.core.event', id: 'evt_1', type: 'charge.succeeded', created: timeAt(1) }],
    ['a pending charge', { ...paid, type: 'charge.pending' }],
    ['a session with no reference', s.checkedOut(1, null)],
    ['a session with no payment intent', stripe(null).checkedOut(1, 'A8')],
    ['a refund of no charge', { ...s.refund(1, 'succeeded', 1), data: { object: { id: 're_1' } } }],
  ])('%s is only logged', (_, body) => {
    expect(read(body).outcome).toBe('logged');
  });

  test('an event that gives only aliases is logged, as it was in version 0.2', () => {
    const events = [s.invoicePaid(1, 'in_1'), s.checkedOut(1, null), s.checkedOut(1, '77')].map(reader('stripe'));
    expect(events.map(({ outcome }) => outcome)).toEqual(['logged', 'logged', 'applied']);
  });
});
