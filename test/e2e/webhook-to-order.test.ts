import { DECLINED, ebp, eximbay, eximpe, signatureHeaders, sums, timeAt } from '../support/payloads';
import { orderFrom, permutations } from '../support/reading';
import { useStack } from '../support/test-stack';

const stack = useStack();
let orders = 0;
const newOrder = () => `S-${++orders}`;
const YEN = { currencyCode: 'JPY', exponent: undefined };
const refund = (order, id, amount) => eximpe.entry(order, id, amount, { payment_request_id: 'PAY1' });

test.each([
  [
    'a capture in a currency without decimals or exponent',
    'ebp',
    (o) => [ebp.captured(o, '84000', 1, YEN)],
    { status: 'paid', totals: { JPY: sums('84000', '0', '0') }, anomalies: [] },
  ],
  [
    'a capture and a refund request',
    'ebp',
    (o) => [ebp.captured(o, '2500', 1), ebp.requested(o, 2500, 2)],
    { status: 'refund_in_progress', totals: { EUR: sums('25.00', '25.00', '0.00') }, anomalies: [] },
  ],
  [
    'a payment that goes from authorization to refund',
    'ebp',
    (o) => [ebp.authorized(o, 450, 1), ebp.captured(o, '450', 2), ebp.requested(o, 450, 3), ebp.refunded(o, 450, 4)],
    { status: 'refunded', totals: { EUR: sums('4.50', '0.00', '4.50') }, anomalies: [] },
  ],
  [
    'two equal partial refunds',
    'ebp',
    (o) => [ebp.captured(o, '8000', 1), ebp.refunded(o, 1500, 2), ebp.refunded(o, 1500, 3)],
    { status: 'partially_refunded', totals: { EUR: sums('80.00', '0.00', '30.00') } },
  ],
  [
    'an amount that a float cannot represent',
    'ebp',
    (o) => [ebp.captured(o, '12345678901234567891', 1)],
    { totals: { EUR: sums('123456789012345678.91', '0.00', '0.00') } },
  ],
  [
    'a refund, and a request dated after it',
    'ebp',
    (o) => [ebp.refunded(o, 600, 1), ebp.requested(o, 600, 9)],
    { status: 'refund_in_progress', totals: { EUR: sums(null, '6.00', '6.00') } },
  ],
  ['a declined capture', 'ebp', (o) => [ebp.captured(o, '600', 1, DECLINED)], { status: 'failed' }],
  [
    'a declined capture and a successful one',
    'ebp',
    (o) => [ebp.captured(o, '600', 2, DECLINED), ebp.captured(o, '600', 1)],
    { status: 'paid', totals: { EUR: sums('6.00', '0.00', '0.00') } },
  ],
  [
    'two currencies',
    'ebp',
    (o) => [ebp.captured(o, '900', 1, YEN), ebp.requested(o, 700, 2)],
    {
      status: 'refund_in_progress',
      totals: { JPY: sums('900', '0', '0'), EUR: sums(null, '7.00', '0.00') },
      anomalies: ['captured_amount_unknown', 'currency_mismatch'],
    },
  ],
  [
    'a refund of an unknown payment',
    'eximpe',
    (o) => [eximpe.refunded([refund(o, 'R1', 320)])],
    { status: 'refunded', totals: { INR: sums(null, '0.00', '320.00') }, anomalies: ['captured_amount_unknown'] },
  ],
  [
    'one refund that is reported twice',
    'eximpe',
    (o) => [eximpe.paid(o, 500), ...[1, 2].map((second) => eximpe.refunded([refund(o, 'R1', 125)], second))],
    { status: 'partially_refunded', totals: { INR: sums('500.00', '0.00', '125.00') } },
  ],
  [
    'a refund that is under way, fails and succeeds',
    'eximpe',
    (o) => [
      eximpe.refundIs('PROCESSING', refund(o, 'R1', 9), 1),
      eximpe.refundFailed([refund(o, 'R1', 9)], 2),
      eximpe.refunded([refund(o, 'R1', 9)], 3),
    ],
    { status: 'refunded', totals: { INR: sums(null, '0.00', '9.00') } },
  ],
  [
    'a dispute that is opened and lost',
    'eximpe',
    (o) => [eximpe.paid(o, 75), eximpe.dispute(o, 'NEW'), eximpe.dispute(o, 'CLOSED_CUSTOMER_FAVOUR')],
    { status: 'charged_back', disputes: [{ state: 'lost', amount: '75.00', currency: 'INR' }] },
  ],
  [
    'a chargeback with an unpublished status',
    'eximbay',
    (o) => [eximbay.chargeback(o, { chargeback_status: 'NOTIFIED' })],
    { status: 'disputed' },
  ],
])(
  'the order is correct for %s, folded in every sequence and delivered forwards and backwards',
  async (_, source, story, expected) => {
    for (const bodies of permutations(story('folded'))) expect(orderFrom(source, ...bodies)).toMatchObject(expected);
    const runs = ['forwards', 'backwards'].map(async (way) => {
      const orderId = newOrder();
      for (const body of way === 'forwards' ? story(orderId) : story(orderId).reverse())
        expect(await stack.deliver(source, body)).toMatchObject({ status: 'applied', orderIds: [orderId] });
      expect(await stack.order(source, orderId)).toMatchObject(expected);
    });
    await Promise.all(runs);
  },
);

