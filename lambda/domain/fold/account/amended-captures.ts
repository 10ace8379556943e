// Events that conflict with a captured total that an operator has set.
//
// Who: Any provider. The usual amendment is at EximPe, where some versions never report the amount paid, or after a
// capture's webhook was lost.
// Problem: The amendment stays in force, but its author knew only the events of that time. A new one may prove it wrong.
// Rule: An event that the amendment had not seen conflicts with it, whatever its date, if it changes the provider's total
// to another figure, may be a failure of the amended money, or voids an authorization that the amended total uses up.
// Example: An operator sets 640 captured. If the provider then reports 640, nothing is flagged. If it reports 600, the
// order still shows 640, and is `contradicted`.

import { ofKind, type StepFact } from '../../fact';
import { sumIn, unitsIn } from '../../money';
import { groupsByKey, highest } from '../../ranking';
import { type Amendment, splitBySeen } from '../amendments';
import { effectiveAuthorization } from '../resolve/adjusted-authorizations';
import { EVERY_ATTEMPT } from '../resolve/attempts';
import { type Capture, capturedIn, resolveCaptures } from '../resolve/captures';
import type { Payment } from '../resolve/payment';
import { captureFailed, matchKeysOfCapture, matchKeysOfFailure, voidAfterCapture } from './capture-conflicts';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

/** One amended total, beside what the provider has reported. */
interface AmendedTotal {
  readonly currency: string;
  readonly units: bigint;
  readonly payment: Payment;
  /** The captures that count now, in the amendment's currency. */
  readonly captures: readonly Capture[];
  /** The captures that counted when the amendment was made, in any currency. */
  readonly seenCaptures: readonly Capture[];
  /** The facts that have arrived since. */
  readonly unseen: Payment['facts'];
}

/** What the provider's captures add up to. */
interface ProviderTotal {
  readonly units: bigint | null;
  readonly capturesWithoutAmount: number;
}

const AMENDED_MONEY_FAILED: Contradiction = { kind: 'capture_failed', capture: undefined };

export function conflictsWithAmendedCaptures({ payment, amendments }: Ledger): Contradiction[] {
  return [...amendments.captured.values()].flatMap((amendment) => conflictsWith(amendedTotalOf(amendment, payment)));
}

function amendedTotalOf(amendment: Amendment<'captured'>, payment: Payment): AmendedTotal {
  const { currency } = amendment;
  const { seen, unseen } = splitBySeen(amendment, payment.facts);
  const captures = payment.captures.filter((capture) => capture.currency === currency);
  return { currency, units: unitsIn(amendment), payment, captures, seenCaptures: resolveCaptures(seen), unseen };
}

function conflictsWith(amended: AmendedTotal): Contradiction[] {
  const changedTotal = changeOfProviderTotal(amended);
  // A void or a failure only confirms a total of zero.
  if (amended.units === 0n) return changedTotal;
  // If a void or a failure has taken the last capture away, the changed total already reports that.
  if (changedTotal.length > 0 && amended.captures.length === 0) return changedTotal;

  const addedMoneyFailed = changedTotal.length === 0 && unreportedCaptureFailed(amended);
  return [
    ...changedTotal,
    ...conflictingFailures(amended),
    ...(addedMoneyFailed ? [AMENDED_MONEY_FAILED] : []),
    ...conflictingVoids(amended).map(voidAfterCapture),
  ];
}

/** The operator overrode the provider's total on purpose, so it conflicts only if it has changed since then. */
function changeOfProviderTotal(amended: AmendedTotal): Contradiction[] {
  const { currency } = amended;
  const atAmendment = providerTotal(currency, amended.seenCaptures);
  const current = providerTotal(currency, amended.captures);
  const hasChanged =
    current.units !== atAmendment.units || current.capturesWithoutAmount !== atAmendment.capturesWithoutAmount;
  // If the operator set zero, the loss of a capture only moves the provider towards that figure.
  const isZeroWithNoNewCapture = amended.units === 0n && !hasNewCapture(amended);
  const conflicts = hasChanged && !matchesAmendment(current, amended) && !isZeroWithNoNewCapture;
  return conflicts ? [{ kind: 'captured_changed', currency, ...current }] : [];
}

function providerTotal(currency: string, captures: readonly Capture[]): ProviderTotal {
  const withoutAmount = captures.filter((capture) => capture.currency === currency && capture.amount === null);
  return { units: capturedIn(currency, captures), capturesWithoutAmount: withoutAmount.length };
}

