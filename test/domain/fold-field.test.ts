import { allCauses } from '../../lambda/domain/fold/account/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/account/ledger';
import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { DECLINED, ebp, eximpe, timeAt } from '../support/payloads';
import { orderFrom, permutations, read } from '../support/reading';

// Orders as they go wrong in the field.

const step = (name) => (amount, second, more) => ebp[name]('o', amount, second, more);
const [auth, capture, cancel, request, refund] = ['authorized', 'captured', 'voided', 'requested', 'refunded'].map(
  step,
);
const paid = (amount = 75, more = {}) => eximpe.paid('o', amount, 1, more);
const failed = (payment_id, second) => eximpe.event('PAYMENT_FAILED', { order_id: 'o', payment_id }, second);
const repaid = (amount, id = 'R1') => eximpe.refunded([eximpe.entry('o', id, amount)], 2);
const notice = (status, deadline, raised, more) =>
  eximpe.dispute('o', status, {
    reply_before: deadline && timeAt(deadline),
    raised_on: raised && timeAt(raised),
    ...more,
  });
const [WON, LOST] = ['CLOSED_IN_MERCHANT_FAVOUR', 'CLOSED_CUSTOMER_FAVOUR'];
const only = (...anomalies) => ({ anomalies });
const UNDATED_VOID = { eventType: 'PAYMENT_VOIDED', data: { orderNo: 'o' } };

test.each([
  [
    'an authorization after a void is live',
    [auth(500, 1), cancel(0, 2), auth(700, 3)],
    { status: 'authorized', authorized: { amount: '7.00' } },
  ],
  [
    'an authorization later in the second of a failure is live',
    [auth(500, 10.1, DECLINED), auth(500, 10.9)],
    { status: 'authorized' },
  ],
  ['an undated void ends all', [auth(500, 1), UNDATED_VOID], { status: 'voided' }],
  ['a void shows before a later failure', [cancel(0, 1), auth(500, 2), auth(500, 3, DECLINED)], { status: 'voided' }],
  ['captures up to the authorization', [auth(500, 1), capture(300, 2), capture(200, 3)], only()],
  ['captures past it', [auth(500, 1), capture(300, 2), capture(201, 3)], only('multiple_captures')],
  [
    'a later failed capture of the same amount',
    [capture(500, 1), capture(500, 2, DECLINED)],
    { status: 'paid', ...only('contradicted') },
  ],
  ['of another amount', [capture(500, 1), capture(400, 2, DECLINED)], only()],
  ['of the same second', [capture(500, 1), capture(500, 1, DECLINED)], only()],
  ['a later failed authorization', [capture(500, 1), auth(500, 2, DECLINED)], only()],
  [
    'a failed refund after an equal refund',
    [capture(500, 1), refund(100, 2), refund(100, 3, DECLINED)],
    only('contradicted'),
  ],
  ['in its second', [capture(500, 1), request(100, 2), refund(100, 3), refund(100, 3, DECLINED)], only('contradicted')],
  ['that answers a request', [capture(500, 1), refund(100, 2), request(100, 3), refund(100, 4, DECLINED)], only()],
  ['before it', [capture(500, 1), refund(100, 2, DECLINED), refund(100, 3)], only()],
  ['of another sum', [capture(500, 1), refund(100, 2), refund(101, 3, DECLINED)], only()],
  ['a void of a used authorization', [auth(500, 1), capture(500, 2), cancel(0, 3)], only('contradicted')],
  ['of the rest of one', [auth(500, 1), capture(499, 2), cancel(0, 3)], only()],
  ['of a second one', [auth(500, 1), capture(500, 2), auth(500, 3), cancel(0, 4)], only()],
  ['of an unknown one', [capture(500, 2), cancel(0, 3)], only()],
  [
    'of a used one, before another is made',
    [auth(500, 1), capture(500, 2), cancel(0, 3), auth(900, 4)],
    only('contradicted'),
  ],
])('at EBP, %s', (_, bodies, expected) => {
  for (const sequence of permutations(bodies)) expect(orderFrom('ebp', ...sequence)).toMatchObject(expected);
});

test.each([
  ['a later failure of the same payment', [paid(), failed('PAY1', 2)], { status: 'paid', ...only('contradicted') }],
  ['of another payment, or earlier', [paid(), failed('PAY2', 2), failed('PAY1', 0)], only()],
  [
    'a partial chargeback',
    [paid(100), notice(LOST)],
    { totals: { INR: { disputed: '0.00', chargedBack: '75.00', net: '25.00' } }, ...only() },
  ],
  [
    'a double loss',
    [paid(), repaid(75), notice(LOST)],
    { totals: { INR: { net: '-75.00' } }, ...only('over_returned') },
  ],
  [
    'one that is still open',
    [paid(), repaid(0.01), notice('NEW')],
    { totals: { INR: { disputed: '75.00', net: '74.99' } }, ...only('over_returned') },
  ],
  ['one that is won', [paid(), repaid(75), notice(WON)], only()],
  ['a dispute of the whole sum', [paid(), notice(LOST)], only()],
  ['an unknown capture has no net', [notice(LOST)], { totals: { INR: { net: null } }, ...only() }],
  [
    'a later deadline reopens a win',
    [notice(WON, 5), notice('NEW', 5), notice('NEW', 6)],
    { status: 'disputed', disputes: [{ respondBy: timeAt(6) }] },
  ],
  ['so does a later raising', [notice(WON, null, 1), notice('NEW', null, 2)], { status: 'disputed' }],
  ['but not where only one names it', [notice(WON), notice('NEW', 6, 2)], { status: 'paid' }],
  ['nor where it is won again', [notice(WON, 5), notice('NEW', 6), notice(WON, 6)], { status: 'paid' }],
  ['and lost stays final', [notice(LOST, 5), notice('NEW', 6)], { status: 'charged_back' }],
])('at EximPe, %s', (_, bodies, expected) => {
  for (const sequence of permutations(bodies)) expect(orderFrom('eximpe', ...sequence)).toMatchObject(expected);
});

