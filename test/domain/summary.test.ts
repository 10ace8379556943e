import { summarize } from '../../lambda/domain/summary';
import { auth, cancel, capture, datedDispute, failure, orderOf, refund, USD } from './facts';

describe('the summary of a reference', () => {
  const totalsOf = (...orders) => summarize('1002', orders.map(orderOf)).totals;

  test('adds up each total of its orders in each currency', () => {
    const first = [
      capture(1, 50),
      refund(2, 5, 'refunded'),
      refund(3, 2, 'pending', { id: 'R2' }),
      datedDispute('D1', 4, 'open'),
    ];
    const totals = totalsOf([capture(1, 7, USD)], first, [
      capture(1, 30),
      refund(2, 1, 'refunded'),
      datedDispute('D1', 4, 'lost'),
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
    ['keeps the captured total of one order if another is only authorized', [auth(1, 5)], '30.00'],
    ['keeps the captured total of one order if another is voided', [cancel(1)], '30.00'],
    ['keeps the captured total of one order if another is declined', [failure(1, null)], '30.00'],
    [
      'keeps the captured total of one order if another was paid in another currency and has a refund in this one',
      [capture(1, 5, USD), refund(2, 1, 'pending')],
      '30.00',
    ],
    ['has no captured total if one of its orders was paid an unknown amount', [capture(1, null)], null],
  ])('%s', (_, facts, captured) => expect(totalsOf([capture(1, 30)], facts).EUR.captured).toBe(captured));

  test('writes a currency outside ISO 4217 with the most decimals that any of its orders has', () => {
    const coin = (amount) => [capture(1, 1, { amount, currency: 'BTC' })];
    expect(totalsOf(coin('0.5000'), coin('0.5')).BTC.captured).toBe('1.0000');
  });
});
