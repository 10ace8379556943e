import { checkOrders } from '../../lambda/domain/check';
import { unitsOf } from '../../lambda/domain/money';
import { timeAt } from '../support/payloads';
import { amend, auth, cancel, capture, causesOf, dispute, fact, failure, foldOrder, refund, USD } from './facts';

const orderWith = (facts, more) => ({ source: 'ebp', orderId: 'A', version: 1, ...foldOrder(facts), ...more });

function check(orders, { due = '50', since, ...more } = {}) {
  const defaults = { reference: '1002', currency: 'EUR', decimals: 2, linked: false, test: false };
  return checkOrders({ ...defaults, due: unitsOf(due), since: since && Date.parse(timeAt(since)), ...more }, orders);
}

const PAID = capture(10, 50);
const RETURNED = fact('payment_returned', 20, null, { id: 'C1' });

test.each([
  ['a capture of what is due', [PAID], 'covered', '50.00'],
  ['a capture of less', [capture(10, 49)], 'short', '49.00'],
  ['an authorization', [auth(1, 50)], 'short', '0.00'],
  ['a bank debit that is under way', [auth(1, 50, { processing: true })], 'short', '0.00'],
  ['a void', [auth(1, 50), cancel(2)], 'short', '0.00'],
  ['a failure', [failure(1, null)], 'short', '0.00'],
  ['a partial refund', [PAID, refund(11, 1, 'refunded')], 'short', '49.00'],
  ['a pending refund', [PAID, refund(11, 20, 'pending')], 'short', '30.00'],
  ['a failed refund', [PAID, refund(11, 20, 'failed')], 'covered', '50.00'],
  ['an open dispute', [PAID, dispute(11, 'open')], 'short', '41.00'],
  ['a lost dispute', [PAID, dispute(11, 'lost')], 'short', '41.00'],
  ['a won dispute', [PAID, dispute(11, 'won')], 'covered', '50.00'],
  ['an unknown amount that has gone back whole', [capture(10, null), RETURNED], 'short', '0.00'],
  ['a full refund in another currency', [capture(1, 9, USD), refund(2, 9, 'refunded', USD)], 'short', '0.00'],
  ['a lost dispute of all of another currency', [capture(1, 9, USD), dispute(2, 'lost', USD)], 'short', '0.00'],
])('with 50 due, %s gives its verdict and its available amount', (_, facts, verdict, available) => {
  expect(check([orderWith(facts)])).toMatchObject({ verdict, available, due: '50.00', reasons: [] });
});

test('the payments with one reference add up exactly', () => {
  const parts = ['0.10', '0.20'].map((amount) => orderWith([{ ...PAID, amount }], { orderId: amount }));
  expect(['0.3', '0.31'].map((due) => check(parts, { due }).verdict)).toEqual(['covered', 'short']);
});

test('with no payment, only a free order is covered', () => {
  expect(check([])).toMatchObject({ verdict: 'short', available: '0.00', orders: [], ignored: [] });
  expect(check([], { due: '0' }).verdict).toBe('covered');
});

describe('beside a payment that covers the order,', () => {
  const beside = (facts, question, more) =>
    check([orderWith([PAID]), orderWith(facts, { orderId: 'B', ...more })], question);

  test.each([
    ['a capture of an unknown amount', [capture(10, null)], ['amount_unknown'], null],
    ['a chargeback with no capture', [dispute(11, 'lost')], ['amount_unknown'], null],
    ['a refund of an unknown payment', [refund(11, 5, 'refunded')], ['amount_unknown', 'anomaly'], null],
    ['a bounced debit', [PAID, failure(11, null, { captureId: 'C1' })], ['anomaly'], '100.00'],
    ['money in another currency', [capture(10, 5, USD)], ['other_currency'], '50.00'],
  ])('%s needs a review', (_, facts, reasons, available) => {
    expect(beside(facts)).toMatchObject({ verdict: 'review', reasons, available });
  });

  test('a reviewed anomaly needs no further review, and what it overpaid is subtracted', () => {
    const facts = [capture(10, 5), refund(11, 8, 'refunded')];
    const reviewed = [...facts, amend(1, { sets: 'reviewed', causes: causesOf(facts) })];
    expect(beside(reviewed)).toMatchObject({ verdict: 'short', available: '47.00', reasons: [] });
  });

  test('a payment with no date needs a review only if since is given, and a failure never does', () => {
    expect(beside([capture(null, 5)]).reasons).toEqual([]);
    expect(beside([capture(null, 5)], { since: 5 }).reasons).toEqual(['date_unknown']);
    expect(beside([failure(1, null)], { since: 5 }).reasons).toEqual([]);
  });

  test('the same id under another source needs a review, unless that id is the reference', () => {
    const twin = { source: 'eximbay', orderId: 'A' };
    expect(beside([PAID], {}, twin).reasons).toEqual(['same_payment_twice']);
    expect(beside([PAID], { reference: 'A' }, twin).reasons).toEqual([]);
  });

  test('a payment that is left out gives no reason for a review', () => {
    expect(beside([capture(10, null)], {}, { test: true })).toMatchObject({ verdict: 'covered', available: '50.00' });
  });
});

test('a payment is left out for the first reason that applies', () => {
  const order = orderWith([PAID], { test: true });
  const strict = { sources: ['eximpe'], linked: true, since: 11 };
  const questions = [
    strict,
    { ...strict, sources: ['eximpe', 'ebp'] },
    { ...strict, sources: undefined, test: true },
    { test: true, since: 11 },
  ];
  expect(questions.map((question) => check([order], question))).toMatchObject(
    ['source', 'test', 'not_linked', 'earlier'].map((why) => ({
      verdict: 'short',
      orders: [],
      ignored: [{ source: 'ebp', orderId: 'A', why }],
    })),
  );
  expect(check([{ ...order, linked: true }], { test: true, linked: true, since: 10 }).verdict).toBe('covered');
});
