import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { eventually, ROOT, scratch } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe, timeAt } from '../support/payloads';
import { useStack } from '../support/test-stack';

// These tests run the receiver in docs/integrating.md. Only the line that stands for the shop's database is replaced.

const owes = (due, currency, since = timeAt(10)) => ({ due, currency, since });
const EUR = owes('100.00', 'EUR');
const INR = owes('100.00', 'INR');
const UNSHIPPED = {
  ebp: EUR,
  eximpe: INR,
  eximbay: { due: '100.00', currency: 'USD' },
  stripe: EUR,
  adyen: EUR,
  razorpay: INR,
  'SHOP-1': EUR,
  square: owes('100.00', 'USD'),
  parts: INR,
  unpaid: EUR,
  'unpaid in INR': INR,
  first: EUR,
  second: EUR,
};
const PROVIDERS = ['ebp', 'eximpe', 'eximbay', 'stripe', 'adyen', 'razorpay', 'paddle', 'square'];
const sources = {
  ...Object.fromEntries(PROVIDERS.map((provider) => [provider, { provider }])),
  trial: { provider: 'razorpay', live: false },
};

let receiver;
let receiverUrl;
let printed = '';
/** The stack needs the store's URL before the receiver can have the stack's key, so this relay stands between them. */
const relay = useMockServer(async ({ headers, body }) => {
  const signed = Object.entries(headers).filter(([name]) => name.startsWith('webhook-'));
  return [(await fetch(receiverUrl, { method: 'POST', headers: signed, body })).status];
});
const stack = useStack(() => ({ sources, notify: { url: relay.url } }));

beforeAll(async () => {
  const [, documented] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/integrating.md'), 'utf8'));
  const code = documented.replace(/new Map\(.*\);/, `new Map(${JSON.stringify(Object.entries(UNSHIPPED))});`);
  const PAYHOOK_KEY = (await stack.cli(['secret', 'show', 'notify'])).stdout.trim();
  const probe = createServer();
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve));
  const PORT = String(probe.address().port);
  await new Promise((resolve) => probe.close(resolve));

  const table = { PAYHOOK_TABLE: stack.deployment.orders.name, AWS_ENDPOINT_URL: stack.local.endpoints.dynamodb };
  const env = { ...process.env, PAYHOOK_KEY, PORT, ...table };
  receiver = spawn(process.execPath, ['--input-type=module', '-e', code], { cwd: ROOT, env });
  receiver.stdout.on('data', (text) => (printed += text));
  receiverUrl = `http://127.0.0.1:${PORT}`;
  await eventually(() => fetch(receiverUrl, { method: 'POST', body: '{}' }).catch(() => undefined));
});
afterAll(() => receiver.kill());

/** Runs the steps, and returns the lines that the receiver printed for their notifications. */
async function linesAfter(...steps) {
  const from = printed.length;
  for (const step of steps) await (Array.isArray(step) ? stack.deliver(...step) : step());
  await stack.drained();
  await stack.drained(stack.deployment.outbox.queue);
  return printed.slice(from).split('\n').filter(Boolean);
}
const shipped = async (...steps) => (await linesAfter(...steps)).filter((line) => line.startsWith('ship'));

const link = (orderId, reference) => () =>
  stack.cli(['amend', 'ebp', orderId, '--reference', reference, '--note', 'why']);
const eximpePaid = (orderId, amount, reference) => [
  'eximpe',
  eximpe.paid(orderId, amount, 20, { merchant_reference_id: reference }),
];
const stripePaid = (intent, reference, second = 20) => stripe(intent).paid(second, { order_id: reference });
const verification = (order_id, verification_status) => [
  'eximpe',
  eximpe.event('VERIFICATION_NEEDED', { order_id, payment_id: 'PAY1', verification_status }, 30),
];

function fillEximbay(orderId) {
  const file = join(scratch(), 'sales.csv');
  writeFileSync(file, `orderId,currency,captured\n${orderId},USD,100\n`);
  return stack.cli(['reconcile', file, '--source', 'eximbay', '--fill', '--yes']);
}

