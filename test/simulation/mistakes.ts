import { isDeepStrictEqual } from 'node:util';
import { description, paymentOf } from '../faults/described';
import { STORY_SOURCES } from '../faults/workload';
import { LISTED } from './actors/lists';

/** Its description takes the payment's id for the event's, and that is never corrected. In the end it is removed. */
export const BY_OBJECT = 'acme-objects';

/** The `providers` and `sources` of each deployment in a run. */
export function sourcesAt(stage) {
  const mistaken = (wrong) => (stage === 'mistaken' ? wrong : {});
  const providers = { acme: description('acme', mistaken({ refundId: 'data.payment', names: {} })) };
  if (stage !== 'removed')
    providers[BY_OBJECT] = description(BY_OBJECT, { eventId: 'data.payment', ...mistaken({ order: 'data.payment' }) });
  const described = Object.fromEntries(
    Object.keys(providers).map((provider) => [provider, { provider, processing: true }]),
  );
  const adyen = stage === 'mistaken' ? { provider: 'adyen', capture: 'manual' } : STORY_SOURCES.adyen;
  const listed = Object.fromEntries(
    LISTED.map((name) => [name, { ...STORY_SOURCES[name], catchUpEvery: '15m', apiUrl: `https://127.0.0.1/${name}` }]),
  );
  return { providers, sources: { ...STORY_SOURCES, adyen, ...listed, ...described } };
}

/** What the first deployment makes of an event, where that is wrong. It `moves` if correcting it does more than add. */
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
};

/** Gives each event its `misread`, its `namesakes` of the same type and id, and among those a `twin` of the same money. */
export function withMistakes(events) {
  for (const event of events) {
    event.misread = MISREADINGS[event.source]?.(event) || undefined;
    if (event.source !== BY_OBJECT) continue;
    event.namesakes = events.filter((other) => other !== event && other.body.type === event.body.type);
    event.twin = event.namesakes.find(({ body }) => isDeepStrictEqual(body.data, event.body.data));
  }
  return events;
}

/** The orders that an event names, or its misreading does. */
export const ordersOf = ({ order, effects }) => [...new Set([order, ...effects.map((effect) => effect.order)])];
