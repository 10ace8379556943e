import { allCauses } from '../../lambda/domain/fold/account/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/account/ledger';
import { permutations } from '../support/reading';
import {
  amend,
  auth,
  cancel,
  capture,
  failure,
  isContradicted,
  NO_ID,
  refund,
  reversal,
  SEEN,
  setCaptured,
  setRefunded,
  told,
  USD,
} from './facts';

const seen = { seen: ['seen'] };
const returned = (amount) => amend(1, { sets: 'dispute', id: 'D1', returned: amount, seen: [] });

describe('an amended total', () => {
  const two = [capture(1, 30, SEEN), capture(2, 20, { id: 'C2', ...SEEN })];
  const attempts = [
    auth(1, 50, { attempt: 'A', ...SEEN }),
    auth(2, 80, { attempt: 'B', ...SEEN }),
    capture(3, 30, { attempt: 'A', ...SEEN }),
  ];
  const undone = (more) => capture(5, 50, { state: 'failed', ...more });
  const stray = [refund(1, 25, 'refunded', { ...NO_ID, ...SEEN }), refund(2, 25, 'failed', NO_ID)];
  test.each([
    [
      'of zero stands when one of two captures fails',
      [...two, setCaptured(1, 0, seen), capture(5, 30, { state: 'failed' })],
      false,
    ],
    [
      'of zero is contradicted by one more capture',
      [...two, setCaptured(1, 0, seen), capture(5, 7, { id: 'C3' })],
      true,
    ],
    [
      'of zero stands when a capture that never came fails',
      [setCaptured(1, 0), failure(5, null, { captureId: 'P' })],
      false,
    ],
    ['is contradicted by a failed capture that nobody had seen', [setCaptured(1, 50), undone()], true],
    ['is not, where that is in another currency', [setCaptured(1, 50), undone(USD)], false],
    ['is not, by a decline of its amount in another currency', [setCaptured(1, 50), failure(5, 50, USD)], false],
    [
      'is contradicted by a void of the attempt that it uses up',
      [...attempts, setCaptured(1, 50, seen), cancel(5, { attempt: 'A' })],
      true,
    ],
    [
      'is not, by a void of another attempt',
      [...attempts, setCaptured(1, 50, seen), cancel(5, { attempt: 'B' })],
      false,
    ],
    [
      'is contradicted by a void that names no attempt',
      [auth(1, 50, { attempt: 'A' }), setCaptured(1, 50), cancel(5)],
      true,
    ],
    ...[2, 1].map((second) => [
      `with no capture is of the last attempt, at second ${second} of 2`,
      [
        auth(second, 50, { attempt: 'A' }),
        auth(1, 50, { attempt: 'B' }),
        setCaptured(1, 50),
        cancel(5, { attempt: 'A' }),
      ],
      second === 2,
    ]),
    [
      'is contradicted by a failed payment although another currency is captured',
      [capture(1, 50, { ...USD, ...SEEN }), setCaptured(1, 50, seen), failure(5, null, { captureId: 'P' })],
      true,
    ],
    [
      'is not, by a capture of no amount in another currency',
      [two[1], capture(1, null, { ...USD, ...SEEN }), setCaptured(1, 50, seen)],
      false,
    ],
    [
      'is not, by a capture that fails and is taken again',
      [two[0], setCaptured(1, 50, seen), capture(5, 30, { state: 'failed' }), capture(6, 30, { state: 'recaptured' })],
      false,
    ],
    [
      'is not, by an implied capture that gives way',
      [two[0], setCaptured(1, 50, seen), capture(2, 30, { id: 'P', state: 'implied' })],
      false,
    ],
    [
      'is contradicted by a failure that names only the payment',
      [attempts[2], setCaptured(1, 50, seen), failure(5, null, { captureId: 'C1' })],
      true,
    ],
    [
      'is contradicted by failures that would agree but for an unknown amount',
      [
        two[0],
        capture(2, 20, { id: 'C2', attempt: 'B', ...SEEN }),
        capture(3, null, { id: 'C3', attempt: 'B', ...SEEN }),
        setCaptured(1, 30, seen),
        failure(5, null, { attempt: 'B' }),
      ],
      true,
    ],
    [
      'of refunds is contradicted by a second failure',
      [stray[0], { ...stray[1], ...SEEN }, setRefunded(25, seen), refund(4, 25, 'failed', NO_ID)],
      true,
    ],
    [
      'of refunds settles nothing in another currency',
      [...stray.map((fact) => ({ ...fact, ...USD })), setRefunded(0)],
      true,
    ],
    ['of refunds is contradicted by a failure that came later', [...stray, setRefunded(25, seen)], true],
    ['of refunds is not, where it is zero', [...stray, setRefunded(0, seen)], false],
    [
      'of refunds is contradicted by a reversal that it may have counted',
      [setRefunded(5), refund(2, 5, 'reversed')],
      true,
    ],
    ['of refunds is not, by a pending refund', [setRefunded(5), refund(2, 5, 'pending')], false],
    ['of refunds is not, by a failure in another currency', [setRefunded(5), refund(2, 5, 'failed', USD)], false],
    [
      'of refunds is not, by a failure that it has no room for',
      [refund(1, 5, 'refunded', SEEN), setRefunded(5, seen), refund(2, 7, 'failed', { id: 'R2' })],
      false,
    ],
  ])('%s', (_, facts, contradicted) => expect(isContradicted(facts)).toBe(contradicted));
});