test("EximPe's open statuses have their order", () => {
  const statuses = [
    'NEW',
    'ZEBRA',
    'PENDING_RESPONSE',
    'PENDING_DOC_REVIEW',
    'INSUFFICIENT_DOCUMENT',
    'SUBMITTED_TO_BANK',
  ];
  const standing = (_, n) =>
    orderFrom('eximpe', ...statuses.slice(0, n + 1).map((status) => notice(status))).disputes[0].providerStatus;
  expect(statuses.map(standing)).toEqual(statuses);
});

describe('an amendment', () => {
  const factsOf = (bodies, prefix, provider) =>
    bodies.flatMap((body, n) =>
      read(provider, body).orders[0].facts.map((fact) => ({ ...fact, eventId: `${prefix}${n}` })),
    );

  /** A person saw `before` and made the changes, and then `after` came. */
  function amended(before, changes, after = [], provider = 'eximpe') {
    const seen = factsOf(before, 'seen', provider);
    const about = {
      kind: 'amendment',
      amount: null,
      currency: null,
      seen: seen.map(({ eventId }) => eventId),
      causes: allCauses(ledgerOf(seen)),
    };
    // Each is dated before the last, as by clocks that disagree.
    const made = changes.map((change, n) => ({
      ...about,
      ...change,
      at: timeAt(-n),
      sequence: n + 1,
      eventId: `m${n}`,
    }));
    return foldOrder([...seen, ...made, ...factsOf(after, 'new', provider)]);
  }
  const captured = (amount, currency = 'INR') => ({ sets: 'captured', amount, currency });
  const outcome = (state) => ({ sets: 'dispute', id: 'CB1', state });
  const REVIEWED = { sets: 'reviewed' };

  test.each([
    [
      'gives the amount that was never told',
      [repaid(10)],
      [captured('64.00')],
      [],
      { status: 'partially_refunded', ...only() },
    ],
    [
      'outranks an earlier one',
      [paid()],
      [captured('1.00'), captured('2.00')],
      [],
      { totals: { INR: { captured: '2.00' } }, ...only() },
    ],
    [
      'that is withdrawn gives way to it',
      [paid()],
      [captured('1.00'), captured('2.00'), { sets: 'undone', id: 'm1' }],
      [],
      { totals: { INR: { captured: '1.00' } } },
    ],
    [
      'to zero undoes a capture and settles the doubt',
      [paid(), failed('PAY1', 2)],
      [captured('0.00')],
      [],
      { status: 'failed', ...only() },
    ],
    [
      'does not settle a doubt that it never saw',
      [paid()],
      [captured('70.00')],
      [failed('PAY1', 2)],
      only('contradicted'),
    ],
    [
      'is contradicted by another amount',
      [repaid(10)],
      [captured('64.00')],
      [paid(75)],
      { totals: { INR: { captured: '64.00' } }, ...only('contradicted') },
    ],
    ['but not by the same', [repaid(10)], [captured('64.00')], [paid(64)], only()],
    ['nor by a capture with none', [repaid(10)], [captured('64.00')], [paid(null)], only()],
    ['nor by a retelling of what it corrected', [paid(75)], [captured('64.00')], [paid(75)], only()],
    [
      'records a late win',
      [notice(LOST), notice(WON)],
      [outcome('won')],
      [],
      { status: 'paid', disputes: [{ state: 'won' }], ...only() },
    ],
    [
      'closes a dispute',
      [paid(), notice('NEW')],
      [outcome('closed')],
      [],
      { status: 'paid', totals: { INR: { disputed: '0.00' } } },
    ],
    ['is not contradicted by an old notice', [notice(LOST, 5)], [outcome('won')], [notice('NEW', 5)], only()],
    [
      'but by a new loss',
      [notice(LOST, 5)],
      [outcome('won')],
      [notice(LOST, 6)],
      { status: 'paid', ...only('contradicted') },
    ],
    ['by a reopening', [notice(LOST, 5)], [outcome('won')], [notice('NEW', 6)], only('contradicted')],
    ['and by a win after it set a loss', [notice('NEW')], [outcome('lost')], [notice(WON)], only('contradicted')],
    [
      'marks what was reviewed',
      [paid(), repaid(80)],
      [REVIEWED],
      [notice(WON)],
      { ...only('over_refunded'), reviewed: ['over_refunded'] },
    ],
    [
      'but no other anomaly',
      [paid(), repaid(80)],
      [REVIEWED],
      [failed('PAY1', 2)],
      { ...only('contradicted', 'over_refunded'), reviewed: ['over_refunded'] },
    ],
    [
      'of zero is contradicted by a payment of no known amount',
      [failed('P0', 0)],
      [captured('0.00')],
      [paid(null)],
      only('contradicted'),
    ],
    ['and no new cause of the same', [paid(), repaid(80)], [REVIEWED], [repaid(5, 'R2')], { reviewed: [] }],
  ])('%s', (_, before, changes, after, expected) => {
    expect(amended(before, changes, after)).toMatchObject(expected);
  });

  test('alone is no order', () => {
    expect(amended([], [captured('1.00')])).toBeNull();
  });
});
