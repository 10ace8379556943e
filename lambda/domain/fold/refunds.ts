import { type Fact, ofKind, type RefundFact, type RefundState, type RefundTotalFact } from '../fact';
import { formatAmount, sumIn, unitsIn, unitsOf } from '../money';
import type { Refund } from '../order';
import { groupBy, highest, type Rank, sortedBy } from '../ranking';
import { isAfter, secondOf } from '../time';
import { lastTold } from './last-told';
import { ownRefund, type Release, releaseOf } from './releases';

/** Within one second, the state that is further on wins. */
const PROGRESS: readonly RefundState[] = ['pending', 'failed', 'refunded', 'reversed'];
const NEVER = Number.POSITIVE_INFINITY;

export interface Refunds {
  readonly refunds: Refund[];
  /** By currency, the units that requests without an id have asked for and no outcome has answered. */
  readonly requested: ReadonlyMap<string, bigint>;
  /** Failures without an id that answer no request. */
  readonly strayFailures: readonly RefundFact[];
}

/** A refund with an id, from all its notices. Times are in seconds. */
interface Named extends Refund {
  readonly made: number;
  /** When it first failed. */
  readonly failed: number;
}

/** All that had been refunded at one time. */
interface Total extends Pick<RefundTotalFact, 'id' | 'at' | 'currency'> {
  readonly units: bigint;
}

export function foldRefunds(facts: readonly Fact[]): Refunds {
  const release = releaseOf(facts);
  const totals = totalsIn(facts, release);
  const total = totals.at(-1);
  const covered = lastLoneTotal(facts);
  // While it is unknown whether the total has a release in it, no single refund can be set against it.
  const single = ofKind(facts, 'refund').filter((fact) =>
    fact.release === 'presumed'
      ? release && !isAfter(covered, fact.at)
      : release || !total || isAfter(fact.createdAt, total.at),
  );
  const all = groupBy(
    single.filter(({ id }) => id !== null),
    ({ id }) => String(id),
  ).map(refundWithId);
  const own = release && ownRefund(release, all);
  const named = sortedBy(
    all.filter((refund) => refund !== own),
    ({ id }) => [String(id)],
  );
  const nameless = distinctInTimeOrder(single.filter(({ id }) => id === null));
  return {
    refunds: [
      ...untold(totals, named),
      ...named.map(({ made: _, failed: __, ...refund }) => refund),
      ...nameless.filter(({ state }) => state !== 'pending').map(refundWithoutId),
    ],
    ...answerRequests(nameless),
  };
}

/** In time order. Of one second's totals, the highest is last. */
function totalsIn(facts: readonly Fact[], release: Release | undefined): Total[] {
  const given = ofKind(facts, 'refund_total').map((fact) => ({ ...fact, units: unitsIn(fact) }));
  const onCaptures = ofKind(facts, 'capture').flatMap(({ refundedSoFar, attempt, id, at, currency }) =>
    release && refundedSoFar !== undefined
      ? { id: attempt ?? id ?? '', at, currency, units: unitsOf(refundedSoFar) - release.units }
      : [],
  );
  return sortedBy([...given, ...onCaptures], ({ at, units, currency, id }) => [secondOf(at), units, currency, id]);
}

/**
 * When the last total was told that no capture repeats. Up to then only totals were kept, so a single notice from that
 * time may lack the failure that followed it, and the total speaks for it.
 */
function lastLoneTotal(facts: readonly Fact[]): string | null {
  const repeated = new Set(ofKind(facts, 'capture').flatMap(({ at, refundedSoFar }) => (refundedSoFar ? at : [])));
  const lone = ofKind(facts, 'refund_total').filter(({ at }) => !repeated.has(at));
  return highest(lone, ({ at }) => [secondOf(at)])?.at ?? null;
}

/** What the latest total shows beyond the single refunds that stood at its time, as one refund under the total's id. */
function untold(totals: readonly Total[], named: readonly Named[]): Refund[] {
  const total = totals.at(-1);
  if (!total) return [];
  const restOf = ({ at, currency, units }: Total, seconds = 0): bigint =>
    units -
    sumIn(
      currency,
      named.filter(({ made, failed }) => at === null || (made <= secondOf(at) && failed >= secondOf(at) + seconds)),
    );
  // A refund that failed in the total's own second is taken to be in it, unless the total before shows that it has left.
  const before = totals.findLast(({ at }) => isAfter(total.at, at));
  const rest = before && restOf(before) === restOf(total, 1) ? restOf(before) : restOf(total);
  const { id, currency } = total;
  return rest > 0n ? [{ id, at: null, state: 'refunded', amount: formatAmount(rest, 0), currency }] : [];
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

function refundWithId(notices: [RefundFact, ...RefundFact[]]): Named {
  const { id, amount, currency } = lastTold(notices);
  const outcome = highest(
    notices.filter(({ state }) => state !== 'pending'),
    rankOfOutcome,
  );
  const again = notices.some(
    ({ at, state, undoes }) =>
      state === 'pending' && secondOf(at) > secondOf(outcome?.at ?? null) && (undoes || outcome?.state === 'failed'),
  );
  const earliest = (seconds: readonly number[]): number => seconds.reduce((a, b) => Math.min(a, b), NEVER);
  return {
    ...{ id, at: null, state: !outcome || again ? 'pending' : outcome.state, amount, currency },
    made: earliest(notices.map(({ createdAt, at }) => secondOf(createdAt ?? at))),
    failed: earliest(notices.filter(({ state }) => state === 'failed').map(({ at }) => secondOf(at))),
  };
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

export function refundedIn(currency: string, refunds: readonly Refund[]): bigint {
  return sumIn(
    currency,
    refunds.filter(({ state }) => state === 'refunded'),
  );
}
