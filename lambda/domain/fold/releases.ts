import { type Fact, ofKind, type RefundFact, referencesIn } from '../fact';
import { unitsIn, unitsOf } from '../money';
import { highest } from '../ranking';
import { secondOf } from '../time';

// A release gives back money that was only held. Some providers call it a refund, but it takes nothing from the shop.

/** A release's own refund is made with the capture, but the two are not dated by one clock. */
const LEEWAY_SECONDS = 5;

/** The rest of a hold that was given back at its capture. It may be zero. */
export interface Release {
  readonly units: bigint;
  readonly at: string | null;
}

/** The facts without the refunds that give a whole hold back. Where only such a refund tells of that, it becomes a void. */
export function withoutReleasedHolds(facts: readonly Fact[]): Fact[] {
  const attemptsOf = (kind: 'capture' | 'void'): Set<string | undefined> =>
    new Set(ofKind(facts, kind).map(({ attempt }) => attempt));
  const [captured, voided] = [attemptsOf('capture'), attemptsOf('void')];
  const mayHave = (attempts: ReadonlySet<string | undefined>, { attempt }: RefundFact): boolean =>
    attempt === undefined ? attempts.size > 0 : attempts.has(attempt) || attempts.has(undefined);

  return facts.flatMap((fact): Fact | [] => {
    if (fact.kind !== 'refund') return fact;
    if (fact.release && mayHave(voided, fact) && !mayHave(captured, fact)) return [];
    if (fact.uncapturedAttempt === undefined || captured.has(fact.uncapturedAttempt)) return fact;
    const { at, currency, eventId, uncapturedAttempt: attempt } = fact;
    return fact.state === 'failed'
      ? []
      : { kind: 'void', attempt, at, amount: null, currency, eventId, ...referencesIn(fact) };
  });
}

/** Undefined while the captures do not show whether there was one. */
export function releaseOf(facts: readonly Fact[]): Release | undefined {
  const captures = ofKind(facts, 'capture').flatMap(({ uncaptured, refundedSoFar = '0', ...capture }) =>
    uncaptured === undefined ? [] : { ...capture, rest: unitsOf(uncaptured), refunded: unitsOf(refundedSoFar) },
  );
  if (captures.some(({ rest }) => rest === 0n)) return { units: 0n, at: null };
  const last = highest(
    captures.filter(({ endsHold }) => endsHold),
    ({ at, rest, refunded }) => [secondOf(at), -rest, refunded],
  );
  return last && { units: last.refunded >= last.rest ? last.rest : 0n, at: last.at };
}

/** Of several refunds that could be the release's own, the one that was made nearest to the capture. */
export function ownRefund<T extends Pick<RefundFact, 'id' | 'amount'> & { readonly made: number }>(
  { units, at }: Release,
  refunds: readonly T[],
): T | undefined {
  const fitting = refunds.filter(
    (refund) =>
      units > 0n && unitsIn(refund) === units && (at === null || refund.made <= secondOf(at) + LEEWAY_SECONDS),
  );
  return highest(fitting, ({ made, id }) => [-Math.abs(made - secondOf(at)), id ?? '']);
}
