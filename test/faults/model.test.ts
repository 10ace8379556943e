import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { read } from '../support/reading';
import { TOTALS } from './amendments';
import { expectedOrders, wrongOrders } from './model';
import { randomFrom, STORY_SOURCES, story } from './workload';

/** The events of many stories less a few, and by order the facts that the product reads in them. */
function told(stories, random) {
  const events = Array.from({ length: stories }, (_, n) => story(n, random, Object.keys(STORY_SOURCES)))
    .flat()
    .filter(() => random() < 0.85)
    .map((event, n) => ({ ...event, id: `E${n}` }));
  const facts = new Map();
  for (const { id, source, body } of events)
    for (const { orderId, facts: own } of read(source, body).orders)
      facts.set(orderId, [...(facts.get(orderId) ?? []), ...own.map((fact) => ({ ...fact, eventId: id }))]);
  return { events, facts };
}

const folded = (facts) =>
  [...facts].map(([orderId, all]) => ({ orderId, ...foldOrder(all) })).filter(({ status }) => status);

test('the fold agrees with the model on every story, whichever of its events are lost', () => {
  const { events, facts } = told(6000, randomFrom(3));
  const orders = folded(facts);
  expect(wrongOrders(expectedOrders(events), orders)).toEqual([]);
  expect(new Set(orders.flatMap(({ status, anomalies }) => [status, ...anomalies])).size).toBe(15);
});

test('the fold agrees with the model on an amended total, whichever events the amendment has seen', () => {
  const random = randomFrom(4);
  const { events, facts } = told(3000, random);
  const amendments = folded(facts).map(({ orderId, totals }) => {
    const all = facts.get(orderId);
    const seen = [...new Set(all.map(({ eventId }) => eventId))].filter(() => random() < 0.7);
    const total = TOTALS[Math.floor(random() * TOTALS.length)];
    const made = { eventId: 'A', sequence: 1, at: null, seen };
    all.push({ kind: 'amendment', sets: 'captured', amount: `${total}.00`, currency: Object.keys(totals)[0], ...made });
    return { order: orderId, cents: 100 * total, ...made };
  });
  expect(wrongOrders(expectedOrders(events, amendments), folded(facts))).toEqual([]);
});
