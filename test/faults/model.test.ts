import { normalize } from '../../lambda/providers/kit/normalize';
import { contextOf, sourceOf } from '../../lambda/providers/source';
import { foldOrder } from '../domain/facts';
import { toBytes } from '../support/payloads';
import { inCents, randomAmendmentRequest } from './amendments';
import { description } from './described';
import { expectedOrders, wrongOrders } from './model';
import { randomFrom, STORY_SOURCES, story } from './workload';

const SOURCES = { ...STORY_SOURCES, acme: { provider: 'acme', processing: true } };
const descriptions = { acme: description('acme') };

const sourceNamed = (name) => sourceOf(name, SOURCES[name], { descriptions });
const read = (name, body) => normalize(sourceNamed(name), { bytes: toBytes(body), charset: null });

/** Generates stories and drops some of their events. Returns the rest, and each order's facts and context. */
function generate(stories, random) {
  const events = Array.from({ length: stories }, (_, n) => story(n, random, Object.keys(SOURCES)))
    .flat()
    .filter(() => random() < 0.85)
    .map((event, n) => ({ ...event, id: `E${n}` }));
  const [facts, contexts] = [new Map(), new Map()];
  for (const { id, source, body } of events)
    for (const { orderId, facts: own } of read(source, body).orders) {
      contexts.set(orderId, contextOf(sourceNamed(source), orderId));
      facts.set(orderId, [...(facts.get(orderId) ?? []), ...own.map((fact) => ({ ...fact, eventId: id }))]);
    }
  return { events, facts, contexts };
}

const folded = (facts, contexts) =>
  [...facts]
    .map(([orderId, all]) => ({ orderId, ...foldOrder(all, contexts.get(orderId)) }))
    .filter(({ status }) => status);

test('the fold agrees with the model on every story, whichever of its events are lost', () => {
  const { events, facts, contexts } = generate(3000, randomFrom(3));
  const orders = folded(facts, contexts);
  expect(wrongOrders(expectedOrders(events), orders)).toEqual([]);
  expect(new Set(orders.flatMap(({ status, anomalies }) => [status, ...anomalies])).size).toBe(15);
});

/** Returns the change that `amend` would store for an amendment request. */
function changeFor({ captured, refunded, dispute, state, returned, reference, undo }, currency) {
  if (undo) return { sets: 'undone', id: undo };
  if (reference) return { sets: 'reference', reference };
  if (dispute) return { sets: 'dispute', id: dispute, state, returned: returned && `${returned}.00` };
  return { sets: captured ? 'captured' : 'refunded', amount: `${captured ?? refunded}.00`, currency };
}

test('the fold agrees with the model on amendments and their undoing, whichever events they have seen', () => {
  const random = randomFrom(4);
  const { events, facts, contexts } = generate(2000, random);
  const amendments = folded(facts, contexts).flatMap((order) => {
    const all = facts.get(order.orderId);
    const ids = [...new Set(all.map(({ eventId }) => eventId))];
    const requests = [randomAmendmentRequest(order, random)];
    if (random() < 0.4) requests.push(randomAmendmentRequest(order, random));
    if (random() < 0.2) requests.push({ undo: `A${Math.floor(random() * requests.length)}` });
    return requests.map((request, n) => {
      const made = { eventId: `A${n}`, sequence: n + 1, at: null, seen: ids.filter(() => random() < 0.7) };
      all.push({ kind: 'amendment', ...changeFor(request, Object.keys(order.totals)[0]), ...made });
      return { order: order.orderId, ...inCents(request), ...made };
    });
  });
  expect(wrongOrders(expectedOrders(events, amendments), folded(facts, contexts))).toEqual([]);
});
