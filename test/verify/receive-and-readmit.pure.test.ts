import { setTimeout as sleep } from 'node:timers/promises';
import { putHeld } from '../../lambda/aws/held/held-deliveries';
import { eraseBody } from '../../lambda/aws/log/erasure';
import { bodyOf } from '../../lambda/aws/log/event-log';
import { getSourceState } from '../../lambda/aws/log/source-state';
import { passesBasicAuth } from '../../lambda/verify/basic-auth';
import { readmit } from '../../lambda/verify/readmit';
import { dismiss, reopen } from '../../lib/operator/events/event-changes';
import { InMemoryStack, outage } from '../support/in-memory-stack';
import { eximpe, KEYS, timeAt, withBytes } from '../support/payloads';

const PAID = eximpe.paid('o', 75);
const UNREADABLE = eximpe.paid('o', 'much');
const AT_START = { receivedAt: Date.parse(timeAt(0)) };
const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
const outcomeOf = async (receiving) => {
  const { cause, result } = await receiving;
  return cause ?? result;
};

describe('a delivery', () => {
  test('is stored and queued once', async () => {
    const stack = new InMemoryStack();
    const { eventId, ...first } = await stack.receive(PAID, AT_START);
    expect(first).toEqual({ result: 'accepted', reason: null });
    expect(await stack.receive(PAID)).toEqual({ result: 'duplicate', eventId, reason: null });
    expect(stack.sent.events).toHaveLength(1);
    expect(stack.message).toMatchObject({ id: eventId, realAt: timeAt(0) });
    const stored = { status: 'pending', statusShard: 'pending#0', body: JSON.stringify(PAID), format: 1, real: true };
    expect(stack.items('log')).toMatchObject([{ ...stored, orderIds: ['o'], receivedAt: timeAt(0) }]);
  });

  test('that cannot be written to the log is refused, and is not queued', async () => {
    const stack = new InMemoryStack();
    stack.before('PutItem log', outage);
    expect(await stack.receive(PAID)).toMatchObject({ result: 'refused', reason: 'log_unwritable: outage' });
    expect(stack.sent.events).toEqual([]);
  });

  test.each([
    ['GetSecretValue', 1000, 'accepted'],
    ['GetSecretValue', 3000, 'key_unreadable'],
    ['PutItem log', 4500, 'accepted'],
    ['PutItem log', 6500, 'log_unwritable'],
  ])('that meets a slow %s, %i ms after the request began, ends as %s', async (call, ago, expected) => {
    const stack = new InMemoryStack();
    stack.before(call, () => sleep(expected === 'accepted' ? 5 : 500));
    expect(await outcomeOf(stack.receive(PAID, { startedAt: Date.now() - ago }))).toBe(expected);
  });

  test('that cannot be queued is accepted, and stays pending', async () => {
    const stack = new InMemoryStack();
    stack.before('SendMessage events', outage);
    expect(await stack.receive(PAID)).toMatchObject({ result: 'accepted', reason: 'left to the sweeper: outage' });
    expect(stack.items('log')).toMatchObject([{ statusShard: 'pending#0' }]);
  });

  test.each([
    [0, null],
    [6500, 'left to the sweeper: ran out of time'],
  ])('waits for a slow queue only until its deadline (%i ms after the request began)', async (ago, reason) => {
    const stack = new InMemoryStack();
    stack.before('SendMessage events', () => sleep(reason ? 500 : 5));
    expect(await stack.receive(PAID, { startedAt: Date.now() - ago })).toMatchObject({ result: 'accepted', reason });
  });

  test.each([
    [true, timeAt(0)],
    [false, undefined],
  ])(
    'that is unreadable is stored but not queued, and sets the last real delivery only if it is real (real: %s)',
    async (real, realAt) => {
      const stack = new InMemoryStack();
      const { result, eventId } = await stack.receive(UNREADABLE, { ...AT_START, real });
      expect([result, stack.sent.events]).toEqual(['quarantined', []]);
      expect(await stack.event(eventId)).toMatchObject({ status: 'quarantined', body: JSON.stringify(UNREADABLE) });
      expect((await getSourceState(stack.log, 'shop')).realAt).toBe(realAt);
    },
  );

  test('in a legacy encoding keeps its bytes and their charset', async () => {
    const stack = new InMemoryStack();
    const bytes = withBytes(eximpe.paid('§', 75), 'b0a1');
    const id = await stack.deliver(bytes, { charset: 'euc-kr' });
    expect(bodyOf(await stack.event(id))).toEqual({ bytes, charset: 'euc-kr' });
    expect(await stack.order('가')).toMatchObject({ status: 'paid' });
  });

  test('is not a duplicate of its own write when the SDK retries after a lost reply', async () => {
    const stack = new InMemoryStack();
    await stack.receive(PAID, { requestId: 'r' });
    expect(await outcomeOf(stack.receive(PAID, { requestId: 'r' }))).toBe('accepted');
  });

  test.each([
    ['processing', PAID, (stack) => stack.process()],
    ['a replay', PAID, (stack, event) => reopen(stack.log, event)],
    ['a dismissal', UNREADABLE, (stack, event) => dismiss(stack.log, event, { by: 'me' })],
    ['an erasure', UNREADABLE, (stack, event) => eraseBody(stack.log, event)],
  ])('whose write is retried does not undo %s', async (_, body, change) => {
    const stack = new InMemoryStack();
    const { eventId } = await stack.receive(body, { requestId: 'r' });
    await change(stack, await stack.event(eventId));
    const changed = await stack.event(eventId);
    expect(await outcomeOf(stack.receive(body, { requestId: 'r' }))).toBe('duplicate');
    expect(await stack.event(eventId)).toEqual(changed);
  });
});

