import { allCauses } from '../../lambda/domain/fold/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/ledger';
import { summarize } from '../../lambda/domain/summary';
import {
  amend,
  auth,
  cancel,
  capture,
  fact,
  failure,
  NO_ID,
  notice,
  orderOf,
  refund,
  SEEN,
  setCaptured,
  USD,
} from './facts';

const told = (id, second, state, more) => notice(second, state, { id, stage: 1, ...more });
const reversal = (second, more) => fact('dispute_reversal', second, 9, { id: 'V1', providerStatus: 'S', ...more });
const setRefunded = (amount, more) => amend(1, { sets: 'refunded', amount: `${amount}.00`, seen: [], ...more });
const isContradicted = (facts) => orderOf(facts).anomalies.includes('contradicted');

describe('a reversal', () => {
  const lostAndWon = [told('D1', 1, 'lost'), told('D1', 7, 'won')];
  test.each([
    ["is the provider's own win over again", [...lostAndWon, told('D2', 2, 'lost'), reversal(4)], ['won', 'lost']],
    [
      'is so from when that dispute began',
      [told('D1', 1, 'open'), told('D1', 6, 'lost'), told('D1', 7, 'won'), told('D2', 2, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
    [
      'is not, where it came before that',
      [told('D1', 3, 'lost'), told('D1', 4, 'won'), told('D2', 1, 'lost'), reversal(2)],
      ['won', 'won'],
    ],
    ['is so only once', [...lostAndWon, told('D2', 2, 'lost'), reversal(4), reversal(5, { id: 'V2' })], ['won', 'won']],
    ['does not win an open dispute', [told('D1', 1, 'open'), reversal(2)], ['open']],
    ['with no date follows every dispute', [told('D1', 5, 'lost'), reversal(null)], ['won']],
    [
      'keeps its first date when it is retried',
      [told('D1', 1, 'lost'), reversal(2), told('D2', 3, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
  ])('%s', (_, facts, states) => expect(orderOf(facts).disputes.map(({ state }) => state)).toEqual(states));

  test('that is used up still gives its reference', () =>
    expect(orderOf([told('D1', 1, 'lost'), reversal(2, { reference: '1002' })]).reference).toBe('1002'));
});

describe('what may be the release of a hold', () => {
  const back = (second, amount, more) => refund(second, amount, 'refunded', { release: 'possible', ...more });
  const part = capture(10, 60, { uncaptured: '40.00', refundedSoFar: '40.00', endsHold: true });
  test.each([
    ['is one beside a void of any attempt', [cancel(1, { attempt: 'A' }), back(1, 40)], '0.00'],
    [
      'is a refund once any attempt is captured',
      [cancel(1, { attempt: 'A' }), capture(2, 60, { attempt: 'B' }), back(3, 40)],
      '40.00',
    ],
    ['is a refund where it has another amount than the rest', [part, back(10, 15)], '15.00'],
    ['is one up to five seconds after the capture', [part, back(15, 40)], '0.00'],
    ['is a refund after that', [part, back(16, 40)], '40.00'],
    [
      'is a refund where any capture shows no rest',
      [part, capture(11, 100, { uncaptured: '0.00' }), back(10, 40)],
      '40.00',
    ],
  ])('%s', (_, facts, refunded) => expect(orderOf(facts).totals.EUR.refunded).toBe(refunded));

  test('is the one that was made nearest to the capture', () => {
    const { refunds } = orderOf([part, back(11, 40, { id: 'R1' }), back(14, 40, { id: 'R2' })]);
    expect(refunds.map(({ id }) => id)).toEqual(['R2']);
  });
});

test.each([
  ['a failed refund and a void', [refund(2, 5, 'failed'), cancel(3)], 'voided'],
  ['a failed refund and a failed capture', [refund(2, 5, 'failed'), capture(3, 5, { state: 'failed' })], 'failed'],
  ['a failed refund and a plain hold', [refund(2, 5, 'failed'), auth(1, 5)], 'paid'],
  ['a reversed refund and a decline', [refund(2, 5, 'reversed'), failure(1, null)], 'paid'],
  ['a captured total from a report', [setCaptured(1, 50, { file: 'f' })], 'paid'],
  ['a refunded total from a report', [setRefunded(5, { file: 'f' })], 'refunded'],
  ["a report's total that a person has set to zero", [setCaptured(1, 50, { file: 'f' }), setCaptured(2, 0)], 'failed'],
  ["only a person's amendment", [setCaptured(1, 50)], undefined],
])('the status after %s', (_, facts, status) => expect(orderOf(facts)?.status).toBe(status));

test("the provider's reference outranks a report's", () => {
  const filled = setCaptured(1, 50, { file: 'f', reference: 'Z' });
  expect(orderOf([filled]).reference).toBe('Z');
  expect(orderOf([filled, auth(1, 50, { reference: 'A', secondBest: true })]).reference).toBe('A');
});

describe('an amended total', () => {
  const seen = { seen: ['seen'] };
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

test.each([
  ['in the second of the capture', [auth(1, 50), capture(2, 50), cancel(2)]],
  ['beside a capture in another currency', [auth(1, 50), capture(2, 50, USD), cancel(3)]],
])('a void %s contradicts nothing', (_, facts) => expect(isContradicted(facts)).toBe(false));

test.each([
  ['reversal of no dispute V1', [reversal(1)]],
  ['unclear return D1', [told('D1', 1, 'lost', { bookings: { count: 2, returned: null } })]],
  [
    'returned since the amendment D1 4000000000000000000',
    [
      told('D1', 1, 'lost', { bookings: { count: 2, returned: '4.00' } }),
      amend(1, { sets: 'dispute', id: 'D1', returned: '2.00', seen: [] }),
    ],
  ],
  ['refunded since the amendment EUR 7000000000000000000', [capture(1, 9), setRefunded(5), refund(2, 7, 'refunded')]],
  ['refunded since the amendment EUR 1 failed', [capture(1, 9), setRefunded(5), refund(2, 5, 'failed')]],
])('a review stores the cause "%s", which must not change', (cause, facts) =>
  expect(allCauses(ledgerOf(facts))).toEqual([`contradicted ${cause}`]),
);

describe('a summary', () => {
  const totalsOf = (...orders) => summarize('1002', orders.map(orderOf)).totals;

  test('adds each total up in each currency', () => {
    const first = [
      capture(1, 50),
      refund(2, 5, 'refunded'),
      refund(3, 2, 'pending', { id: 'R2' }),
      told('D1', 4, 'open'),
    ];
    const totals = totalsOf([capture(1, 7, USD)], first, [
      capture(1, 30),
      refund(2, 1, 'refunded'),
      told('D1', 4, 'lost'),
    ]);
    expect(Object.keys(totals)).toEqual(['EUR', 'USD']);
    expect(totals.EUR).toEqual({
      captured: '80.00',
      refundPending: '2.00',
      refunded: '6.00',
      disputed: '9.00',
      chargedBack: '9.00',
      net: '65.00',
    });
    expect(totals.USD.net).toBe('7.00');
  });

  test.each([
    ['a hold', [auth(1, 5)], '30.00'],
    ['a void', [cancel(1)], '30.00'],
    ['a decline', [failure(1, null)], '30.00'],
    [
      'a payment in another currency that has a refund in this one',
      [capture(1, 5, USD), refund(2, 1, 'pending')],
      '30.00',
    ],
    ['a payment of an unknown amount', [capture(1, null)], null],
  ])('of a payment of 30 and %s', (_, facts, captured) =>
    expect(totalsOf([capture(1, 30)], facts).EUR.captured).toBe(captured),
  );

  test("writes a currency outside ISO 4217 with its orders' most decimals", () => {
    const coin = (amount) => [capture(1, 1, { amount, currency: 'BTC' })];
    expect(totalsOf(coin('0.5000'), coin('0.5')).BTC.captured).toBe('1.0000');
  });
});
