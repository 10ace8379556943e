import { setTimeout as sleep } from 'node:timers/promises';
import { BROKEN, HANG } from '../support/answers';
import { eventually } from '../support/built';
import { ebp } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const others = Object.fromEntries(['a', 'b', 'c', 'd', 'e'].map((name) => [name, { provider: 'razorpay' }]));
const stack = useStack({ sources: { ...others, ebp: { provider: 'ebp' } } });

/** Returns the calls that a new instance makes up to its first reply. */
async function coldCalls(order) {
  await stack.fn('verify').kill();
  const from = stack.calls.length;
  expect((await stack.post('ebp', ebp.captured(order, 1))).result).toBe('accepted');
  return stack.calls.slice(from).filter(({ fn }) => fn === 'verify');
}

test('a cold start reads three keys, and prefers those of the default providers', async () => {
  // A set is used because the request reads its key a second time if the warm-up has taken too long.
  const made = new Set((await coldCalls('cold')).map(({ operation, input }) => input.SecretId ?? operation));
  const secrets = ['ebp', 'a', 'b'].map((name) => stack.deployment.sources.get(name).secretId);
  expect(made).toEqual(new Set([...secrets, 'PutItem', 'SendMessage']));
});

test.each([
  ['fails', BROKEN, 6],
  ['hangs', HANG, 3],
])(
  'when reading the keys ahead %s, the function still starts and the first request reads its own key',
  async (name, answer, spoiled) => {
    let reads = 0;
    stack.intercept = on('verify', 'GetSecretValue', () => (++reads <= spoiled ? answer : undefined));
    expect((await coldCalls(name)).slice(-2)).toMatchObject([{ operation: 'PutItem' }, { operation: 'SendMessage' }]);
    expect(reads).toBeGreaterThan(spoiled);
  },
);

test('the consumer has at most 32 concurrent calls to one service', async () => {
  await stack.drained();
  let [open, most] = [0, 0];
  // No call is answered until 32 have arrived and a 33rd has had time to arrive.
  const full = eventually(() => most >= 32).then(() => sleep(100));
  stack.intercept = on('consume', '', async (call) => {
    most = Math.max(most, ++open);
    await full;
    return call.forward().finally(() => open--);
  });
  const event = (n) => ({
    id: `${n}`.padStart(32, '0'),
    source: 'ebp',
    orders: Array.from({ length: 16 }, (_, i) => ({ orderId: `${n} ${i}`, facts: [] })),
  });
  const Records = [1, 2, 3, 4].map((n) => ({
    body: JSON.stringify({ format: 1, id: event(n).id, event: event(n) }),
    attributes: {},
  }));
  expect(await stack.fn('consume').invoke({ Records })).toEqual({ batchItemFailures: [] });
  expect(most).toBe(32);
});
