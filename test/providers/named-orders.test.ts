import { normalize } from '../../lambda/providers/kit/normalize';
import { looksLikeEvent } from '../../lambda/providers/kit/signature-marks';
import { sourceOf } from '../../lambda/providers/source';
import { acme, acmeDescription } from '../support/acme';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe, toBytes } from '../support/payloads';

const sourceFor = (provider) => sourceOf(provider, { provider }, { descriptions: { acme: acmeDescription() } });
const bodyOf = (content) => ({ bytes: toBytes(content), charset: null });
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
])('a logged event of %s names its order (%#)', (provider, content, orderIds) => {
  const { outcome, orders } = normalize(sourceFor(provider), bodyOf(content));
  expect([outcome, orders]).toEqual(['logged', orderIds.map((orderId) => ({ orderId, facts: [] }))]);
});

test('a batch names the order of an item that changes nothing', () => {
  const bodies = [adyen('A').authorised(1), adyen('B').change('N')('NOTIFICATION_OF_FRAUD', 1)];
  const batch = { notificationItems: bodies.flatMap(({ notificationItems }) => notificationItems) };
  expect(normalize(sourceFor('adyen'), bodyOf(batch)).orders.map(({ orderId }) => orderId)).toEqual(['A', 'B']);
});

test.each([
  ['ebp', ebp.captured('A', 'unreadable')],
  ['eximpe', eximpe.event('MERCHANT_APPROVED', {})],
  ['eximbay', eximbay.chargeback('A')],
  ['eximbay', { type: 'payout', data: null }],
  ['stripe', ofStripe('customer.created', {})],
  ['adyen', adyen('P').authorised(1)],
  ['acme', acme('capture', 'A', 1)],
])("an event of %s is told from a scanner's request without its signature (%#)", (provider, content) => {
  const scanners = ['', 'a=1', '{}', '[]', { type: 'x', kind: 'x', eventType: 'x', event_type: 'x' }, { order_id: 1 }];
  const found = [content, ...scanners].map((each) => looksLikeEvent(sourceFor(provider), bodyOf(each)));
  expect(found).toEqual([true, ...scanners.map(() => false)]);
});