describe('authentication', () => {
  const padded = (bytes) => JSON.stringify(PAID).padEnd(bytes);

  test.each([
    ['refuses a delivery with another key', PAID, { key: 'guessed' }, 'signature_wrong'],
    [
      'refuses a delivery with no signature',
      PAID,
      { headers: { 'x-webhook-signature': undefined } },
      'signature_missing',
    ],
    ['refuses a delivery from another address', PAID, { address: '192.0.3.1' }, 'address_not_allowed'],
    ['refuses a body that is one byte too large', padded(262_145), {}, 'body_too_large'],
    ['accepts a body of the largest size', padded(262_144), {}, 'accepted'],
  ])('%s', async (_, body, more, expected) => {
    const stack = new InMemoryStack();
    stack.source.allowedIps = ['192.0.2.0/24'];
    expect(await outcomeOf(stack.receive(body, more))).toBe(expected);
    expect(stack.items('log')).toHaveLength(expected === 'accepted' ? 1 : 0);
  });

  test('fails without a key', async () => {
    const stack = Object.assign(new InMemoryStack(), { keyring: null });
    expect(await outcomeOf(stack.receive(PAID))).toBe('key_not_set');
    expect(passesBasicAuth(stack.delivery(PAID), stack.source)).toBeUndefined();
  });

  /** Returns a stack whose cached keys are old enough to be read again, and whose secret has changed since. */
  async function afterChange(before, change) {
    const stack = new InMemoryStack();
    Object.assign(stack.keyring, before);
    await stack.source.keys.keys();
    return Object.assign(stack, { keyClock: 5000, secretReads: 0, keyring: { ...stack.keyring, ...change } });
  }

  test.each([
    ['accepts the new key after one read of the secret', { key: 'new' }, 'accepted', 1],
    ['accepts the old key from the cache', {}, 'accepted', 0],
    ['refuses any other key after one read of the secret', { key: 'guessed' }, 'signature_wrong', 1],
    [
      'refuses a malformed signature without reading the secret',
      { headers: { 'x-webhook-signature': 'x' } },
      'signature_wrong',
      0,
    ],
  ])('just after a change of key %s', async (_, more, expected, reads) => {
    const stack = await afterChange({}, { key: 'new' });
    expect([await outcomeOf(stack.receive(PAID, more)), stack.secretReads]).toEqual([expected, reads]);
  });

  test('refuses the signature, and reports no fault, if reading the secret again takes too long', async () => {
    const stack = await afterChange({}, { key: 'new' });
    stack.before('GetSecretValue', () => sleep(500));
    expect(await outcomeOf(stack.receive(PAID, { key: 'new', startedAt: Date.now() - 3000 }))).toBe('signature_wrong');
  });

  test('accepts a new key at once while the old one is still valid', async () => {
    const stack = await afterChange({}, { key: 'new', previous: [{ key: KEYS.eximpe, until: timeAt(0) }] });
    expect(await outcomeOf(stack.receive(PAID, { key: 'new' }))).toBe('accepted');
  });

  test('accepts a new password at once', async () => {
    const stack = await afterChange({ basicAuth: 'a:old' }, { basicAuth: 'a:new' });
    expect(await outcomeOf(stack.receive(PAID, { headers: { authorization: basic('a:new') } }))).toBe('accepted');
  });

  test.each([
    [basic('a:b'), 'accepted'],
    [` ${basic('a:b').replace('Basic', 'basic ')} `, 'accepted'],
    [basic('a:c'), 'basic_auth_wrong'],
    [`Not${basic('a:b')}`, 'basic_auth_wrong'],
    [`${basic('a:b')} more`, 'basic_auth_wrong'],
    [undefined, 'basic_auth_wrong'],
  ])('with the Authorization header %j ends as %s', async (authorization, expected) => {
    const stack = new InMemoryStack();
    stack.keyring.basicAuth = 'a:b';
    expect(await outcomeOf(stack.receive(PAID, { headers: { authorization } }))).toBe(expected);
  });
});

