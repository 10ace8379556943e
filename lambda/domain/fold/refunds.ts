import { type Fact, ofKind, type RefundFact, type RefundState } from '../fact';
import type { Refund } from '../order';
import { groupBy, highest, isAfter, lastTold, type Rank, sortedBy, unitsIn } from '../ranking';
import { secondOf } from '../time';

/** Within one second, the state that is further on wins. */
const PROGRESS: readonly RefundState[] = ['pending', 'failed', 'refunded', 'reversed'];

export interface Refunds {
  readonly refunds: Refund[];
  /** By currency, the units that requests without an id have asked for and no outcome has answered. */
  readonly requested: ReadonlyMap<string, bigint>;
  /** Failures without an id that answer no request. */
  readonly strayFailures: readonly RefundFact[];
}

export function foldRefunds(facts: readonly Fact[]): Refunds {
  const total = highest(ofKind(facts, 'refund_total'), (fact) => [
    secondOf(fact.at),
    unitsIn(fact),
    fact.currency,
    fact.id,
  ]);
  const single = ofKind(facts, 'refund').filter(({ createdAt }) => !total || isAfter(createdAt, total.at));
  const named = groupBy(
    single.filter(({ id }) => id !== null),
    ({ id }) => String(id),
  ).map(refundWithId);
  const nameless = distinctInTimeOrder(single.filter(({ id }) => id === null));
  const lump: Refund[] =
    total && unitsIn(total) > 0n
      ? [{ id: total.id, at: null, state: 'refunded', amount: total.amount, currency: total.currency }]
      : [];
  const outcomes = nameless.filter(({ state }) => state !== 'pending').map(refundWithoutId);
  return { refunds: [...lump, ...sortedBy(named, ({ id }) => [String(id)]), ...outcomes], ...answerRequests(nameless) };
}

/** A refund of money that was only held has taken nothing back. */
export function withReleasesAsVoids(facts: readonly Fact[]): Fact[] {
  const captured = new Set(ofKind(facts, 'capture').map(({ attempt }) => attempt));
  return facts.flatMap((fact): Fact | [] => {
    if (fact.kind !== 'refund' || fact.heldAttempt === undefined || captured.has(fact.heldAttempt)) return fact;
    const { at, currency, reference, eventId, heldAttempt: attempt } = fact;
    return fact.state === 'failed' ? [] : { kind: 'void', attempt, at, amount: null, currency, reference, eventId };
  });
}

function answerRequests(nameless: readonly RefundFact[]): Omit<Refunds, 'refunds'> {
  const requested = new Map<string, bigint>();
  const strayFailures: RefundFact[] = [];
  // Within one second a refund answers a request before a failure does.
  for (const fact of sortedBy(nameless, ({ at, state }) => [secondOf(at), Number(state === 'failed')])) {
    const open = requested.get(fact.currency) ?? 0n;
    if (fact.state === 'failed' && open === 0n) strayFailures.push(fact);
    const sum = open + (fact.state === 'pending' ? 1n : -1n) * unitsIn(fact);
    requested.set(fact.currency, sum < 0n ? 0n : sum);
  }
  return { requested, strayFailures };
}

function refundWithId(notices: [RefundFact, ...RefundFact[]]): Refund {
  const { id, amount, currency } = lastTold(notices);
  const outcome = highest(
    notices.filter(({ state }) => state !== 'pending'),
    rankOfOutcome,
  );
  const again = notices.some(
    ({ at, state, undoes }) =>
      state === 'pending' && secondOf(at) > secondOf(outcome?.at ?? null) && (undoes || outcome?.state === 'failed'),
  );
  return { id, at: null, state: !outcome || again ? 'pending' : outcome.state, amount, currency };
}

function rankOfOutcome({ at, state, undoes }: RefundFact): Rank {
  return [Number(undoes === 'any_date'), secondOf(at), Number(undoes === 'same_second'), PROGRESS.indexOf(state)];
}

function refundWithoutId({ at, state, amount, currency }: RefundFact): Refund {
  return { id: null, at: at && new Date(secondOf(at) * 1000).toISOString(), state, amount, currency };
}

function distinctInTimeOrder(facts: readonly RefundFact[]): RefundFact[] {
  const rank = (fact: RefundFact) => [secondOf(fact.at), PROGRESS.indexOf(fact.state), fact.currency, unitsIn(fact)];
  const distinct = groupBy(facts, (fact) => rank(fact).join()).map(lastTold);
  return sortedBy(distinct, rank);
}
