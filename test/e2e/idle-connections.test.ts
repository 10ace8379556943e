import { HANG } from '../support/answers';
import { acrossIdle, requestOf } from '../support/idle';
import { useMockServer } from '../support/mock-server';
import { razorpay } from '../support/more-payloads';
import { ebp, SOURCES } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

// Lambda freezes an instance between its requests, and its connections die meanwhile.

const store = useMockServer(() => [204, '', { 'keep-alive': 'timeout=600' }]);
const stack = useStack(() => ({
  sources: { ...SOURCES, razorpay: { provider: 'razorpay' } },
  notify: { url: store.url },
}));

const paid = (order, options) => requestOf('ebp', ebp.captured(order, 1), options);
const outcomes = ({ lines }) =>
  lines.map(({ outcome, reason, held }) => [outcome, reason ?? [], held ?? []].flat().join(' '));
const recordOf = (body, messageAttributes) => ({
  Records: [{ body: JSON.stringify(body), attributes: {}, messageAttributes }],
});

describe.each(['reset', 'silent'])('after six idle minutes in which the connections died (%s),', (death) => {
  const idle = { idleSeconds: 360 };

  test('verify accepts a delivery and holds a refused one', async () => {
    const later = { inSeconds: idle.idleSeconds };
    const events = [paid(`${death} 1`), idle, paid(`${death} 2`, later), idle, paid('x', { key: 'wrong' })];
    const run = await acrossIdle(stack, 'verify', death, events);
    expect([outcomes(run), run.deadConnectionsUsed]).toEqual([
      ['accepted', 'accepted', 'refused signature_wrong yes'],
      0,
    ]);
  });

  test.each([
    [
      'consume',
      async () => recordOf({ format: 1, id: (await stack.deliver('ebp', ebp.captured(death, 1))).id }),
      'already_processed',
    ],
    ['sweep', () => ({}), 'swept'],
    [
      'notify',
      () =>
        recordOf(
          { type: 'order.updated', data: { source: 'ebp', orderId: 'none', version: 1 } },
          { 'webhook-id': { stringValue: 'msg_1' }, format: { stringValue: '1' } },
        ),
      'delivered',
    ],
  ])('%s works as before', async (name, eventOf, outcome) => {
    const event = await eventOf();
    const run = await acrossIdle(stack, name, death, [event, event, idle, event]);
    expect([outcomes(run), run.deadConnectionsUsed]).toEqual([Array(3).fill(outcome), 0]);
  });
});

test('verify recovers from connections that are reset without an idle period, also when it holds a delivery', async () => {
  const idle = { idleSeconds: 0 };
  const events = [
    paid('brief 1'),
    idle,
    paid('x', { inSeconds: -900 }),
    idle,
    requestOf('razorpay', razorpay('brief').captured(1)),
  ];
  const run = await acrossIdle(stack, 'verify', 'reset', events);
  expect(outcomes(run)).toEqual(['accepted', 'refused timestamp_outside_tolerance yes', 'accepted']);
  expect(run.deadConnectionsUsed).toBeGreaterThan(0);
});

test.each([
  [60, 'accepted'],
  [301, 'refused key_unreadable: ran out of time yes'],
])(
  'when reading the secret hangs and the cached keys are %d s old, the outcome is "%s"',
  async (idleSeconds, outcome) => {
    const delivery = (n) => requestOf('razorpay', razorpay(`hang ${idleSeconds}`).captured(n));
    let reads = 0;
    stack.intercept = on('verify', 'GetSecretValue', ({ input }) =>
      /razorpay/.test(input.SecretId) && ++reads > 1 ? HANG : undefined,
    );
    const { AWS_ENDPOINT_URL_SECRETS_MANAGER } = stack.fn('verify').definition.environment;
    const events = [delivery(1), { idleSeconds }, delivery(2)];
    const run = await acrossIdle(stack, 'verify', 'silent', events, { env: { AWS_ENDPOINT_URL_SECRETS_MANAGER } });
    expect(outcomes(run)).toEqual(['accepted', outcome]);
  },
);