describe('a held delivery', () => {
  async function withHeldDelivery({ key, ...more } = {}) {
    const stack = new InMemoryStack();
    const { bytes: body, headers, address } = stack.delivery(PAID, { key });
    const held = { source: 'shop', entry: 'e', receivedAt: timeAt(0), charset: null };
    await putHeld(stack.held, { ...held, body, headers, address, ...more });
    const readmitHeld = async (options) =>
      (await readmit({ entries: ['e'], dryRun: false, ...options }, stack.source, stack))[0];
    return { stack, readmitHeld };
  }

  test('is readmitted under a key that was set a moment ago, and keeps its time of receipt', async () => {
    const { stack, readmitHeld } = await withHeldDelivery({ key: 'new' });
    await stack.source.keys.keys();
    stack.keyring = { key: 'new', previous: [] };
    const { result, eventId } = await readmitHeld();
    expect([result, stack.items('held')]).toEqual(['accepted', []]);
    expect(await stack.event(eventId)).toMatchObject({ receivedAt: timeAt(0), real: true });
    expect(stack.lines).toMatchObject([{ step: 'readmit', eventId, outcome: 'accepted', Accepted: 1 }]);
    const reminder = stack.items('log').find(({ id }) => id === `${eventId}#expiry`);
    expect(Date.parse(reminder.receivedAt)).toBeGreaterThan(Date.now());
    expect(await readmitHeld()).toEqual({ result: 'gone', eventId: null, reason: null });
  });

  test('is verified but not stored in a dry run', async () => {
    const { stack, readmitHeld } = await withHeldDelivery();
    expect(await readmitHeld({ dryRun: true })).toEqual({ result: 'verified', eventId: null, reason: null });
    expect([stack.items('log').length, stack.items('held').length]).toEqual([0, 1]);
  });

  test.each([
    ['signature_wrong', { key: 'guessed' }, () => {}],
    ['log_unwritable: outage', {}, (stack) => stack.before('PutItem log', outage)],
    ['basic_auth_unchecked', {}, (stack) => Object.assign(stack.keyring, { basicAuth: 'a:b' })],
  ])('stays held if its readmission fails with "%s"', async (reason, held, prepare) => {
    const { stack, readmitHeld } = await withHeldDelivery(held);
    prepare(stack);
    expect(await readmitHeld()).toEqual({ result: 'refused', eventId: null, reason });
    expect([stack.items('log').length, stack.items('held').length]).toEqual([0, 1]);
  });

  test.each([
    ['it passed Basic auth when it arrived', { passedBasicAuth: true }, {}],
    ['the operator skips Basic auth', {}, { skipBasicAuth: true }],
  ])('needs no password if %s', async (_, held, options) => {
    const { stack, readmitHeld } = await withHeldDelivery(held);
    stack.keyring.basicAuth = 'a:b';
    expect(await readmitHeld(options)).toMatchObject({ result: 'accepted' });
  });
});