test('an event is listed in the documented form', async () => {
  expect(await stack.deliver('eximpe', eximpe.paid('form', 1, 7))).toEqual({
    origin: 'webhook',
    id: expect.stringMatching(/^[0-9a-f]{32}$/),
    source: 'eximpe',
    type: 'PAYMENT_SUCCESSFUL',
    status: 'applied',
    receivedAt: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
    occurredAt: timeAt(7),
    orderIds: ['form'],
    reason: null,
  });
});

describe('deduplication:', () => {
  test.each([
    ['ebp', ebp.captured('retry', '350'), { totals: { EUR: { captured: '3.50' } }, version: 1 }],
    [
      'eximbay',
      eximbay.chargeback('retry'),
      { status: 'charged_back', disputes: [{ amount: '18.20', currency: 'USD' }], version: 1 },
    ],
  ])('a retry from %s with a new signature and other whitespace gets the first id', async (source, body, order) => {
    const { id } = await stack.deliver(source, body, { age: 90 });
    expect(await stack.post(source, JSON.stringify(body, null, 3))).toMatchObject({
      status: 200,
      result: 'duplicate',
      id,
    });
    expect(await stack.order(source, 'retry')).toMatchObject(order);
  });

  test('only one of twenty concurrent copies is accepted', async () => {
    const replies = await Promise.all(Array.from({ length: 20 }, () => stack.post('ebp', ebp.refunded('copies', 250))));
    expect(replies.map(({ result }) => result).sort()).toEqual(['accepted', ...Array(19).fill('duplicate')]);
    expect(new Set(replies.map(({ id }) => id)).size).toBe(1);
    await stack.processed(replies[0].id);
    expect((await stack.order('ebp', 'copies')).totals.EUR.refunded).toBe('2.50');
  });

  test('an EximPe sequence number that is reused for other data makes a separate event', async () => {
    const ids = [];
    for (const [second, id] of ['R1', 'R2', 'R2'].entries()) {
      ids.push(
        (
          await stack.deliver('eximpe', {
            ...eximpe.refunded([refund('reused', id, 6)], second),
            sequence_number: 'one',
          })
        ).id,
      );
    }
    expect([ids[0] === ids[1], ids[1] === ids[2]]).toEqual([false, true]);
    expect((await stack.order('eximpe', 'reused')).totals.INR.refunded).toBe('12.00');
  });

  test("a second event for the same refund does not raise the order's version", async () => {
    for (const second of [1, 2]) await stack.deliver('eximpe', eximpe.refunded([refund('retold', 'R1', 6)], second));
    expect((await stack.order('eximpe', 'retold')).version).toBe(1);
  });
});

describe('a batch of EximPe refunds', () => {
  test('can span several orders and both shapes of refund', async () => {
    const other = { order_id: 'span-b', payment_id: 'PAY2', refund_id: 'R3', refund_amount: 4.35, bank_arn: null };
    const event = await stack.deliver(
      'eximpe',
      eximpe.refunded([refund('span-a', 'R1', 0.7), refund('span-a', 'R2', 0.1), other]),
    );
    expect(event.orderIds).toEqual(['span-a', 'span-b']);
    expect((await stack.order('eximpe', 'span-a')).totals.INR.refunded).toBe('0.80');
    expect((await stack.order('eximpe', 'span-b')).totals.INR.refunded).toBe('4.35');
  });

  test('has its readable entries applied although another entry is unreadable', async () => {
    const reply = await stack.post('eximpe', eximpe.refunded([refund('bad', 'R1', -2), refund('good', 'R2', 2)]));
    expect(reply.result).toBe('quarantined');
    expect(await stack.processed(reply.id)).toMatchObject({
      status: 'quarantined',
      reason: 'data.refunds[0].amount is negative',
      orderIds: ['bad', 'good'],
    });
    expect(await stack.order('eximpe', 'bad')).toBeNull();
    expect((await stack.order('eximpe', 'good')).totals.INR.refunded).toBe('2.00');
  });
});

