import { createHash } from 'node:crypto';
import { eximbay, eximpe, signatureHeaders, toBytes } from '../support/payloads';
import { useStack } from '../support/test-stack';

// The stack's proxy checks every write against AWS's limits in bytes, and fails this file if one is exceeded.
const stack = useStack();
const LIMIT = 256 * 1024;

/** Builds a body with as many entries as fit under the limit. */
function largestBody(bodyOf, entryOf, encoding = 'utf8') {
  const entries = [];
  const size = (value) => Buffer.byteLength(JSON.stringify(value), encoding);
  for (let room = LIMIT - size(bodyOf([])); ; ) {
    const entry = entryOf(entries.length);
    room -= size(entry) + 1;
    if (room < 0) return { entries, bytes: Buffer.from(JSON.stringify(bodyOf(entries)), encoding) };
    entries.push(entry);
  }
}

/** Returns text that does not compress, made of the 90 code points from `first` on. */
const noise = (seed, length, first) =>
  String.fromCodePoint(
    ...Array.from(
      createHash('shake256', { outputLength: length }).update(String(seed)).digest(),
      (byte) => first + (byte % 90),
    ),
  );

test('every refund counts in a body with thousands of refunds of one order', async () => {
  const { entries, bytes } = largestBody(eximpe.refunded, (n) => eximpe.entry('1', n, 1));
  expect(entries.length).toBeGreaterThan(5000);
  expect((await stack.deliver('eximpe', bytes)).status).toBe('applied');
  expect((await stack.order('eximpe', '1')).totals.INR.refunded).toBe(`${entries.length}.00`);
});

test('a body full of chargebacks of one order makes an order that fits in one item', async () => {
  const { entries, bytes } = largestBody(
    (data) => ({ type: 'CHARGEBACK', data }),
    (n) => ({ order_id: 2, transaction_id: n, amount: 1, currency: 'USD', chargeback_status: 'X' }),
  );
  await stack.deliver('eximbay', bytes);
  const { disputes, unlisted } = await stack.order('eximbay', '2');
  expect(disputes.length + unlisted).toBe(entries.length);
});

test('an event lists all its orders even if their ids are the longest allowed and double in size in UTF-8', async () => {
  const { entries, bytes } = largestBody(eximpe.refunded, (n) => eximpe.entry(noise(n, 256, 0xa1), 'R', 1), 'latin1');
  const headers = { 'content-type': 'application/json; charset=iso-8859-1', ...signatureHeaders('eximpe', bytes) };
  // Hundreds of orders take over a minute on a busy machine.
  const event = await stack.processed((await stack.post('eximpe', bytes, { headers })).id, 150);
  expect(event).toMatchObject({ status: 'applied', orderIds: entries.map((entry) => entry.order_id) });
  const last = event.orderIds.at(-1);
  expect((await stack.order('eximpe', last)).status).toBe('refunded');
  expect(await stack.events({ order: last })).toEqual([event]);
});

test('a body full of unreadable entries gets a short reason and a complete list of orders', async () => {
  const { entries, bytes } = largestBody(eximpe.refunded, (n) => ({ order_id: `u${n}` }));
  const event = await stack.deliver('eximpe', bytes);
  expect(event.reason).toMatch(new RegExp(`^data.refunds\\[0\\].{0,300}; and ${entries.length - 3} more$`));
  expect(event.orderIds).toHaveLength(entries.length);
});

test.each([
  ['emoji', '🧾'],
  ['characters that SQS forbids', '\uffff\ufffe'],
  ['backslashes', '\\'],
])('a body full of %s is stored whole', async (name, char) => {
  const order = `${name} ${char}`;
  const bodyWith = (padding) => toBytes(eximbay.chargeback(order, { chargeback_reason: padding }));
  const bytes = bodyWith(char.repeat((LIMIT - bodyWith('').length) / (toBytes([char]).length - 4)));
  const { id, status } = await stack.deliver('eximbay', bytes);
  expect([status, (await stack.order('eximbay', order)).status]).toEqual(['applied', 'charged_back']);
  expect((await stack.cli(['event', id, '--raw'])).bytes.equals(bytes)).toBe(true);
});
