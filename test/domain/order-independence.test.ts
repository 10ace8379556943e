import fc from 'fast-check';
import { ANOMALIES, ORDER_STATUSES } from '../../lambda/domain/order';
import { readState } from '../../lambda/domain/stored-forms';
import { timeAt } from '../support/payloads';
import { SEED } from '../support/reading';
import { foldOrder } from './facts';

// Each member has only a few values, so that ties and repeated reports of the same money are common.
const oneOf = fc.constantFrom;
const EVENTS = ['e1', 'e2', 'e3'];
const time = oneOf(null, timeAt(1), '2026-06-01T00:00:01.500Z', timeAt(2), timeAt(3));
const someAmount = oneOf('0.00', '5.00', '5.000', '7.125', '20.00');
const commonMembers = {
  at: time,
  amount: fc.option(someAmount),
  currency: oneOf('EUR', 'EUR', 'EUR', 'ZZZ'),
  eventId: oneOf(...EVENTS),
};
const id = oneOf(null, 'a', 'b');
const perhaps = (...values) => oneOf(undefined, ...values);
const factOf = (kind, members) => fc.record({ ...commonMembers, kind: fc.constant(kind), ...members });
const disputeState = oneOf('open', 'open', 'won', 'lost', 'closed');
const dispute = (members) =>
  factOf('dispute', {
    amount: oneOf('5.00', '6.00'),
    state: disputeState,
    providerStatus: oneOf('NEW', 'REVIEW', 'INSUFFICIENT_DOCUMENT'),
    respondBy: oneOf(null, timeAt(8), timeAt(9)),
    reason: oneOf(null, 'late'),
    balanceTransactions: fc.option(fc.record({ count: oneOf(1, 2), returned: oneOf(null, '0', '2.00') }), {
      nil: undefined,
    }),
    ...members,
  });

const providerFact = fc.oneof(
  ...['authorization', 'failure', 'void'].map((kind) =>
    factOf(kind, {
      attempt: perhaps('x', 'y'),
      captureId: perhaps('a'),
      processing: perhaps(true),
      adjusts: perhaps(true),
    }),
  ),
  {
    weight: 3,
    arbitrary: factOf('capture', {
      id,
      reference: perhaps('x', 'y'),
      fallback: perhaps(true),
      aliases: fc.subarray([...'abcdefghijkl']),
      attempt: perhaps('x'),
      state: perhaps(undefined, 'implied', 'failed', 'recaptured'),
      uncaptured: perhaps('0.00', '5.00', '5.00', '20.00'),
      refundedSoFar: perhaps('0.00', '5.00', '20.00'),
      endsHold: perhaps(true),
    }),
  },
  {
    weight: 4,
    arbitrary: factOf('refund', {
      id,
      state: oneOf('pending', 'refunded', 'failed', 'reversed'),
      undoes: perhaps('earlier', 'same_second', 'any_date'),
      createdAt: perhaps(timeAt(1), timeAt(3)),
      uncapturedAttempt: perhaps(undefined, 'x', 'y'),
      attempt: perhaps('x', 'y'),
      release: perhaps('possible', 'presumed'),
    }),
  },
  factOf('reference', { amount: fc.constant(null), currency: fc.constant(null), reference: oneOf('x', 'z') }),
  factOf('dispute_reversal', { id: oneOf('a', 'b'), amount: oneOf('5.00', '6.00'), providerStatus: oneOf('R', 'S') }),
  factOf('refund_total', { id: oneOf('a', 'b'), amount: someAmount }),
  {
    weight: 2,
    arbitrary: dispute({
      id: fc.constant('a'),
      dated: fc.constant(false),
      progress: perhaps(-1, 2),
      createdAt: perhaps(timeAt(1), timeAt(2)),
    }),
  },
  {
    weight: 3,
    arbitrary: dispute({
      id: fc.constant('b'),
      dated: fc.constant(true),
      stage: oneOf(1, 2, 3),
      endsStage: perhaps('own', 'current'),
    }),
  },
);

const seen = fc.subarray(EVENTS);
const change = fc.oneof(
  fc.record({
    sets: oneOf('captured', 'refunded'),
    amount: someAmount,
    currency: commonMembers.currency,
    seen,
    file: perhaps('f'),
  }),
  fc.record({ sets: fc.constant('dispute'), id: oneOf('a', 'b'), state: oneOf('won', 'lost', 'closed'), seen }),
  fc.record({
    sets: fc.constant('dispute'),
    id: oneOf('a', 'b'),
    state: perhaps('lost'),
    returned: oneOf('0.00', '2.00'),
    seen,
  }),
  fc.record({
    sets: fc.constant('reviewed'),
    causes: fc.subarray(['captured_amount_unknown EUR', 'multiple_captures id a']),
  }),
  fc.record({ sets: fc.constant('undone'), id: oneOf('m0', 'm1') }),
);
const amendments = fc.array(fc.tuple(change, oneOf(1, 2)), { maxLength: 3 }).map((all) =>
  all.map(([each, sequence], n) => ({
    kind: 'amendment',
    at: timeAt(5),
    amount: null,
    currency: null,
    ...each,
    sequence,
    eventId: `m${n}`,
  })),
);
const providerFacts = fc.array(providerFact, { minLength: 1, maxLength: 12, size: 'max' });
const facts = fc.tuple(providerFacts, amendments).map((both) => both.flat());
const forAll = (arbitrary, check, numRuns = 1000) => fc.assert(fc.property(arbitrary, check), { ...SEED, numRuns });

