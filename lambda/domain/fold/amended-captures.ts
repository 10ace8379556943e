import { type Fact, ofKind, type StepFact } from '../fact';
import { sumIn, unitsIn } from '../money';
import { groupsByKey, highest } from '../ranking';
import { type Amendment, splitBySeen } from './amendments';
import { knownAuthorization } from './authorizations';
import { type Capture, capturedIn, foldCaptures } from './captures';
import { namesOfCapture, namesOfFailure } from './doubted-captures';

/** What the provider has said against a captured total since a person set it. */
export interface Objections {
  /** The captures have changed, and now come to this: `known` in all, and `unknown` captures with no amount. */
  readonly captured?: CapturedSum;
  /** The identities of the captures that have failed. */
  readonly failed: readonly string[];
  readonly voids: readonly StepFact[];
}

interface CapturedSum {
  readonly known: bigint | null;
  readonly unknown: number;
}

/** One amendment, with the order's facts and the captures that stand in its currency. */
interface Case {
  readonly currency: string;
  readonly amended: bigint;
  readonly facts: readonly Fact[];
  readonly later: readonly Fact[];
  readonly captures: readonly Capture[];
}

/** In place of a capture's identity, for money that only the amendment tells of. */
const AMENDED = 'amended';

export function objectionsTo(
  amendment: Amendment<'captured'>,
  facts: readonly Fact[],
  all: readonly Capture[],
): Objections {
  const { currency } = amendment;
  const { seen, later } = splitBySeen(amendment, facts);
  const amended = unitsIn(amendment);
  const captures = all.filter((capture) => capture.currency === currency);
  const before = foldCaptures(seen);
  const [now, then] = [sumOf(currency, captures), sumOf(currency, before)];
  const changed = now.known !== then.known || now.unknown !== then.unknown;
  // One capture of no known amount fits any total but zero.
  const agrees = now.unknown === 0 ? (now.known ?? 0n) === amended : amended > 0n && all.length === 1;
  // You set zero, and one of two captures fails: that is no news against you.
  const told = new Set(before.map((capture) => `${capture.identity} ${unitsIn(capture)}`));
  const nothingNew = amended === 0n && captures.every((capture) => told.has(`${capture.identity} ${unitsIn(capture)}`));
  const captured = changed && !agrees && !nothingNew ? now : undefined;
  // A void or a failure agrees with zero. And one that took the last capture away has made its objection already.
  if (amended === 0n || (captured && captures.length === 0)) return { captured, failed: [], voids: [] };

  const given = { currency, amended, facts, later, captures };
  const undone = !captured && hasUndoneCapture(given, all) ? [AMENDED] : [];
  return { captured, failed: [...failedIn(given), ...undone], voids: voidsIn(given) };
}

function sumOf(currency: string, captures: readonly Capture[]): CapturedSum {
  const unknown = captures.filter((capture) => capture.currency === currency && capture.amount === null).length;
  return { known: capturedIn(currency, captures), unknown };
}

/** You set 50 for a capture whose event never came, and then the provider says that a capture has failed. */
function hasUndoneCapture({ currency, amended, later, captures }: Case, all: readonly Capture[]): boolean {
  const standing = new Set(all.map(({ id }) => id));
  const undone = ofKind(later, 'capture').filter(({ state, id }) => state === 'failed' && !standing.has(id));
  return amended > sumIn(currency, captures) && undone.some((capture) => capture.currency === currency);
}

function failedIn(given: Case): string[] {
  const { currency, amended, later, captures } = given;
  const failures = ofKind(later, 'failure');
  const names = new Set(failures.flatMap(namesOfFailure));
  const failed = captures.filter((capture) => namesOfCapture(capture).some((name) => names.has(name)));
  const told = sumIn(currency, captures);
  // Captures of 30 and 20, and you set 30: a failure of the 20 agrees with you.
  const agrees = failed.every(({ amount }) => amount !== null) && told - sumIn(currency, failed) === amended;
  if (failed.length > 0) return agrees ? [] : failed.map(({ identity }) => identity);

  const attempts = capturedAttempts(given);
  const mayBeOfIt = (failure: StepFact): boolean => {
    if (failure.amount !== null)
      return failure.currency === currency && [amended, amended - told].includes(unitsIn(failure));
    if (captures.length > 0) return false;
    if (failure.attempt === undefined) return failure.captureId !== undefined;
    return attempts.has(failure.attempt) || attempts.has(undefined);
  };
  return failures.some(mayBeOfIt) ? [AMENDED] : [];
}

/** Those for which the amended total leaves nothing of the authorization to release. */
function voidsIn(given: Case): StepFact[] {
  const { currency, amended, facts, later } = given;
  const authorizations = ofKind(facts, 'authorization');
  const byAttempt = groupsByKey(authorizations, ({ attempt }) => attempt);
  const usedUp = [...new Set([undefined, ...capturedAttempts(given)])].filter((attempt) => {
    const held = knownAuthorization(attempt === undefined ? authorizations : (byAttempt.get(attempt) ?? []));
    return held?.currency === currency && amended >= unitsIn(held);
  });
  const voids = groupsByKey(ofKind(later, 'void'), ({ attempt }) => attempt);
  return usedUp.flatMap((attempt) => voids.get(attempt) ?? []);
}

/** An amendment names no attempt. It is taken to be of those that were captured, or else of the last one authorized. */
function capturedAttempts({ facts, captures }: Case): Set<string | undefined> {
  if (captures.length > 0) return new Set(captures.map(({ attempt }) => attempt));
  return new Set([highest(ofKind(facts, 'authorization'), ({ at, attempt }) => [at ?? '', attempt ?? ''])?.attempt]);
}
