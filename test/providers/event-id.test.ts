import { adyen, paddle, razorpay, stripe } from '../support/more-payloads';
import { ebp, eximpe } from '../support/payloads';
import { read } from '../support/reading';

// Stored events are deduplicated by these ids for ever. Each is the first half of the SHA-256, by Python's hashlib,
// of the text that docs/architecture.md gives. If this test fails, fix the code and not the test.
test.each([
  [
    'ebp',
    '{"eventType":"payment_captured","eventTime":"2026-06-01","data":{"orderNo":"A1","currencyCode":"EUR","capturedAmount":"100"}}',
    '46cc1fb6c7fa2b9663ad3089aa940bdd',
  ],
  [
    'eximpe',
    '{"event_type":"PAYMENT_SETTLED","version":"1","sequence_number":"s-1","data":{"n":1.50}}',
    'b449c77f801bba28b99456198dc86d8b',
  ],
  [
    'eximpe',
    '{"event_type":"DISPUTE_UPDATED","event_time":"2026-06-01","order_id":"A1"}',
    'a0868272a9dd671f4d4139b86070cd94',
  ],
  ['eximbay', '{"type":"CHARGEBACK","data":{"transaction_id":"T1"}}', 'c2c798c8feacbbc3c7ca1427e425c542'],
  ['eximbay', '{"rescode":"0000","type":"payout","data":["\\uac00"]}', 'abdfe2602eb5c982023ad1ef5b624f94'],
  ['ebp', '{oops', '68b0f146c8e4d56ba57fa9e01185c3a3'],
  ['stripe', '{"id":"evt_1","type":"customer.created","pending_webhooks":2}', 'ea9a86c06f1f420cd9f688d07aaade6b'],
  [
    'adyen',
    '{"notificationItems":[{"NotificationRequestItem":{"pspReference":"P1","eventCode":"OFFER_CLOSED"}}],"live":"false"}',
    '6759e11b5ce903828d2dd63e3b50295e',
  ],
  ['razorpay', '{"event":"payment.downtime.started","created_at":1780272000}', '1f8cc4426d124f5fdac859751c995cc9'],
  [
    'paddle',
    '{"event_id":"evt_1","event_type":"price.created","notification_id":"ntf_1"}',
    'afba2105ec6d3c03b318c2c0dd66fb75',
  ],
  ['square', '{"event_id":"e-1","type":"order.created"}', '2886ae1c5c569e486d6a7b8611dc247e'],
  ['square', '{"type":"order.created","n":1}', '7bcfcba3170834e3a6e8b59d3d684754'],
])('the id of the %s body %s never changes', (provider, body, id) => {
  expect(read(provider, body).id).toBe(id);
});

test("an event's id depends on its type, key and data, and not on the envelope's time", () => {
  const body = eximpe.paid('o', 5);
  const idWith = (changes) => read('eximpe', { ...body, ...changes }).id;
  expect(idWith({ event_time: '2027-01-01 00:00:00', version: '3' })).toBe(idWith({}));
  const others = [
    {},
    { event_type: 'PAYMENT_FAILED' },
    { sequence_number: 'x' },
    { data: { ...body.data, amount: 6 } },
  ];
  expect(new Set(others.map(idWith)).size).toBe(4);
});

test('order numbers that a float would merge give different event ids', () => {
  const idOf = (orderNo) => read('ebp', JSON.stringify(ebp.captured('#', 1)).replace('"#"', orderNo)).id;
  expect(idOf('9007199254740993')).not.toBe(idOf('9007199254740992'));
});

test.each([
  ['stripe', stripe('o').paid(1), { pending_webhooks: 7 }, { id: 'evt_2' }],
  ['paddle', paddle('o').completed(1), { notification_id: 'ntf_2' }, { event_id: 'evt_2' }],
  ['razorpay', razorpay('o').dispute(1, 'created'), {}, { created_at: 1_780_272_002 }],
  ['adyen', adyen('o').authorised(1), {}, adyen('o').authorised(2)],
])('at %s, a retry has the same id and another event has a different id', (provider, body, retry, another) => {
  const idWith = (changes) => read(provider, JSON.stringify({ ...body, ...changes }, null, 2)).id;
  expect(idWith(retry)).toBe(read(provider, body).id);
  expect(idWith(another)).not.toBe(idWith({}));
});