test('any facts give the same order in any sequence, also if some are repeated', () => {
  const shuffled = (list) => fc.shuffledSubarray(list, { minLength: list.length });
  const withRepeats = facts.chain((all) =>
    fc.tuple(
      fc.constant(all),
      fc.subarray(all).chain((again) => shuffled([...all, ...again])),
    ),
  );
  const reached = new Set();
  forAll(
    withRepeats,
    ([once, again]) => {
      const order = foldOrder(once);
      expect(JSON.stringify(foldOrder(again))).toBe(JSON.stringify(order));
      for (const word of order ? [order.status, ...order.anomalies] : []) reached.add(word);
    },
    3000,
  );
  expect([...reached].sort()).toEqual([...ORDER_STATUSES, ...ANOMALIES].sort());
});

test('the net total is captured less refunded less charged back, and no other total can be negative', () => {
  const thousandths = (amount) => Math.round(Number(amount) * 1000);
  forAll(facts, (all) => {
    for (const { net, ...total } of Object.values(foldOrder(all)?.totals ?? {})) {
      expect(Object.values(total).join()).toMatch(/^[\d.]*(,[\d.]+){4}$/);
      const expected = thousandths(total.captured) - thousandths(total.refunded) - thousandths(total.chargedBack);
      expect(net && thousandths(net)).toBe(total.captured && expected);
    }
  });
});

describe('a reference creates no order,', () => {
  const latest = { kind: 'reference', at: timeAt(4), amount: null, currency: null, reference: 'latest', eventId: 'e4' };

  test('and changes nothing but the reference if the main field has had no other value', () => {
    forAll(facts, (all) => {
      const order = foldOrder(all.map(({ reference: _, ...fact }) => fact));
      const agreeing = all.map((fact) => (fact.reference && !fact.fallback ? { ...fact, reference: 'latest' } : fact));
      expect(foldOrder([latest, ...agreeing])).toEqual(order && { ...order, reference: 'latest' });
    });
  });

  test('and changes only the reference and the anomaly `contradicted` if the main field has had another value', () => {
    const earlier = { ...latest, at: timeAt(3), reference: 'earlier', eventId: 'e5' };
    forAll(facts, (all) => {
      const order = foldOrder(all);
      const anomalies = ANOMALIES.filter((name) => name === 'contradicted' || order?.anomalies.includes(name));
      expect(foldOrder([latest, earlier, ...all])).toEqual(order && { ...order, reference: 'latest', anomalies });
    });
  });
});

test('the release of an attempt that was never captured refunds nothing', () => {
  forAll(providerFacts, (all) => {
    const releases = all.map((fact) =>
      fact.kind === 'refund' ? { ...fact, uncapturedAttempt: 'never captured' } : fact,
    );
    const others = all.filter(({ kind }) => kind !== 'refund');
    expect(foldOrder(releases)?.refunds ?? []).toEqual(foldOrder(others)?.refunds ?? []);
  });
});

test('amendments that are all undone leave the order as the provider reported it', () => {
  forAll(fc.tuple(providerFacts, amendments), ([reported, made]) => {
    const undoing = made.map(({ eventId }) => ({
      ...made[0],
      sets: 'undone',
      id: eventId,
      eventId: `undo ${eventId}`,
    }));
    expect(foldOrder([...reported, ...made, ...undoing])).toEqual(foldOrder(reported));
  });
});

test('a state that was stored without the newer totals is read back as the fold gives it', () => {
  forAll(providerFacts, (all) => {
    const state = foldOrder(
      all.map(({ balanceTransactions: _, processing: __, aliases: ___, ...released }) => released),
    );
    if (!state) return;
    const old = Object.entries(state.totals).map(([code, { captured, refundPending, refunded }]) => [
      code,
      { captured, refundPending, refunded },
    ]);
    const disputes = state.disputes.map(({ returned: _, ...dispute }) => dispute);
    const stored = {
      ...state,
      disputes,
      reviewed: undefined,
      processing: undefined,
      aliases: undefined,
      totals: Object.fromEntries(old),
    };
    expect(readState(stored)).toEqual(state);
    expect(readState(state)).toEqual(state);
  });
});
