import { DECLINED, ebp } from '../support/payloads';
import { eximpeFailure, eximpePayment, expectOrderFrom } from './events';
import { auth, cancel, capture, failure, isContradicted, NO_ID, orderOf, USD } from './facts';

// A failure or a void can contradict a capture. The money still counts, and the order is flagged `contradicted`.

test.each([
  [
    'a void of another attempt does not contradict a capture',
    [auth(1, 50, { attempt: 'A' }), capture(2, 50, { attempt: 'A' }), cancel(3, { attempt: 'B' })],
    { anomalies: [] },
  ],
  [
    'a void of all attempts contradicts the capture of one of them',
    [auth(1, 50, { attempt: 'A' }), capture(2, 50, { attempt: 'A' }), cancel(3)],
    { anomalies: ['contradicted'] },
  ],
  ['a void of an authorization of zero contradicts nothing', [auth(1, 0), cancel(2)], { anomalies: [] }],
  [
    'a failure between two reports of a capture does not contradict it',
    [capture(1, 50), failure(2, null, { captureId: 'C1' }), capture(3, 50)],
    { anomalies: [] },
  ],
  [
    'a failure of one of two attempts that report the same capture contradicts it',
    [capture(1, 50, { attempt: 'A' }), capture(1, 50, { attempt: 'B' }), failure(2, null, { attempt: 'B' })],
    { anomalies: ['contradicted'] },
  ],
  [
    'a failure does not contradict a capture if neither has an id or an amount',
    [capture(1, null, NO_ID), failure(2, null)],
    { anomalies: [] },
  ],
  [
    'a failure of the same amount in another currency does not contradict a capture',
    [capture(1, 50, NO_ID), failure(2, 50, USD)],
    { anomalies: ['currency_mismatch'] },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

describe('a capture', () => {
  const capturedInFull = [auth(1, 50), capture(2, 50)];
  const paymentFailure = (second) => failure(second, null, { captureId: 'C1' });

  test.each([
    ['a later void, if the authorization and the capture are in one second', [auth(1, 50), capture(1, 50), cancel(3)]],
    ['a void that has an amount', [...capturedInFull, cancel(3, { amount: '50.00' })]],
    ['a void after a second authorization without an amount', [...capturedInFull, auth(3, null), cancel(4)]],
    [
      'a later failure, although another failure came before the capture',
      [paymentFailure(1), capture(3, 50), paymentFailure(5)],
    ],
  ])('is contradicted by %s', (_, facts) => expect(isContradicted(facts)).toBe(true));

  test.each([
    ['a void in the same second', [...capturedInFull, cancel(2)]],
    ['a void in the second of a new authorization', [...capturedInFull, auth(3, 80), cancel(3)]],
    ['a void of an authorization in another currency', [auth(1, 50), capture(2, 50, USD), cancel(3)]],
    [
      'a void that may be of a second authorization in another currency',
      [...capturedInFull, auth(1, 50, USD), cancel(3)],
    ],
    ['a void that may be earlier, because the capture has no date', [auth(null, 50), capture(null, 50), cancel(3)]],
    ['a second authorization without an amount', [...capturedInFull, auth(3, null)]],
  ])('is not contradicted by %s', (_, facts) => expect(isContradicted(facts)).toBe(false));
});

describe('at EBP, a capture', () => {
  test.each([
    [
      'is contradicted by a later failed capture of the same amount',
      [ebp.captured('o', 500, 1), ebp.captured('o', 500, 2, DECLINED)],
      { status: 'paid', anomalies: ['contradicted'] },
    ],
    [
      'is not contradicted by a failed capture of another amount',
      [ebp.captured('o', 500, 1), ebp.captured('o', 400, 2, DECLINED)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a failed capture of the same second',
      [ebp.captured('o', 500, 1), ebp.captured('o', 500, 1, DECLINED)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a later declined authorization',
      [ebp.captured('o', 500, 1), ebp.authorized('o', 500, 2, DECLINED)],
      { anomalies: [] },
    ],
    [
      'is contradicted by a void of the authorization that it used up',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 500, 2), ebp.voided('o', 0, 3)],
      { anomalies: ['contradicted'] },
    ],
    [
      'is not contradicted by a void of the rest of the authorization',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 499, 2), ebp.voided('o', 0, 3)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a void of a second authorization',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 500, 2), ebp.authorized('o', 500, 3), ebp.voided('o', 0, 4)],
      { anomalies: [] },
    ],
    [
      'is not contradicted by a void of an unknown authorization',
      [ebp.captured('o', 500, 2), ebp.voided('o', 0, 3)],
      { anomalies: [] },
    ],
    [
      'is contradicted by a void of the authorization that it used up, although a new authorization follows',
      [ebp.authorized('o', 500, 1), ebp.captured('o', 500, 2), ebp.voided('o', 0, 3), ebp.authorized('o', 900, 4)],
      { anomalies: ['contradicted'] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});

describe('at EximPe, a capture', () => {
  test.each([
    [
      'is contradicted by a later failure of the same payment',
      [eximpePayment(), eximpeFailure('PAY1', 2)],
      { status: 'paid', anomalies: ['contradicted'] },
    ],
    [
      'is not contradicted by a failure of another payment, or by an earlier failure',
      [eximpePayment(), eximpeFailure('PAY2', 2), eximpeFailure('PAY1', 0)],
      { anomalies: [] },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));
});
