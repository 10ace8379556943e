import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';

const source = sourceOf('stripe', { provider: 'stripe' });

/** Returns the event with further members in its `data.object`. */
export const withObject = (event, more) => ({ ...event, data: { object: { ...event.data.object, ...more } } });

/** Reads a minimal event whose object has these members, checks that it is not quarantined, and returns its facts. */
export function factsOfStripeEvent(type, members, api_version = '2025-03-31.basil') {
  const object = { id: 'x_1', payment_intent: 'pi_1', currency: 'eur', amount: 10_000, ...members };
  const bytes = Buffer.from(
    JSON.stringify({ id: 'evt_1', type, api_version, created: 1_772_000_000, data: { object } }),
  );
  const { reason, orders } = normalize(source, { bytes, charset: null });
  expect(reason).toBeNull();
  return orders[0].facts;
}
