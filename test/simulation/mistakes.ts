import { isDeepStrictEqual } from 'node:util';
import { description, paymentOf } from '../faults/described';
import { STORY_SOURCES } from '../faults/workload';
import { LISTED } from './actors/lists';

/**
 * A source whose description uses the payment's id as the event's id. That is never corrected, and the source is
 * removed in the end.
 */
export const BY_OBJECT = 'acme-objects';

/** The first deployment forgets this source's `"live": false`, so its test money looks real. */
export const UNMARKED = 'razorpay';

/** Returns the `providers` and `sources` of one of a run's deployments. */
export function sourcesAt(stage) {
  const mistaken = (wrong) => (stage === 'mistaken' ? wrong : {});
  const providers = { acme: description('acme', mistaken({ refundId: 'data.payment', names: {} })) };
  if (stage !== 'removed')
    providers[BY_OBJECT] = description(BY_OBJECT, { eventId: 'data.payment', ...mistaken({ order: 'data.payment' }) });
  const described = Object.fromEntries(
    Object.keys(providers).map((provider) => [provider, { provider, processing: true }]),
  );
  const adyen = stage === 'mistaken' ? { provider: 'adyen', capture: 'manual', live: true } : STORY_SOURCES.adyen;
  const listed = Object.fromEntries(
    LISTED.map((name) => [name, { ...STORY_SOURCES[name], catchUpEvery: '15m', apiUrl: `https://127.0.0.1/${name}` }]),
  );
  const unmarked = mistaken({ [UNMARKED]: { provider: UNMARKED } });
  return { providers, sources: { ...STORY_SOURCES, adyen, ...unmarked, ...listed, ...described } };
}

/**
 * How the first deployment misreads an event, by source. `moves` is true if correcting the reading does more than add
 * to it.
 */
const MISREADINGS = {
  acme({ order, effects: [effect] }) {
    if (effect?.kind === 'refund') return { order, effects: [{ ...effect, id: paymentOf(order) }], moves: true };
    return effect?.aliases?.length > 0 && { order, effects: [{ ...effect, aliases: [] }], moves: false };
  },
  [BY_OBJECT]: ({ order, effects }) => ({
    order: paymentOf(order),
    effects: effects.map((effect) => ({ ...effect, order: paymentOf(order) })),
    moves: effects.length > 0,
  }),
  adyen: ({ order, effects }) => effects[1]?.kind === 'imply' && { order, effects: [effects[0]], moves: false },
  [UNMARKED]: ({ order, effects }) => ({
    order,
    effects: effects.map((effect) => ({ ...effect, test: false })),
    moves: false,
  }),
};

/**
 * Sets each event's `misread`. At `BY_OBJECT` it also sets `sameIdEvents`, the other events of the same type and id,
 * and `sameMoneyEvent`, the one among them with the same data.
 */
export function withMistakes(events) {
  for (const event of events) {
    event.misread = MISREADINGS[event.source]?.(event) || undefined;
    if (event.source !== BY_OBJECT) continue;
    event.sameIdEvents = events.filter((other) => other !== event && other.body.type === event.body.type);
    event.sameMoneyEvent = event.sameIdEvents.find(({ body }) => isDeepStrictEqual(body.data, event.body.data));
  }
  return events;
}

/** Returns the orders that an event, or a misreading of it, names. */
export const ordersOf = ({ order, effects }) => [...new Set([order, ...effects.map((effect) => effect.order)])];
