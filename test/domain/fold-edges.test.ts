import { summarize } from '../../lambda/domain/summary';
import { timeAt } from '../support/payloads';
import {
  amend,
  auth,
  cancel,
  capture,
  failure,
  notice,
  orderOf,
  refund,
  reversal,
  setCaptured,
  setRefunded,
  told,
  total,
  USD,
} from './facts';

describe('a reversal', () => {
  const lostAndWon = [told('D1', 1, 'lost'), told('D1', 7, 'won')];
  const wonByHand = amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: [] });
  const twice = [told('D2', 2, 'lost'), reversal(4), reversal(5, { id: 'V2' })];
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
    ['is so only once', [...lostAndWon, ...twice], ['won', 'won']],
    ['is so only once where a person has said the same', [told('D1', 1, 'won'), wonByHand, ...twice], ['won', 'won']],
    ["is a person's win only once", [told('D1', 1, 'open'), wonByHand, ...twice], ['won', 'won']],
    [
      'is a win whose beginning nobody told',
      [told('D1', 7, 'won'), told('D2', 2, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
    ['does not undo a later loss', [told('D1', 1, 'open'), reversal(3), told('D1', 5, 'lost')], ['lost']],
    ['follows a dispute with no date', [told('D1', null, 'lost'), reversal(2)], ['won']],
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
    ['is one at any time where the capture has no date', [{ ...part, at: null }, back(50, 40)], '0.00'],
    [
      "is one where any notice of the capture's second shows it",
      [part, { ...part, refundedSoFar: '0.00' }, back(10, 40)],
      '0.00',
    ],
    ['is a refund six seconds after it', [part, back(16, 40)], '40.00'],
    [
      'is a refund where any capture shows no rest',
      [part, capture(11, 100, { uncaptured: '0.00' }), back(10, 40)],
      '40.00',
    ],
  ])('%s', (_, facts, refunded) => expect(orderOf(facts).totals.EUR.refunded).toBe(refunded));

  test.each([
    [11, 14, 'R2'],
    [2, 11, 'R1'],
    [11, 11, 'R1'],
  ])('is the one nearest to the capture: of R1 at %d and R2 at %d, %s is the refund', (first, second, id) =>
    expect(orderOf([part, back(first, 40, { id: 'R1' }), back(second, 40, { id: 'R2' })]).refunds).toMatchObject([
      { id },
    ]),
  );

  test('is listed where it has no amount and nothing was released', () =>
    expect(orderOf([capture(1, 100, { uncaptured: '0.00' }), back(2, null)]).refunds).toHaveLength(1));
});

describe('a running total', () => {
  const made = (second, amount) => refund(second, amount, 'refunded', { createdAt: timeAt(second) });
  test.each([
    ['gives way to a later one', [total(2, 10), total(3, 15)], '15.00'],
    ['speaks for an earlier refund, which may be a release', [made(4, 40), total(5, 15)], '15.00'],
    ['lacks a later refund', [total(5, 15), made(7, 10)], '25.00'],
    ['with no date has every refund', [capture(1, 50, { uncaptured: '0.00' }), total(null, 15), made(7, 10)], '15.00'],
  ])('%s', (_, facts, refunded) => expect(orderOf(facts).totals.EUR.refunded).toBe(refunded));
});

describe('a dispute', () => {
  const raised = { createdAt: timeAt(1) };
  test.each([
    ['that is won is not reopened by a notice that may be older', [notice(1, 'won', raised), notice(2, 'open')], 'won'],
    [
      'that is won is not reopened by a notice of the same case',
      [notice(1, 'won', raised), notice(2, 'open', raised)],
      'won',
    ],
    [
      'whose stage has ended is not open for a later ending to lose',
      [
        notice(1, 'won', { stage: 2, endsStage: 'own' }),
        notice(2, 'closed', { stage: 2 }),
        notice(3, 'open', { stage: 2 }),
        notice(4, 'lost', { stage: 1, endsStage: 'current' }),
      ],
      'closed',
    ],
  ])('%s', (_, facts, state) => expect(orderOf(facts).disputes).toMatchObject([{ state }]));

  test('has the larger return of two lists of one length and second', () => {
    const lost = (returned) => told('D1', 1, 'lost', { balanceTransactions: { count: 2, returned } });
    expect(orderOf([lost('2.00'), lost('4.00'), lost(null)]).disputes).toMatchObject([{ returned: '4.00' }]);
  });
});

test('after an adjustment, only the first amount is taken for a retry', () => {
  const adjusted = [auth(1, 100), auth(2, 80, { adjusts: true })];
  for (const later of [[auth(3, 120)], [auth(3, 120), auth(4, 100)]])
    expect(orderOf([...adjusted, ...later]).authorized.amount).toBe('120.00');
});

test.each([
  ['a failed refund and a void', [refund(2, 5, 'failed'), cancel(3)], 'voided'],
  ['a failed refund and a failed capture', [refund(2, 5, 'failed'), capture(3, 5, { state: 'failed' })], 'failed'],
  ['a failed refund and a plain hold', [refund(2, 5, 'failed'), auth(1, 5)], 'paid'],
  ['a failed refund of a debit under way', [refund(2, 5, 'failed'), auth(1, 5, { processing: true })], 'authorized'],
  ['a reversed refund and a decline', [refund(2, 5, 'reversed'), failure(1, null)], 'paid'],
  ['a captured total from a report', [setCaptured(1, 50, { file: 'f' })], 'paid'],
  ['a refunded total from a report', [setRefunded(5, { file: 'f' })], 'refunded'],
  ["a report's total that a person has set to zero", [setCaptured(1, 50, { file: 'f' }), setCaptured(2, 0)], 'failed'],
  ["only a person's amendment", [setCaptured(1, 50)], undefined],
])('the status after %s', (_, facts, status) => expect(orderOf(facts)?.status).toBe(status));

test("the provider's reference outranks a report's", () => {
  const filled = setCaptured(1, 50, { file: 'f', reference: 'Z' });
  expect(orderOf([filled]).reference).toBe('Z');
  expect(orderOf([filled, auth(1, 50, { reference: 'A', fallback: true })]).reference).toBe('A');
});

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
