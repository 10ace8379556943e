// Authorizations whose amount changes.
//
// Who: Adyen sends AUTHORISATION_ADJUSTMENT when the shop raises or lowers a hold. It also retries an event with a later
// date than the first delivery had.
// Problem: A late retry of the original AUTHORISATION would look like the newest amount.
// Rule: The latest authorization that has an amount applies. Once there is an adjustment, a plain authorization of the
// original amount is taken for a retry, and is ignored.
// Example: 100 is authorized at 10:00 and adjusted to 80 at 10:05. The first event comes again, dated 10:10. The
// authorized amount is 80.

import type { StepFact } from '../../fact';
import { unitsIn } from '../../money';
import { highest } from '../../ranking';
import { millisecondOf } from './attempts';
import { pickLatestAmount } from './repeated-amounts';

/** An authorization with a known amount. EBP and described providers may leave the amount out. */
export type Authorization = StepFact & { readonly amount: string; readonly currency: string };

export function hasAmount(authorization: StepFact): authorization is Authorization {
  return Boolean(authorization.amount && authorization.currency);
}

export function effectiveAuthorization(authorizations: readonly StepFact[]): Authorization | undefined {
  const [first, ...rest] = withoutSupersededAmount(authorizations.filter(hasAmount));
  return first && pickLatestAmount([first, ...rest]);
}

function withoutSupersededAmount(authorizations: Authorization[]): Authorization[] {
  const plain = authorizations.filter(({ adjusts }) => !adjusts);
  const original = highest(plain, (fact) => [-millisecondOf(fact.at), unitsIn(fact)]);
  const wasAdjusted = plain.length < authorizations.length;
  if (!original || !wasAdjusted) return authorizations;
  // Version 0.2 stored an adjustment as a plain authorization, so a plain one of another amount must stay.
  return authorizations.filter((fact) => fact.adjusts || unitsIn(fact) !== unitsIn(original));
}
