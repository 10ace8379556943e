import { type Fact, ofKind, type StepFact } from '../fact';
import { unitsIn } from '../money';
import { highest } from '../ranking';
import { lastTold } from './last-told';

export type KnownAuthorization = StepFact & { readonly amount: string; readonly currency: string };

/** To the millisecond: a buyer's second try can follow a decline within one second. */
const timeOf = (at: string | null): number => (at === null ? Number.MIN_SAFE_INTEGER : Date.parse(at));

export function liveAuthorizations(facts: readonly Fact[]): StepFact[] {
  const failedCaptures = ofKind(facts, 'capture').filter(({ state }) => state === 'failed');
  const ends = [...ofKind(facts, 'void'), ...ofKind(facts, 'failure'), ...failedCaptures];
  // By attempt, the time up to which its authorizations are ended.
  const endedUntil = new Map<string | undefined, number>();
  for (const { kind, at, attempt } of ends) {
    const until = kind === 'void' && at === null ? Number.POSITIVE_INFINITY : timeOf(at);
    endedUntil.set(attempt, Math.max(until, endedUntil.get(attempt) ?? until));
  }
  return ofKind(facts, 'authorization').filter(({ at, attempt }) =>
    [attempt, undefined].every((ended) => timeOf(at) > (endedUntil.get(ended) ?? Number.NEGATIVE_INFINITY)),
  );
}

export function isKnown(authorization: StepFact): authorization is KnownAuthorization {
  return Boolean(authorization.amount && authorization.currency);
}

/** The latest that names an amount. After an adjustment, one that repeats the first amount is only a retry. */
export function knownAuthorization(authorizations: readonly StepFact[]): KnownAuthorization | undefined {
  const known = authorizations.filter(isKnown);
  const plain = known.filter(({ adjusts }) => !adjusts);
  const original = plain.length < known.length && highest(plain, (fact) => [-timeOf(fact.at), unitsIn(fact)]);
  const [first, ...rest] = known.filter((fact) => fact.adjusts || !original || unitsIn(fact) !== unitsIn(original));
  return first && lastTold([first, ...rest]);
}