describe('an order', () => {
  const taken = [auth(1, 50), capture(2, 50)];
  const nameless = (second, state) => refund(second, 25, state, NO_ID);
  const failed = (second) => failure(second, null, { captureId: 'C1' });
  const said = (state) => amend(1, { sets: 'dispute', id: 'D1', state, ...seen });

  test.each([
    ['a void after a sale in one second', [auth(1, 50), capture(1, 50), cancel(3)]],
    ['a void that has an amount', [...taken, cancel(3, { amount: '50.00' })]],
    ['a void after a second authorization of no amount', [...taken, auth(3, null), cancel(4)]],
    ['a failure after the capture, and one before', [failed(1), capture(3, 50), failed(5)]],
    [
      'a failure between two refunds of its amount',
      [nameless(1, 'refunded'), nameless(3, 'failed'), nameless(5, 'refunded')],
    ],
    [
      'a reversal of another part than a person said',
      [told('D1', 1, 'lost'), returned('4.00'), reversal(2, { amount: '3.00' })],
    ],
  ])('is contradicted by %s', (_, facts) => expect(isContradicted(facts)).toBe(true));

  test.each([
    ['a void in the second of the capture', [...taken, cancel(2)]],
    ['a void in the second of a new authorization', [...taken, auth(3, 80), cancel(3)]],
    ['a void beside a capture in another currency', [auth(1, 50), capture(2, 50, USD), cancel(3)]],
    ['a void of what may be a hold in another currency', [...taken, auth(1, 50, USD), cancel(3)]],
    ['a void that may precede an undated capture', [auth(null, 50), capture(null, 50), cancel(3)]],
    ['a second authorization of no amount', [...taken, auth(3, null)]],
    [
      'an unclear return of a dispute that a person says is won',
      [told('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: null }, ...SEEN }), said('won')],
    ],
    [
      'a reversal that a person saw, and its copy',
      [told('D1', 1, 'lost', SEEN), reversal(2, SEEN), reversal(2, { eventId: 'copy' }), said('lost')],
    ],
  ])('is not contradicted by %s', (_, facts) => expect(isContradicted(facts)).toBe(false));
});

test.each([
  ['reversal of no dispute V1', [reversal(1)]],
  [
    'reversal of no dispute V2',
    [told('D1', 1, 'lost'), returned('4.00'), ...['V1', 'V2'].map((id) => reversal(2, { id, amount: '4.00' }))],
  ],
  ['failed capture amended', [setCaptured(1, 50), capture(5, 50, { state: 'failed' })]],
  ['unclear return D1', [told('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: null } })]],
  [
    'returned since the amendment D1 4000000000000000000',
    [told('D1', 1, 'lost', { balanceTransactions: { count: 2, returned: '4.00' } }), returned('2.00')],
  ],
  ['refunded since the amendment EUR 7000000000000000000', [capture(1, 9), setRefunded(5), refund(2, 7, 'refunded')]],
  ['refunded since the amendment EUR 1 failed', [capture(1, 9), setRefunded(5), refund(2, 5, 'failed')]],
])('a review stores the cause "%s", which must not change', (cause, facts) => {
  for (const shuffled of permutations(facts)) expect(allCauses(ledgerOf(shuffled))).toEqual([`contradicted ${cause}`]);
});

test('a new capture does not hide the failure of an amended one', () => {
  const later = [capture(2, 7, { id: 'C2' }), failure(5, null, { captureId: 'C1' })];
  expect(allCauses(ledgerOf([capture(1, 30, SEEN), setCaptured(1, 50, seen), ...later]))).toEqual([
    'contradicted captured since the amendment EUR 37000000000000000000 0',
    'contradicted failed capture id C1',
    'multiple_captures id C1',
    'multiple_captures id C2',
  ]);
});