describe('verify accepts', () => {
  test('a signature in upper-case hex on a request with no content type', async () => {
    const body = ebp.captured('hex', '1', 0, { resultMessage: '승인 🎉' });
    const headers = signatureHeaders('ebp', body);
    await stack.deliver('ebp', body, {
      headers: { ...headers, 'x-webhook-signature': headers['x-webhook-signature'].toUpperCase() },
    });
    expect((await stack.order('ebp', 'hex')).status).toBe('paid');
  });

  test('an unsorted EximPe body whose sorted form was signed', async () => {
    const body =
      '{"sequence_number": "s", "event_type": "PAYMENT_SUCCESSFUL", "data": {"payment_id": "é", "order_id": "sorted", "amount": 40.0}}';
    const signed =
      '{"data":{"amount":40.0,"order_id":"sorted","payment_id":"\\u00e9"},"event_type":"PAYMENT_SUCCESSFUL","sequence_number":"s"}';
    const { id } = await stack.deliver('eximpe', body, { signed });
    expect((await stack.order('eximpe', 'sorted')).totals.INR.captured).toBe('40.00');
    expect((await stack.cli(['event', id, '--raw'])).stdout).toBe(body);
  });

  test('an Eximbay body with a newline after the signed text', async () => {
    const signed = eximbay.chargeback('newline');
    await stack.deliver('eximbay', `${JSON.stringify(signed)}\n`, { signed });
    expect((await stack.order('eximbay', 'newline')).status).toBe('charged_back');
  });

  test('a body in a declared charset, and keeps it byte for byte', async () => {
    const body = Buffer.from(JSON.stringify(eximbay.chargeback('caf\u00e9', { chargeback_reason: '' })), 'latin1');
    const headers = { 'content-type': 'application/json; charset="ISO-8859-1"', ...signatureHeaders('eximbay', body) };
    const { id, orderIds } = await stack.deliver('eximbay', body, { headers });
    expect(orderIds).toEqual(['café']);
    expect((await stack.cli(['event', id, '--raw'])).bytes.equals(body)).toBe(true);
  });
});

test('an order id sent as a 64-bit number keeps its digits', async () => {
  await stack.deliver('eximpe', JSON.stringify(eximpe.paid('#', 1)).replace('"#"', '18446744073709551615'));
  expect((await stack.order('eximpe', '18446744073709551615')).status).toBe('paid');
});

test.each([
  ['ebp', { eventType: 'coupon_issued', data: { orderNo: 'unchanged' } }, 'COUPON_ISSUED'],
  ['eximbay', { rescode: '0000', type: 'payout', data: [{ n: 1 }] }, 'PAYOUT_REMITTANCE_COMPLETE'],
  ['eximbay', { rescode: '0000', type: 'submall', data: 'text' }, 'PAYOUT_SUBMALL_REVIEW_COMPLETE'],
  ['eximbay', { type: 'PAYOUT_REVIEW_COMPLETE', data: { n: 1 } }, 'PAYOUT_SUBMALL_REVIEW_COMPLETE'],
  ['eximbay', { type: 'PAYOUT_REMITTANCE_COMPLETE', data: null }, 'PAYOUT_REMITTANCE_COMPLETE'],
])('the %s event %j is logged, and makes no order', async (source, body, type) => {
  expect(await stack.deliver(source, body)).toMatchObject({ status: 'logged', type });
  expect(await stack.order(source, 'unchanged')).toBeNull();
});

test.each([
  [ebp.captured('unread', 'ten'), /capturedAmount/],
  ['{"eventType": "PAYM', /JSON/],
  ['', /JSON/],
])('the authentic but unreadable body %j is quarantined, and stored only once', async (body, reason) => {
  const { id, ...reply } = await stack.post('ebp', body);
  expect(reply).toMatchObject({ status: 200, result: 'quarantined' });
  expect(await stack.event(id)).toMatchObject({ status: 'quarantined', reason: expect.stringMatching(reason) });
  expect(await stack.post('ebp', body)).toMatchObject({ id, result: 'duplicate' });
  expect(await stack.order('ebp', 'unread')).toBeNull();
});

test('Eximbay gets the exact acknowledgement that it expects, whatever the result', async () => {
  const replies = [];
  for (const body of [eximbay.chargeback('ack'), eximbay.chargeback('ack'), '?'])
    replies.push(await stack.post('eximbay', body));
  expect(replies.map(({ result, text }) => `${result} ${text}`)).toEqual(
    ['accepted', 'duplicate', 'quarantined'].map((result) => `${result} {"rescode":"0000","resmsg":"Success"}`),
  );
});
