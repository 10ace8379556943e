import { allCauses } from '../../lambda/domain/fold/account/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/account/ledger';
import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { readState } from '../../lambda/domain/stored-forms';
import { timeAt } from '../support/payloads';
import { permutations } from '../support/reading';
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
  total,
  USD,
} from './facts';

// The rules of docs/orders.md at their edges, told in facts and not in any provider's words.

const captured = (amount) => ({ totals: { EUR: { captured: amount } } });
const status = (name) => ({ status: name });
const anomalies = (...names) => ({ anomalies: names });

test.each([
  ['a failed capture ends the authorization', [auth(1, 50), capture(2, 50, { state: 'failed' })], status('failed')],
  ['a capture set to zero does not', [auth(1, 50), capture(2, 50), setCaptured(1, 0)], status('authorized')],
  ['a failed capture alone', [capture(2, 50, { state: 'failed' })], status('failed')],
  ['an undated failure ends nothing dated', [auth(1, 50), failure(null, null)], status('authorized')],
  [
    'a recapture beats a failure of its second, amount and all',
    [capture(1, 90, { state: 'failed' }), capture(1, 50, { state: 'recaptured' })],
    captured('50.00'),
  ],
  ['one id in two currencies counts in one', [capture(1, 50), capture(1, 50, USD)], captured(null)],
  [
    'a refund pending in one currency of two',
    [capture(1, 50), refund(2, 5, 'pending', USD)],
    status('refund_in_progress'),
  ],
  [
    'all of one currency refunded, and part of another',
    [capture(1, 50), refund(2, 5, 'refunded'), refund(2, 5, 'refunded', { id: 'R2', ...USD })],
    status('partially_refunded'),
  ],
  ['a running total of nothing is no refund', [capture(1, 50), total(2, 0)], { refunds: [] }],
  [
    'a failed release leaves the authorization live',
    [auth(1, 50, { attempt: 'A' }), refund(2, 50, 'failed', { uncapturedAttempt: 'A' })],
    status('authorized'),
  ],
  [
    "amounts are listed with the currency's decimals",
    [refund(1, 5, 'refunded', { amount: '5.000' })],
    { refunds: [{ amount: '5.00' }] },
  ],
  [
    'net can be negative',
    [capture(1, 5), refund(2, 5, 'refunded', { amount: '5.25' })],
    { totals: { EUR: { net: '-0.25' } } },
  ],

  ['a pending refund of nothing captured', [refund(1, 5, 'pending')], anomalies('captured_amount_unknown')],
  [
    'an authorization does not cover a capture of unknown amount',
    [auth(1, 50), capture(2, 10), capture(2, null, { id: 'C2' })],
    anomalies('multiple_captures'),
  ],
  [
    'nor one in another currency',
    [auth(1, 50), capture(2, 10), capture(2, 10, { id: 'C2', ...USD })],
    anomalies('currency_mismatch', 'multiple_captures'),
  ],
  [
    "a void of another attempt does not contradict this one's capture",
    [auth(1, 50, { attempt: 'A' }), capture(2, 50, { attempt: 'A' }), cancel(3, { attempt: 'B' })],
    anomalies(),
  ],
  [
    'a void of all attempts does',
    [auth(1, 50, { attempt: 'A' }), capture(2, 50, { attempt: 'A' }), cancel(3)],
    anomalies('contradicted'),
  ],
  ['a void of an authorization of nothing', [auth(1, 0), cancel(2)], anomalies()],
  [
    'a failure between two tellings of a capture',
    [capture(1, 50), failure(2, null, { captureId: 'C1' }), capture(3, 50)],
    anomalies(),
  ],
  [
    'a failure of one of two attempts that tell the same capture',
    [capture(1, 50, { attempt: 'A' }), capture(1, 50, { attempt: 'B' }), failure(2, null, { attempt: 'B' })],
    anomalies('contradicted'),
  ],
  ['a failure and a capture that both name no amount', [capture(1, null, NO_ID), failure(2, null)], anomalies()],
  [
    'a failure of the same sum in another currency',
    [capture(1, 50, NO_ID), failure(2, 50, USD)],
    anomalies('currency_mismatch'),
  ],
  [
    'a failure without an id after a refund with one',
    [capture(1, 50), refund(2, 5, 'refunded'), refund(3, 5, 'failed', NO_ID)],
    anomalies(),
  ],

  [
    'the later amendment stands, whatever the clocks say',
    [capture(1, 50), setCaptured(1, 70, { eventId: 'z' }), setCaptured(2, 60, { at: timeAt(0) })],
    captured('60.00'),
  ],
  [
    'of two made at once, the later by the clock',
    [capture(1, 50), setCaptured(1, 70, { eventId: 'z' }), setCaptured(1, 60, { at: timeAt(100) })],
    captured('60.00'),
  ],
  [
    'and then the one with the greater id',
    [capture(1, 50), setCaptured(1, 70), setCaptured(1, 60, { eventId: 'z' })],
    captured('60.00'),
  ],
  ['an amount set in one currency of two is paid', [auth(1, 50, USD), setCaptured(1, 60)], status('paid')],
  [
    'a capture of unknown amount since the amendment',
    [capture(1, 50, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2' })],
    anomalies('contradicted', 'multiple_captures'),
  ],
  [
    'one in another currency',
    [capture(1, 50, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2', ...USD })],
    anomalies('currency_mismatch', 'multiple_captures'),
  ],
  [
    'a second capture of unknown amount',
    [capture(1, null, SEEN), setCaptured(1, 60, { seen: ['seen'] }), capture(2, null, { id: 'C2' })],
    anomalies('contradicted', 'multiple_captures'),
  ],
  [
    "another dispute's notice does not contradict an outcome that was set",
    [
      notice(1, 'open', SEEN),
      amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: ['seen'] }),
      notice(2, 'lost', { id: 'D2' }),
    ],
    anomalies(),
  ],
  [
    'a review covers an anomaly only with all its causes',
    [capture(1, 5), capture(1, 5, { id: 'C2' }), amend(1, { sets: 'reviewed', causes: ['multiple_captures id C1'] })],
    { anomalies: ['multiple_captures'], reviewed: [] },
  ],

  [
    'open disputes come first',
    [notice(1, 'won'), notice(1, 'open', { id: 'D2' })],
    { disputes: [{ id: 'D2' }, { id: 'D1' }], unlisted: 0 },
  ],
  ['one dispute won and another lost', [notice(1, 'won'), notice(1, 'lost', { id: 'D2' })], anomalies()],
  [
    'an unknown status is further on than NEW',
    [notice(null, 'open', { providerStatus: 'NEW', progress: -1 }), notice(null, 'open', { providerStatus: 'ANY' })],
    { disputes: [{ providerStatus: 'ANY' }] },
  ],
  [
    'of two notices that differ only in amount, the larger',
    [notice(null, 'lost'), notice(null, 'lost', { amount: '10.00' })],
    { totals: { EUR: { chargedBack: '10.00' } } },
  ],
  [
    'a closed notice does not reopen a won dispute',
    [notice(null, 'won', { respondBy: timeAt(1) }), notice(null, 'closed', { respondBy: timeAt(2) })],
    { disputes: [{ state: 'won' }] },
  ],
  ['a staged notice beats one without a stage', [notice(1, 'lost'), notice(2, 'won', { stage: 1 })], status('paid')],
  [
    'a verdict after the end of its stage',
    [notice(1, 'lost', { stage: 1, endsStage: 'own' }), notice(2, 'won', { stage: 1 })],
    status('paid'),
  ],
  [
    'an ending belongs to the last stage that was open in its second',
    [
      notice(1, 'open', { stage: 1 }),
      notice(2, 'open', { stage: 2 }),
      notice(2, 'lost', { stage: 1, endsStage: 'current' }),
    ],
    status('charged_back'),
  ],
  [
    'an ending of an earlier stage that was decided hides no later verdict in that stage',
    [
      notice(1, 'lost', { stage: 1 }),
      notice(2, 'lost', { stage: 2, endsStage: 'current' }),
      notice(3, 'won', { stage: 1 }),
    ],
    status('paid'),
  ],
  [
    'an ending belongs to its own stage, once that is decided, and not to an earlier one',
    [
      notice(1, 'open', { stage: 1 }),
      notice(2, 'won', { stage: 2 }),
      notice(3, 'lost', { stage: 2, endsStage: 'current' }),
    ],
    status('charged_back'),
  ],
  [
    'an ending with nothing before it ends its own stage',
    [notice(1, 'lost', { stage: 1, endsStage: 'current' }), notice(2, 'open', { stage: 1 })],
    status('charged_back'),
  ],
])('%s', (_, facts, expected) => {
  expect(orderOf(facts)).toMatchObject(expected);
});

test.each([
  ['a reference and an amendment', [fact('reference', 1, null, { reference: 'S-1' }), setCaptured(1, 60)]],
  ['a running total of nothing', [total(1, 0)]],
])('%s make no order', (_, facts) => {
  expect(orderOf(facts)).toBeNull();
});

// A review stores these texts. 1780272000 is `timeAt(0)`, and amounts have 18 decimals.
test.each([
  [[refund(1, 5, 'refunded')], ['captured_amount_unknown EUR']],
  [
    [capture(1, 5), capture(1, 5, { id: 'C2', ...USD })],
    ['currency_mismatch EUR', 'currency_mismatch USD', 'multiple_captures id C1', 'multiple_captures id C2'],
  ],
  [[capture(1, 5), refund(2, 7, 'refunded')], ['over_refunded EUR 2000000000000000000']],
  [[capture(1, 5), failure(2, null, { captureId: 'C1' })], ['contradicted failed capture id C1']],
  [
    [capture(1, 5), refund(2, 1, 'refunded', NO_ID), refund(3, 1, 'failed', NO_ID)],
    ['contradicted failed refund 1000000000000000000 1780272003'],
  ],
  [[auth(1, 5), capture(2, 5), cancel(3)], ['contradicted void of captured money 1780272003']],
  [[capture(1, 5), setCaptured(1, 6)], ['contradicted captured since the amendment EUR 5000000000000000000 0']],
  [
    [notice(1, 'lost'), amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: [] })],
    ['contradicted disputed since the amendment D1 lost'],
  ],
])('the causes of order %# keep their wording', (facts, causes) => {
  expect(allCauses(ledgerOf(facts))).toEqual(causes);
});

test('disputes with no room in the list count, also once the state is stored', () => {
  const lost = ['D1', 'D2', 'D3'].map((id) => notice(1, 'lost', { id, reason: 'x'.repeat(100_000) }));
  const expected = { totals: { EUR: { chargedBack: '27.00' } }, unlisted: 1 };
  expect([foldOrder(lost), readState(foldOrder(lost))]).toMatchObject([expected, expected]);
});

test('a stored state has its currencies in order, however DynamoDB returns them', () => {
  const state = foldOrder([capture(1, 5), auth(1, 5, USD), auth(1, 5, { currency: 'GBP' })]);
  for (const totals of permutations(Object.entries(state.totals)).map(Object.fromEntries))
    expect(Object.keys(readState({ ...state, totals }).totals)).toEqual(['EUR', 'GBP', 'USD']);
});

test('an order has the first ten of its aliases', () => {
  const facts = ['lkjihg', 'gfedcba'].map((letters) => capture(1, 5, { aliases: [...letters] }));
  expect(orderOf(facts).aliases).toEqual([...'abcdefghij']);
});
