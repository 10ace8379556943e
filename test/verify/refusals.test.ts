import { ebp, eximbay, eximpe, KEYS, signatureHeaders } from '../support/payloads';
import { useStack } from '../support/test-stack';

const stack = useStack(
  {
    sources: {
      ebp: { provider: 'ebp' },
      eximpe: { provider: 'eximpe' },
      eximbay: { provider: 'eximbay' },
      keyless: { provider: 'eximbay' },
      far: { provider: 'ebp', allowedIps: ['192.0.2.0/24', '2001:db8::/32'] },
      near: { provider: 'ebp', allowedIps: ['2001:db8::/32', '127.0.0.0/8'] },
    },
  },
  KEYS,
);
const capture = ebp.captured('refused', '100');
const TOO_LARGE = Buffer.alloc(256 * 1024 + 1, ' ');

beforeAll(() => stack.putSecret('keyless', '\n'));

test.each([
  ['another key', 'ebp', capture, { key: 'x' }, 401, 'signature_wrong'],
  ["another source's key", 'ebp', capture, { key: KEYS.eximpe }, 401, 'signature_wrong'],
  ['a changed body', 'ebp', capture, { signed: ebp.captured('refused', '1') }, 401, 'signature_wrong'],
  ['an old timestamp', 'ebp', capture, { age: 400 }, 401, 'timestamp_outside_tolerance'],
  ['a future timestamp', 'ebp', capture, { age: -400 }, 401, 'timestamp_outside_tolerance'],
  ['no signature', 'ebp', capture, { headers: {} }, 401, 'signature_missing'],
  ['another key', 'eximpe', eximpe.paid('refused', 1), { key: 'x' }, 401, 'signature_wrong'],
  ['another key', 'eximbay', eximbay.chargeback('refused'), { key: 'x' }, 401, 'signature_wrong'],
  ['the empty key', 'keyless', eximbay.chargeback('refused'), { key: '' }, 503, 'key_not_set'],
  ['too large a body (checked before the key)', 'keyless', TOO_LARGE, {}, 413, 'body_too_large'],
  ['a disallowed address (checked before the size)', 'far', TOO_LARGE, {}, 403, 'address_not_allowed'],
  [
    'an allowed address only in a forwarding header',
    'far',
    capture,
    { headers: { ...signatureHeaders('ebp', capture), 'x-forwarded-for': '192.0.2.1', forwarded: 'for=192.0.2.1' } },
    403,
    'address_not_allowed',
  ],
  ['an unknown source (checked first)', 'constructor', TOO_LARGE, {}, 404, 'unknown_source'],
])(
  'a delivery with %s is refused at %s, and at most a held copy is written',
  async (_, source, body, options, status, reason) => {
    const [calls, lines] = [stack.calls.length, stack.lines.length];
    const reply = await stack.post(source, body, options);
    expect(reply).toMatchObject({ status, id: null });
    expect(reply.text).not.toMatch(/key for|[0-9a-f]{20}/);
    if (['eximbay', 'keyless'].includes(source)) expect(JSON.parse(reply.text).rescode).toBe(`0${status}`);
    const written = stack.calls
      .slice(calls)
      .filter(({ fn, service }) => fn === 'verify' && service !== 'secretsmanager');
    const held = ['signature_wrong', 'timestamp_outside_tolerance', 'key_not_set'].includes(reason);
    expect(written.map(({ input }) => input.TableName)).toEqual(held ? [stack.deployment.held.name] : []);
    expect(await stack.logged({ step: 'verify' }, lines)).toMatchObject({ outcome: 'refused', reason });
  },
);

test.each([
  ['ebp', { 'x-webhook-signature': 'a'.repeat(63), 'x-webhook-signature-timestamp': '1' }],
  ['ebp', { 'x-webhook-signature': 'a'.repeat(64), 'x-webhook-signature-timestamp': 'now' }],
  ['eximpe', { 'x-webhook-signature': 'g'.repeat(64) }],
  ['eximbay', { 'eximbay-webhook-signature': 'a'.repeat(64) }],
])(
  'a delivery with a malformed signature at %s is not held, and does not cause the key to be read again',
  async (source, headers) => {
    const calls = stack.calls.length;
    expect((await stack.post(source, '{}', { headers })).status).toBe(401);
    expect(stack.calls.slice(calls).filter(({ fn }) => fn === 'verify')).toEqual([]);
  },
);

test('a 413 reply names the size limit, and a body of exactly that size is accepted', async () => {
  expect((await stack.post('ebp', Buffer.alloc(8 << 20))).text).toContain('256 KiB');
  expect((await stack.deliver('ebp', JSON.stringify(capture).padEnd(256 * 1024))).status).toBe('applied');
});

test('a delivery from an allowed address is accepted, and each source has its own events and orders', async () => {
  const body = ebp.captured('shared', '100');
  const [first, second] = [await stack.deliver('near', body), await stack.deliver('ebp', body)];
  expect(first.id).not.toBe(second.id);
  expect(await stack.orders({ source: 'near' })).toMatchObject([
    { orderId: 'shared', totals: { EUR: { captured: '1.00' } } },
  ]);
});
