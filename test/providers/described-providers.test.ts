import { acme, acmeDescription } from '../support/acme';
import { amountOf, DISPUTED, PAID, partlyRefunded, reader, testScenarios, withDispute } from './scenarios';

describe('at a described provider,', () => {
  const event = (kind, second, sum = 100, more = {}) => acme(kind, 'o', sum, second, more);
  const paid = event('capture', 2);

  testScenarios(reader('acme'), [
    [
      'an authorization needs no amount',
      [event('void', 1), event('authorization', 2, null)],
      'authorized',
      { authorized: null },
    ],
    [
      'a failure of the captured payment is a contradiction',
      [paid, event('failure', 3, 100, { id: 'capture' })],
      `${PAID}, contradicted`,
    ],
    [
      'refunds with one id are a cumulative total, of which the latest counts',
      [paid, event('refund', 3, 10), event('refund', 4, '25.5')],
      partlyRefunded('25.50'),
    ],
    [
      'the reversal of a refund needs no amount',
      [paid, event('refund', 3, 10), event('refund_reversed', 3, null)],
      PAID,
    ],
    [
      'a dispute that is open and closed in one second is closed',
      [paid, event('dispute_open', 3), event('dispute_closed', 3)],
      PAID,
      withDispute('closed'),
    ],
    [
      'a dispute that is won and closed in one second is won',
      [paid, event('dispute_won', 3), event('dispute_closed', 3)],
      PAID,
      withDispute('won'),
    ],
    ['a later open status reopens a won dispute', [paid, event('dispute_won', 3), event('dispute_open', 4)], DISPUTED],
  ]);
});

describe('at a described provider without a time,', () => {
  const undated = reader('acme', {}, acmeDescription('acme', { time: undefined }));
  const [lost, won, reversed] = ['lost', 'won', 'reversed'].map((step, n) => acme(`dispute_${step}`, 'o', 5, n));

  testScenarios(undated, [
    [
      'a dispute that is reported both lost and won is lost, and is flagged',
      [lost, won],
      'charged_back: chargedBack 5.00, conflicting_dispute_outcomes',
    ],
    ['a reversal counts as later than its dispute', [lost, reversed], 'paid', withDispute('won')],
  ]);
});

describe('a description', () => {
  test('applies the first rule that matches, with the first path that is present', () => {
    const money = { order: ['ref', 'list.0.ref'], id: 'n', amount: 'sum', currency: 'in' };
    const rules = [
      { when: { kind: ['a', 'b'], ok: true, code: 0 }, effect: 'capture', ...money },
      { when: { kind: 'B' }, effect: 'failure', ...money },
    ];
    const read = reader('acme', {}, acmeDescription('acme', { rules, units: 'minor' }));
    const body = { kind: 'b', ok: 'TRUE', code: '0', ref: '', list: [{ ref: 7 }], n: 1, sum: 1250, in: 'usd' };
    expect(read(body).orders).toMatchObject([{ orderId: '7', facts: [{ kind: 'capture', amount: '12.50' }] }]);
    expect(read({ ...body, ok: false }).orders).toMatchObject([{ facts: [{ kind: 'failure' }] }]);
    expect(read({ ...body, kind: 'c' })).toMatchObject({ outcome: 'logged', orders: [{ orderId: '7', facts: [] }] });
    expect(read({ ...body, sum: null })).toMatchObject({ outcome: 'quarantined', reason: 'sum is missing' });
  });

  test.each([
    ['XOF', 10_000, '100'],
    ['XOF', 10_050, '100.5'],
    ['USD', 10_000, '100.00'],
    ['USDT', 10_000, '0.010000'],
  ])("can set a currency's decimals: %s %d is read as %s", (currency, sum, amount) => {
    const read = reader('acme', {}, acmeDescription('acme', { units: 'minor', exponents: { XOF: 2, USDT: 6 } }));
    expect(amountOf(read(acme('capture', 'o', sum, 1, { currency })))).toBe(amount);
  });

  test("takes the source's currency if a rule gives none", () => {
    const rules = acmeDescription().rules.map((rule) =>
      rule.effect === 'capture' ? { ...rule, currency: undefined } : rule,
    );
    const read = reader('acme', { currency: 'JPY' }, acmeDescription('acme', { rules }));
    expect(['capture', 'refund'].map((kind) => read(acme(kind, 'o', 5)).orders[0].facts[0].currency)).toEqual([
      'JPY',
      'USD',
    ]);
  });

  test.each([[{ type: 'list.0.kind' }], [{ id: ['none', 'list.0.kind'] }]])(
    'quarantines a batch, and counts the entry that %j points to',
    (paths) => {
      const read = reader('acme', {}, acmeDescription('acme', paths));
      const [one, two] = [1, 2].map((count) =>
        read({ ...acme('capture', 'o', 5), list: Array(count).fill({ kind: 'capture' }) }),
      );
      expect([one.outcome, two.outcome, two.reason]).toEqual([
        'applied',
        'quarantined',
        'list is a batch of 2, of which a description reads only one',
      ]);
      expect(two.orders).toEqual(one.orders);
    },
  );
});
