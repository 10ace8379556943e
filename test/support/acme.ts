import { timeAt } from './payloads';

// Acme is a made-up provider for the tests of descriptions. `signatureHeaders` signs for any name that starts with
// acme.

const EFFECTS = [
  ...['authorization', 'failure', 'void', 'capture'],
  ...['refund', 'refund_pending', 'refund_failed', 'refund_reversed'],
  ...['dispute_open', 'dispute_won', 'dispute_lost', 'dispute_closed'],
  ...['dispute_reversed', 'processing'],
];

/** Returns Acme's description. Its event types are named after their effects. */
export const acmeDescription = (name = 'acme', more = {}) => ({
  signature: {
    header: `X-${name}-Signature`,
    encoding: 'base64',
    timestamp: { header: `X-${name}-Time` },
    signed: '{timestamp}{body}',
  },
  type: 'kind',
  id: 'event',
  time: 'sent',
  units: 'major',
  rules: EFFECTS.map((effect) => ({
    when: { kind: effect },
    effect,
    order: 'data.order',
    id: 'data.id',
    amount: 'data.sum',
    currency: 'data.currency',
    reference: 'data.shop_number',
  })),
  ...more,
});

export const acme = (kind, order, sum, second = 0, more = {}) => ({
  kind,
  event: `${kind} ${order} ${second}`,
  sent: timeAt(second),
  data: { order, id: kind.split('_')[0], sum, currency: 'USD', ...more },
});

/**
 * Returns a configuration of forty sources with names of up to 24 characters. The last thirty share ten descriptions.
 */
export function fortySources() {
  const shipped = ['ebp', 'eximpe', 'eximbay', 'stripe', 'adyen', 'razorpay', 'paddle', 'square'];
  const described = Array.from({ length: 10 }, (_, n) => `acme${n}`);
  const sources = [
    ...shipped.map((provider) => [provider, { provider }]),
    ['stripe-live', { provider: 'stripe', live: true, expectEvery: '24h' }],
    ['adyen-manual', { provider: 'adyen', capture: 'manual' }],
    ...described.flatMap((provider) =>
      ['europe', 'asia', 'south-america'].map((region) => [
        `${provider}-shop-${region}`,
        { provider, toleranceSeconds: 600, timeZone: 'America/Sao_Paulo' },
      ]),
    ),
  ];
  return {
    sources: Object.fromEntries(sources),
    providers: Object.fromEntries(described.map((name) => [name, acmeDescription(name)])),
  };
}
