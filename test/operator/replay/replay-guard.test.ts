import { halfCorrected, obstacleTo } from '../../../lib/operator/replay/replay-guard';
import { capture, fact, notice, refund } from '../../domain/facts';

function obstacle(was, now, erased) {
  const order = { orderId: 'A', events: new Map([['gone', [erased]]]), erased: ['gone'] };
  return obstacleTo([{ order, was, now }]);
}

test.each([
  ['a running total', refund(null, 10, 'refunded'), refund(1, 10, 'refunded'), refund(null, 30, 'refunded')],
  ['a dispute', notice(null, 'open'), notice(1, 'open'), notice(null, 'lost')],
])('a new date of %s must not outrank what an erased event said later', (_, was, now, erased) => {
  expect(obstacle([was], [now], erased)).toMatch(
    /^order A has an erased event, and would have its \w+ \w+ dated anew$/,
  );
});

test.each([
  ['a new date of other money', [refund(null, 10, 'refunded')], [refund(1, 10, 'refunded')]],
  ['a corrected amount', [capture(1, 500)], [capture(1, 5)]],
  ['a new fact', [], [refund(1, 10, 'refunded')]],
  ['a lost reference', [fact('reference', 1, null, { reference: 'S' })], []],
])('%s stops nothing', (_, was, now) => {
  expect(obstacle(was, now, capture(2, 5))).toBeNull();
});

test('an amount that is corrected beside an erased event names its order', () => {
  const partOf = (orderId, erased, amount) => ({
    order: { orderId, erased },
    was: [capture(1, 500)],
    now: [capture(1, amount)],
  });
  expect(halfCorrected([partOf('A', ['gone'], 5), partOf('B', [], 5), partOf('C', ['gone'], 500)])).toEqual(['A']);
});