function matchesAmendment(current: ProviderTotal, { units, payment }: AmendedTotal): boolean {
  if (current.capturesWithoutAmount === 0) return (current.units ?? 0n) === units;
  // A single capture without an amount, as at EximPe, can be any total but zero.
  return units > 0n && payment.captures.length === 1;
}

function hasNewCapture({ captures, seenCaptures }: AmendedTotal): boolean {
  const keyOf = (capture: Capture): string => `${capture.identity} ${unitsIn(capture)}`;
  const seen = new Set(seenCaptures.map(keyOf));
  return captures.some((capture) => !seen.has(keyOf(capture)));
}

/** The operator added money whose CAPTURE never came, and Adyen now reports CAPTURE_FAILED for an unknown capture. */
function unreportedCaptureFailed({ currency, units, payment, captures, unseen }: AmendedTotal): boolean {
  const includesUnreportedMoney = units > sumIn(currency, captures);
  const countedIds = new Set(payment.captures.map(({ id }) => id));
  const hasNewFailure = ofKind(unseen, 'capture').some(
    (capture) => capture.state === 'failed' && capture.currency === currency && !countedIds.has(capture.id),
  );
  return includesUnreportedMoney && hasNewFailure;
}

function conflictingFailures(amended: AmendedTotal): Contradiction[] {
  const { currency, units, captures, unseen } = amended;
  const failures = ofKind(unseen, 'failure');
  const failedKeys = new Set(failures.flatMap(matchKeysOfFailure));
  const failed = captures.filter((capture) => matchKeysOfCapture(capture).some((key) => failedKeys.has(key)));
  if (failed.length === 0) return anyMayBeOfAmendedMoney(failures, amended) ? [AMENDED_MONEY_FAILED] : [];

  // With captures of 30 and 20 and an amended total of 30, a failure of the 20 agrees with the operator.
  const remaining = sumIn(currency, captures) - sumIn(currency, failed);
  const agrees = failed.every(({ amount }) => amount !== null) && remaining === units;
  return agrees ? [] : failed.map(captureFailed);
}

/** These failures match no reported capture, but may be about money that only the amendment has. */
function anyMayBeOfAmendedMoney(failures: readonly StepFact[], amended: AmendedTotal): boolean {
  const { currency, units, captures } = amended;
  const addedUnits = units - sumIn(currency, captures);
  const attempts = attemptsOfAmendedMoney(amended);
  return failures.some((failure) => {
    // EBP's failed capture has only its amount to go by.
    if (failure.amount !== null) return failure.currency === currency && [units, addedUnits].includes(unitsIn(failure));
    // Without an amount, a failure that matches none of the known captures is taken for another attempt.
    if (captures.length > 0) return false;
    // A failure with a payment id, as at EximPe or Adyen, may be of the amended payment.
    if (failure.attempt === undefined) return failure.captureId !== undefined;
    return attempts.has(failure.attempt) || attempts.has(EVERY_ATTEMPT);
  });
}

/** Returns the new voids for which the amended total leaves nothing of the authorization to release. */
function conflictingVoids(amended: AmendedTotal): StepFact[] {
  const { currency, units, payment, unseen } = amended;
  const authorizationsByAttempt = groupsByKey(payment.authorizations, ({ attempt }) => attempt);
  function isUsedUp(attempt: string | undefined): boolean {
    const authorizations = attempt === EVERY_ATTEMPT ? payment.authorizations : authorizationsByAttempt.get(attempt);
    const authorized = effectiveAuthorization(authorizations ?? []);
    return authorized?.currency === currency && units >= unitsIn(authorized);
  }
  const attempts = new Set([EVERY_ATTEMPT, ...attemptsOfAmendedMoney(amended)]);
  const voidsByAttempt = groupsByKey(ofKind(unseen, 'void'), ({ attempt }) => attempt);
  return [...attempts].filter(isUsedUp).flatMap((attempt) => voidsByAttempt.get(attempt) ?? []);
}

/** An amendment names no attempt. Its money is taken to be of the captured attempts, or else of the last authorized. */
function attemptsOfAmendedMoney({ payment, captures }: AmendedTotal): Set<string | undefined> {
  if (captures.length > 0) return new Set(captures.map(({ attempt }) => attempt));
  const lastAuthorized = highest(payment.authorizations, ({ at, attempt }) => [at ?? '', attempt ?? '']);
  return new Set([lastAuthorized?.attempt]);
}
