import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { auth, cancel, capture, failure, NO_ID, orderOf, SEEN, setCaptured } from './facts';

const saw = { seen: ['seen'] };
const [A, B, FAILED] = [{ attempt: 'A' }, { attempt: 'B' }, { state: 'failed' }];

test.each([
  ['a void of a hold that it used up', [auth(1, 50), setCaptured(1, 50), cancel(2)]],
  ['such a void, dated before the hold', [auth(5, 50), setCaptured(1, 50), cancel(2)]],
  ['such a void with no date', [auth(5, 50), setCaptured(1, 50), cancel(null)]],
  ['a void of the last attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), cancel(3, B)]],
  ['a void, where it raised a part capture', [auth(1, 50), capture(2, 30, SEEN), setCaptured(1, 50, saw), cancel(3)]],
  ['a failed capture of its amount', [auth(1, 50), setCaptured(1, 50), failure(2, 50)]],
  [
    'a failed capture of what it added',
    [capture(1, 30, { ...NO_ID, ...SEEN }), setCaptured(1, 50, saw), failure(2, 20)],
  ],
  [
    'a failure of a payment that may be its own',
    [auth(1, 50), setCaptured(1, 50), failure(2, null, { captureId: 'P' })],
  ],
  ['a failure of the last attempt', [auth(1, 50, A), setCaptured(1, 50), failure(2, null, A)]],
  [
    'an earlier failure of the captured payment',
    [capture(5, null, SEEN), setCaptured(1, 50, saw), failure(2, null, { captureId: 'C1' })],
  ],
  ['a capture that is undone and was never told', [auth(1, 50), setCaptured(1, 50), capture(2, 50, FAILED)]],
  ['a capture, where it said zero', [auth(1, 50), setCaptured(1, 0), capture(2, null)]],
])('an amended total is contradicted by %s', (_, facts) => {
  expect(orderOf(facts).anomalies).toEqual(['contradicted']);
});

test.each([
  ['a void that it had seen', [auth(1, 50), cancel(2, SEEN), setCaptured(1, 50, saw)]],
  ['a void of the rest', [auth(1, 50), setCaptured(1, 30), cancel(2)]],
  ['a void of the rest, once lowered', [auth(1, 50), capture(2, 50, SEEN), setCaptured(1, 30, saw), cancel(3)]],
  ['a void of an earlier attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), cancel(3, A)]],
  ['a failure of an earlier attempt', [auth(1, 50, A), auth(2, 50, B), setCaptured(1, 50), failure(3, null, A)]],
  ['a failed capture of another amount', [auth(1, 50), setCaptured(1, 50), failure(2, 20)]],
  ['a declined authorization', [auth(1, 50), setCaptured(1, 50), failure(2, null)]],
  [
    'a failure of another payment',
    [capture(1, null, SEEN), setCaptured(1, 50, saw), failure(2, null, { captureId: 'other' })],
  ],
  ['a void that agrees with zero', [auth(1, 50), capture(2, 50, SEEN), setCaptured(1, 0, saw), cancel(3)]],
  [
    'a failure that agrees with zero',
    [capture(1, 50, SEEN), setCaptured(1, 0, saw), failure(2, null, { captureId: 'C1' })],
  ],
  ['an undone capture that agrees with zero', [capture(1, 50, SEEN), setCaptured(1, 0, saw), capture(2, 50, FAILED)]],
  [
    'a void of an implied capture that agrees with zero',
    [auth(1, 50), capture(1, 50, { state: 'implied', ...SEEN }), setCaptured(1, 0, saw), cancel(2)],
  ],
  [
    'a failure of the capture that it left out',
    [
      capture(1, 30, SEEN),
      capture(2, 20, { id: 'C2', ...SEEN }),
      setCaptured(1, 30, saw),
      failure(3, null, { captureId: 'C2' }),
    ],
  ],
  [
    'an undone capture beyond it',
    [capture(1, 50, SEEN), setCaptured(1, 50, saw), capture(2, 20, { id: 'C2', ...FAILED })],
  ],
  [
    'a capture that failed and was made again',
    [setCaptured(1, 50), capture(1, 50, FAILED), capture(2, 50, { state: 'recaptured' })],
  ],
])('an amended total is not contradicted by %s', (_, facts) => {
  expect(orderOf(facts).anomalies).not.toContain('contradicted');
});

test('a review that version 0.2 stored still covers the void of an amended, implied capture', () => {
  const causes = ['contradicted captured since the amendment EUR null 0'];
  const facts = [auth(1, 50), capture(1, 50, { state: 'implied', ...SEEN }), setCaptured(1, 50, saw), cancel(2)];
  expect(foldOrder([...facts, setCaptured(2, 0, { sets: 'reviewed', causes })]).reviewed).toEqual(['contradicted']);
});
