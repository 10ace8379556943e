import { amendedOrder, capturedTotal, eximpeFailure, eximpePayment, eximpeRefund } from './events';
import {
  auth,
  cancel,
  capture,
  causesOf,
  failure,
  HAS_SEEN,
  isContradicted,
  NO_ID,
  orderOf,
  SEEN,
  setCaptured,
  USD,
} from './facts';

// An operator has set the captured total. An event that the amendment had not seen counts as later, whatever its date.

describe('an amended captured total', () => {
  const [A, B, FAILED] = [{ attempt: 'A' }, { attempt: 'B' }, { state: 'failed' }];
  const twoCaptures = [capture(1, 30, SEEN), capture(2, 20, { id: 'C2', ...SEEN })];
  const twoAttempts = [
    auth(1, 50, { attempt: 'A', ...SEEN }),
    auth(2, 80, { attempt: 'B', ...SEEN }),
    capture(3, 30, { attempt: 'A', ...SEEN }),
  ];
  const failedCapture = (more) => capture(5, 50, { state: 'failed', ...more });

  test.each([
    [
      'of zero leaves the authorization live',
      [auth(1, 50), capture(2, 50), setCaptured(1, 0)],
      { status: 'authorized' },
    ],
    [
      'makes the order paid although the authorization is in another currency',
      [auth(1, 50, USD), setCaptured(1, 60)],
      { status: 'paid' },
    ],
    [
      'is contradicted by a new capture of an unknown amount',
      [capture(1, 50, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2' })],
      { anomalies: ['contradicted', 'multiple_captures'] },
    ],
    [
      'is not contradicted by a new capture of an unknown amount in another currency',
      [capture(1, 50, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2', ...USD })],
      { anomalies: ['currency_mismatch', 'multiple_captures'] },
    ],
    [
      'is contradicted by a second capture of an unknown amount',
      [capture(1, null, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2' })],
      { anomalies: ['contradicted', 'multiple_captures'] },
    ],
  ])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

  test.each([
    ['a void of an authorization that the total uses up', [auth(1, 50), setCaptured(1, 50), cancel(2)]],
    [
      'a void that is dated before the authorization that the total uses up',
      [auth(5, 50), setCaptured(1, 50), cancel(2)],
    ],
    ['an undated void of an authorization that the total uses up', [auth(5, 50), setCaptured(1, 50), cancel(null)]],
    ['a void of the last attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), cancel(3, B)]],
    [
      'a void, if the amendment raised a partial capture to the whole authorization',
      [auth(1, 50), capture(2, 30, SEEN), setCaptured(1, 50, HAS_SEEN), cancel(3)],
    ],
    ['a failed capture of the amended amount', [auth(1, 50), setCaptured(1, 50), failure(2, 50)]],
    [
      'a failed capture of the amount that the amendment added',
      [capture(1, 30, { ...NO_ID, ...SEEN }), setCaptured(1, 50, HAS_SEEN), failure(2, 20)],
    ],
    [
      'a failure of a payment that may be the amended one',
      [auth(1, 50), setCaptured(1, 50), failure(2, null, { captureId: 'P' })],
    ],
    ['a failure of the last attempt', [auth(1, 50, A), setCaptured(1, 50), failure(2, null, A)]],
    [
      'a new failure of the captured payment, although it is dated before the capture',
      [capture(5, null, SEEN), setCaptured(1, 50, HAS_SEEN), failure(2, null, { captureId: 'C1' })],
    ],
    ['the failure of a capture that was never reported', [auth(1, 50), setCaptured(1, 50), capture(2, 50, FAILED)]],
    ['a capture, if the total is zero', [auth(1, 50), setCaptured(1, 0), capture(2, null)]],
  ])('is contradicted by %s', (_, facts) => {
    expect(orderOf(facts).anomalies).toEqual(['contradicted']);
  });

  test.each([
    ['a void that the amendment had seen', [auth(1, 50), cancel(2, SEEN), setCaptured(1, 50, HAS_SEEN)]],
    ['a void of the rest of the authorization', [auth(1, 50), setCaptured(1, 30), cancel(2)]],
    [
      'a void of the rest, if the amendment lowered a full capture',
      [auth(1, 50), capture(2, 50, SEEN), setCaptured(1, 30, HAS_SEEN), cancel(3)],
    ],
    ['a void of an earlier attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), cancel(3, A)]],
    ['a failure of an earlier attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), failure(3, null, A)]],
    ['a failed capture of another amount', [auth(1, 50), setCaptured(1, 50), failure(2, 20)]],
    ['a declined authorization', [auth(1, 50), setCaptured(1, 50), failure(2, null)]],
    [
      'a failure of another payment',
      [capture(1, null, SEEN), setCaptured(1, 50, HAS_SEEN), failure(2, null, { captureId: 'other' })],
    ],
    ['a void, if the total is zero', [auth(1, 50), capture(2, 50, SEEN), setCaptured(1, 0, HAS_SEEN), cancel(3)]],
    [
      'a failure of the payment, if the total is zero',
      [capture(1, 50, SEEN), setCaptured(1, 0, HAS_SEEN), failure(2, null, { captureId: 'C1' })],
    ],
    [
      'a failed capture, if the total is zero',
      [capture(1, 50, SEEN), setCaptured(1, 0, HAS_SEEN), capture(2, 50, FAILED)],
    ],
    [
      'a void of an implied capture, if the total is zero',
      [auth(1, 50), capture(1, 50, { state: 'implied', ...SEEN }), setCaptured(1, 0, HAS_SEEN), cancel(2)],
    ],
    [
      'a failure of the capture that the total leaves out',
      [
        capture(1, 30, SEEN),
        capture(2, 20, { id: 'C2', ...SEEN }),
        setCaptured(1, 30, HAS_SEEN),
        failure(3, null, { captureId: 'C2' }),
      ],
    ],
    [
      'the failure of a further capture that the total does not include',
      [capture(1, 50, SEEN), setCaptured(1, 50, HAS_SEEN), capture(2, 20, { id: 'C2', ...FAILED })],
    ],
    [
      'a capture that failed and was made again',
      [setCaptured(1, 50), capture(1, 50, FAILED), capture(2, 50, { state: 'recaptured' })],
    ],
  ])('is not contradicted by %s', (_, facts) => {
    expect(orderOf(facts).anomalies).not.toContain('contradicted');
  });

  test.each([
    [
      'of zero is not contradicted when one of two captures fails',
      [...twoCaptures, setCaptured(1, 0, HAS_SEEN), capture(5, 30, { state: 'failed' })],
      false,
    ],
    [
      'of zero is contradicted by one more capture',
      [...twoCaptures, setCaptured(1, 0, HAS_SEEN), capture(5, 7, { id: 'C3' })],
      true,
    ],
    [
      'of zero is not contradicted by the failure of a payment whose capture was never reported',
      [setCaptured(1, 0), failure(5, null, { captureId: 'P' })],
      false,
    ],
    [
      'is contradicted by a failed capture that the amendment had not seen',
      [setCaptured(1, 50), failedCapture()],
      true,
    ],
    ['is not contradicted by a failed capture in another currency', [setCaptured(1, 50), failedCapture(USD)], false],
    [
      'is not contradicted by a decline of the same amount in another currency',
      [setCaptured(1, 50), failure(5, 50, USD)],
      false,
    ],
    [
      'is contradicted by a void of the attempt that the total uses up',
      [...twoAttempts, setCaptured(1, 50, HAS_SEEN), cancel(5, { attempt: 'A' })],
      true,
    ],
    [
      'is not contradicted by a void of another attempt',
      [...twoAttempts, setCaptured(1, 50, HAS_SEEN), cancel(5, { attempt: 'B' })],
      false,
    ],
    [
      'is contradicted by a void that identifies no attempt',
      [auth(1, 50, { attempt: 'A' }), setCaptured(1, 50), cancel(5)],
      true,
    ],
    [
      'with no capture is contradicted by a void of the attempt that was authorized last',
      [auth(2, 50, A), auth(1, 50, B), setCaptured(1, 50), cancel(5, A)],
      true,
    ],
    [
      'with no capture is not contradicted by a void of the attempt with the lesser id, if two are authorized at once',
      [auth(1, 50, A), auth(1, 50, B), setCaptured(1, 50), cancel(5, A)],
      false,
    ],
    [
      'is contradicted by a failed payment although another currency is captured',
      [capture(1, 50, { ...USD, ...SEEN }), setCaptured(1, 50, HAS_SEEN), failure(5, null, { captureId: 'P' })],
      true,
    ],
    [
      'is not contradicted by a capture of an unknown amount in another currency',
      [twoCaptures[1], capture(1, null, { ...USD, ...SEEN }), setCaptured(1, 50, HAS_SEEN)],
      false,
    ],
    [
      'is not contradicted by a capture that fails and is recaptured',
      [
        twoCaptures[0],
        setCaptured(1, 50, HAS_SEEN),
        capture(5, 30, { state: 'failed' }),
        capture(6, 30, { state: 'recaptured' }),
      ],
      false,
    ],
    [
      'is not contradicted by an implied capture that an explicit one replaces',
      [twoCaptures[0], setCaptured(1, 50, HAS_SEEN), capture(2, 30, { id: 'P', state: 'implied' })],
      false,
    ],
    [
      'is contradicted by a failure that identifies the payment but not the attempt',
      [twoAttempts[2], setCaptured(1, 50, HAS_SEEN), failure(5, null, { captureId: 'C1' })],
      true,
    ],
    [
      'is contradicted by failures that would agree with it, if one of the failed captures has no known amount',
      [
        twoCaptures[0],
        capture(2, 20, { id: 'C2', attempt: 'B', ...SEEN }),
        capture(3, null, { id: 'C3', attempt: 'B', ...SEEN }),
        setCaptured(1, 30, HAS_SEEN),
        failure(5, null, { attempt: 'B' }),
      ],
      true,
    ],
  ])('%s', (_, facts, contradicted) => expect(isContradicted(facts)).toBe(contradicted));

  test('is contradicted separately by a new capture and by the failure of a capture that it had seen', () => {
    const later = [capture(2, 7, { id: 'C2' }), failure(5, null, { captureId: 'C1' })];
    expect(causesOf([capture(1, 30, SEEN), setCaptured(1, 50, HAS_SEEN), ...later])).toEqual([
      'contradicted captured since the amendment EUR 37000000000000000000 0',
      'contradicted failed capture id C1',
      'multiple_captures id C1',
      'multiple_captures id C2',
    ]);
  });
});

describe('at EximPe, an amended captured total', () => {
  test.each([
    [
      'supplies the amount that was never reported',
      [eximpeRefund(10)],
      [capturedTotal('64.00')],
      [],
      { status: 'partially_refunded', anomalies: [] },
    ],
    [
      'of zero undoes a capture, and resolves the contradiction with its failure',
      [eximpePayment(), eximpeFailure('PAY1', 2)],
      [capturedTotal('0.00')],
      [],
      { status: 'failed', anomalies: [] },
    ],
    [
      'is contradicted by a failure that the amendment had not seen',
      [eximpePayment()],
      [capturedTotal('70.00')],
      [eximpeFailure('PAY1', 2)],
      { anomalies: ['contradicted'] },
    ],
    [
      'is contradicted by a payment of another amount',
      [eximpeRefund(10)],
      [capturedTotal('64.00')],
      [eximpePayment(75)],
      { totals: { INR: { captured: '64.00' } }, anomalies: ['contradicted'] },
    ],
    [
      'is not contradicted by a payment of the same amount',
      [eximpeRefund(10)],
      [capturedTotal('64.00')],
      [eximpePayment(64)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a payment without an amount',
      [eximpeRefund(10)],
      [capturedTotal('64.00')],
      [eximpePayment(null)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a second report of the payment that it corrected',
      [eximpePayment(75)],
      [capturedTotal('64.00')],
      [eximpePayment(75)],
      { anomalies: [] },
    ],
    [
      'of zero is contradicted by a payment without an amount',
      [eximpeFailure('P0', 0)],
      [capturedTotal('0.00')],
      [eximpePayment(null)],
      { anomalies: ['contradicted'] },
    ],
  ])('%s', (_, before, changes, after, expected) => {
    expect(amendedOrder(before, changes, after)).toMatchObject(expected);
  });
});
