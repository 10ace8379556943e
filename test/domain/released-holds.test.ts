import { auth, cancel, capture, orderOf, refund } from './facts';

// A provider may report the release of uncaptured money as a refund, as Stripe does for calls at an old API version.

describe('a refund that may be the release of a hold', () => {
  const possibleRelease = (second, amount, more) =>
    refund(second, amount, 'refunded', { release: 'possible', ...more });
  const partialCapture = capture(10, 60, { uncaptured: '40.00', refundedSoFar: '40.00', endsHold: true });

  test.each([
    ['is a release if any attempt was voided', [cancel(1, { attempt: 'A' }), possibleRelease(1, 40)], '0.00'],
    [
      'counts as a refund once any attempt is captured',
      [cancel(1, { attempt: 'A' }), capture(2, 60, { attempt: 'B' }), possibleRelease(3, 40)],
      '40.00',
    ],
    [
      'counts as a refund if its amount is not the uncaptured amount',
      [partialCapture, possibleRelease(10, 15)],
      '15.00',
    ],
    ['is a release up to five seconds after the capture', [partialCapture, possibleRelease(15, 40)], '0.00'],
    [
      'is a release at any time if the capture has no date',
      [{ ...partialCapture, at: null }, possibleRelease(50, 40)],
      '0.00',
    ],
    [
      'is a release if any event in the second of the capture shows one',
      [partialCapture, { ...partialCapture, refundedSoFar: '0.00' }, possibleRelease(10, 40)],
      '0.00',
    ],
    ['counts as a refund six seconds after the capture', [partialCapture, possibleRelease(16, 40)], '40.00'],
    [
      'counts as a refund if any capture leaves nothing uncaptured',
      [partialCapture, capture(11, 100, { uncaptured: '0.00' }), possibleRelease(10, 40)],
      '40.00',
    ],
  ])('%s', (_, facts, refunded) => expect(orderOf(facts).totals.EUR.refunded).toBe(refunded));

  test.each([
    [11, 14, 'R2'],
    [2, 11, 'R1'],
    [11, 11, 'R1'],
  ])(
    'is the release only if it is nearest to the capture: of R1 at second %d and R2 at %d, %s counts as a refund',
    (first, second, id) =>
      expect(
        orderOf([partialCapture, possibleRelease(first, 40, { id: 'R1' }), possibleRelease(second, 40, { id: 'R2' })])
          .refunds,
      ).toMatchObject([{ id }]),
  );

  test('is listed if it has no amount and nothing was released', () =>
    expect(orderOf([capture(1, 100, { uncaptured: '0.00' }), possibleRelease(2, null)]).refunds).toHaveLength(1));
});

test('a failed release leaves the authorization live', () => {
  const facts = [auth(1, 50, { attempt: 'A' }), refund(2, 50, 'failed', { uncapturedAttempt: 'A' })];
  expect(orderOf(facts)).toMatchObject({ status: 'authorized' });
});
