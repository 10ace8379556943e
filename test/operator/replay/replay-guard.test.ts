import { partialCorrectionsIn, reasonToSkip } from '../../../lib/operator/replay/replay-guard';
import { amend, capture, dispute, fact, refund, setCaptured, setRefunded, USD } from '../../domain/facts';

function obstacle(was, now, erased) {
  const order = { orderId: 'A', events: new Map([['gone', [erased]]]), erased: ['gone'] };
  return reasonToSkip([{ order, was, now }]);
}

test.each([
  ['a running total', refund(null, 10, 'refunded'), refund(1, 10, 'refunded'), refund(null, 30, 'refunded')],
  ['a dispute', dispute(null, 'open'), dispute(1, 'open'), dispute(null, 'lost')],
])(
  "a replay skips an event if a new date for %s could outrank an erased event's later update",
  (_, was, now, erased) => {
    expect(obstacle([was], [now], erased)).toMatch(
      /^order A has an erased event, and would have its \w+ \w+ dated anew$/,
    );
  },
);

test.each([
  ['a new date for money that no erased event reported', [refund(null, 10, 'refunded')], [refund(1, 10, 'refunded')]],
  ['a corrected amount', [capture(1, 500)], [capture(1, 5)]],
  ['a new fact', [], [refund(1, 10, 'refunded')]],
  ['a lost reference', [fact('reference', 1, null, { reference: 'S' })], []],
])('%s does not make a replay skip an event', (_, was, now) => {
  expect(obstacle(was, now, capture(2, 5))).toBeNull();
});

test('a replay names an order with an erased event if it corrects an amount of that order', () => {
  const partOf = (orderId, erased, amount) => ({
    order: { orderId, erased, events: new Map() },
    was: [capture(1, 500)],
    now: [capture(1, amount)],
  });
  expect(partialCorrectionsIn([partOf('A', ['gone'], 5), partOf('B', [], 5), partOf('C', ['gone'], 500)])).toEqual([
    { orderId: 'A', rest: 'an erased event keeps its old amounts' },
  ]);
});

test.each([
  ['names an order with an amended captured total when the currency changes', [setCaptured(1, 640)], USD, 1],
  ['names an order with an amended refunded total when the currency changes', [setRefunded(5)], USD, 1],
  ['does not name an order whose amended total is in the new currency', [setCaptured(1, 640, USD)], USD, 0],
  [
    'does not name an order whose amended total is undone',
    [setCaptured(1, 640), amend(2, { sets: 'undone', id: 'a1' })],
    USD,
    0,
  ],
  [
    'does not name an order with an amended total when only an amount changes',
    [setCaptured(1, 640)],
    { amount: '6.00' },
    0,
  ],
])('a replay %s', (_, amendments, change, count) => {
  const order = { orderId: 'A', erased: [], events: new Map(amendments.map((each) => [each.eventId, [each]])) };
  expect(partialCorrectionsIn([{ order, was: [capture(1, 600)], now: [capture(1, 600, change)] }])).toEqual(
    Array(count).fill({ orderId: 'A', rest: expect.stringContaining('its total in EUR') }),
  );
});
