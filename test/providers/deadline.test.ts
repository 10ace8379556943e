import { sourceOf } from '../../lambda/providers/source';
import { receive } from '../../lambda/verify/receive';
import { HANG } from '../support/answers';
import { ALL_KEYS, signatureHeaders } from '../support/payloads';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** Returns why a delivery is refused while AWS does not answer, and after how many seconds of the fake clock. */
async function refusalOf(provider, keys) {
  const now = Date.now();
  const headers = signatureHeaders(provider, '{}');
  const delivery = { bytes: Buffer.from('{}'), charset: null, headers, receivedAt: now, startedAt: now };
  const source = { ...sourceOf(provider, { provider }), keys: { keys: () => keys } };
  const log = { client: { send: () => HANG }, name: 'events', shards: 1 };
  const answered = receive(delivery, source, { log }).then(({ cause }) => [cause, (Date.now() - now) / 1000]);
  await jest.runAllTimersAsync();
  return answered;
}

test.each([
  ['razorpay', 1.5, 3.25],
  ['paddle', 1.5, 3.25],
  ['stripe', 3, 6.5],
  ['ebp', 3, 6.5],
])(
  'a delivery from %s waits %d s for its key, and is answered within %d s',
  async (provider, keySeconds, replySeconds) => {
    expect(await refusalOf(provider, HANG)).toEqual(['key_unreadable', keySeconds]);
    expect(await refusalOf(provider, Promise.resolve([ALL_KEYS[provider]]))).toEqual(['log_unwritable', replySeconds]);
  },
);
