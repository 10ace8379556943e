import { type Fact, ofKind, type StepFact } from '../fact';
import { moneyKey, unitsIn } from '../money';
import { groupsByKey, sortedBy } from '../ranking';
import { isAfter, secondOf } from '../time';
import { isKnown, type KnownAuthorization } from './authorizations';
import type { Capture } from './captures';

// The failures and voids that cast doubt on captured money.

/** The names that a failure of this capture would have in `namesOfFailure`. */
export function namesOfCapture(capture: Capture): string[] {
  if (capture.id === null) return [`money ${moneyKey(capture)}`];
  return [`payment ${capture.id}`, ...(capture.attempt === undefined ? [] : [`attempt ${capture.attempt}`])];
}

export function namesOfFailure(failure: StepFact): string[] {
  return [
    ...(failure.amount === null ? [] : [`money ${moneyKey(failure)}`]),
    ...(failure.captureId === undefined ? [] : [`payment ${failure.captureId}`]),
    ...(failure.attempt === undefined ? [] : [`attempt ${failure.attempt}`]),
  ];
}

/** The captures that a later failure of the same payment follows. */
export function failedSince(captures: readonly Capture[], facts: readonly Fact[]): Capture[] {
  const failures = sortedBy(ofKind(facts, 'failure'), ({ at }) => [secondOf(at)]);
  const lastFailure = new Map(failures.flatMap((failure) => namesOfFailure(failure).map((name) => [name, failure.at])));
  return captures.filter((capture) =>
    namesOfCapture(capture).some((name) => isAfter(lastFailure.get(name), capture.at)),
  );
}

type Step = StepFact | (Capture & { readonly kind: 'capture' });

/** The voids for which captures had left nothing of the authorization to release. */
export function voidsOfCaptured(captures: readonly Capture[], facts: readonly Fact[]): StepFact[] {
  const steps: Step[] = [
    ...ofKind(facts, 'authorization'),
    ...ofKind(facts, 'void').filter(({ at }) => at !== null),
    ...captures.filter(({ at }) => at !== null).map((capture) => ({ ...capture, kind: 'capture' as const })),
  ];
  const inOneSecond = ['authorization', 'void', 'capture'];
  const history = sortedBy(steps, (step) => [
    secondOf(step.at),
    inOneSecond.indexOf(step.kind),
    unitsIn(step),
    step.currency ?? '',
  ]);
  // A void that names no attempt concerns the whole history, and any other only its own attempt's.
  const byAttempt = groupsByKey(history, ({ attempt }) => attempt).set(undefined, history as [Step]);
  return [...byAttempt].flatMap(([attempt, some]) => emptyVoids(some).filter((end) => end.attempt === attempt));
}

function emptyVoids(history: readonly Step[]): StepFact[] {
  const found: StepFact[] = [];
  let held: KnownAuthorization | undefined;
  let taken: bigint | undefined;
  for (const step of history) {
    if (step.kind === 'capture') taken = (taken ?? 0n) + (step.currency === held?.currency ? unitsIn(step) : 0n);
    else if (step.kind === 'authorization' && isKnown(step)) [held, taken] = [step, undefined];
    else if (step.kind === 'void' && held && taken !== undefined && taken >= unitsIn(held)) found.push(step);
  }
  return found;
}