function squarePaid() {
  const body = square('S1').payment(20, 'COMPLETED');
  body.data.object.payment.reference_id = 'square';
  return body;
}

test('the documented receiver refuses a forgery', async () => {
  expect((await fetch(receiverUrl, { method: 'POST', body: '{}' })).status).toBe(401);
});

test('the documented receiver asks for the link of an EBP payment, and ships once it has that', async () => {
  expect(await linesAfter(['ebp', ebp.captured('E1', '10000', 20)])).toEqual(['link ebp "E1" to its order']);
  expect(await linesAfter(link('E1', 'ebp'))).toEqual(['ship ebp']);
});

test.each([
  ['EximPe', 'eximpe', eximpePaid('P1', 100, 'eximpe')],
  ['Eximbay', 'eximbay', () => fillEximbay('eximbay')],
  ['Stripe', 'stripe', ['stripe', stripePaid('pi_1', 'stripe')]],
  ['Adyen', 'adyen', ['adyen', adyen('A1').authorised(20, 10_000, { merchantReference: 'adyen' })]],
  ['Razorpay', 'razorpay', ['razorpay', razorpay('order_1').captured(20, { order_id: 'razorpay' })]],
  ['Paddle', 'SHOP-1', ['paddle', paddle('txn_1').completed(20)]],
  ['Square', 'square', ['square', squarePaid()]],
])('the documented receiver ships an order that is paid at %s', async (_, reference, payment) => {
  expect(await linesAfter(payment)).toEqual([`ship ${reference}`]);
});

test('the documented receiver ships once, when the parts add up', async () => {
  expect(await shipped(eximpePaid('gift card', 99.99, 'parts'))).toEqual([]);
  expect(await shipped(eximpePaid('card', 0.01, 'parts'), eximpePaid('again', 100, 'parts'))).toEqual(['ship parts']);
});

test('the documented receiver ships nothing for test money, an old payment or money that is on its way back', async () => {
  const debit = stripe('pi_bounced');
  expect(
    await shipped(
      ['stripe', { ...stripePaid('pi_test', 'unpaid'), livemode: false }],
      ['trial', razorpay('order_2').captured(20, { order_id: 'unpaid in INR' })],
      ['stripe', stripePaid('pi_old', 'unpaid', 5)],
      ['ebp', ebp.captured('E2', '10000', 20)],
      ['ebp', ebp.requested('E2', 10_000, 21)],
      link('E2', 'unpaid'),
      ['stripe', stripe('pi_disputed').dispute(21, 'needs_response')],
      ['stripe', stripePaid('pi_disputed', 'unpaid')],
      ['stripe', debit.declined(21)],
      ['stripe', stripePaid('pi_bounced', 'unpaid')],
      verification('P2', 'EXPIRED'),
      eximpePaid('P2', 100, 'unpaid in INR'),
      ['eximbay', eximbay.chargeback('unpaid')],
    ),
  ).toEqual([]);
});

test('the documented receiver does not ship a second order on one payment', async () => {
  expect(await linesAfter(['stripe', stripePaid('pi_2', 'first')])).toEqual(['ship first']);
  expect(await linesAfter(['stripe', stripePaid('pi_2', 'second', 25)])).toEqual([
    'ask a person about second: anomaly',
  ]);
});

test("the documented receiver passes on EximPe's deadline, and the store gets both the expiry's event and the order's change", async () => {
  expect(await linesAfter(verification('P1', 'ACTION_REQUIRED'))).toEqual(['answer EximPe about ["P1"]']);
  relay.requests = [];
  await linesAfter(verification('P1', 'EXPIRED'));
  const heard = relay.requests.map(({ body }) => JSON.parse(body)).sort((a, b) => a.type.localeCompare(b.type));
  expect(heard).toMatchObject([{ type: 'event.logged' }, { type: 'order.updated', data: { status: 'refunded' } }]);
});
