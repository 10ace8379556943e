// A payment that goes back to the buyer without a refund event.
//
// Who: EximPe. If the shop does not supply the details that a payment's verification needs in time, the verification
// expires and EximPe returns the whole payment.
// Problem: The event has no amount, some EximPe versions never report the amount paid, and refund events for the same
// money may or may not follow.
// Rule: All of that payment counts as refunded. What its refund events do not cover is listed as one refund, under the
// payment's id. Its pending refunds are dropped, since they are the same money. An amended captured total says how much
// the payment was, which is why this rule is in `account/`.
// Example: 1,500 is paid, 400 is refunded, and the verification expires. The order lists refunds of 1,100 and 400, and its
// net is zero. A later refund event for the 1,100 takes the place of the first entry.

import { ofKind, type ReturnedPaymentFact } from '../../fact';
import { formatAmount, sumIn, unitsIn } from '../../money';
import type { Refund } from '../../order';
import { groupBy, sortedBy } from '../../ranking';
import { type Amendments, isFromReport, splitBySeen } from '../amendments';
import { type Capture, capturedIn } from '../resolve/captures';
import type { Payment } from '../resolve/payment';
import { refundedIn } from '../resolve/refunds';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

/** The returned payments of one currency. There is nearly always just one. */
type Returns = readonly [ReturnedPaymentFact, ...ReturnedPaymentFact[]];

/** Returns the provider's refunds, completed by the money of the payments that went back. */
export function withReturnedPayments(payment: Payment, amendments: Amendments): readonly Refund[] {
  const sorted = sortedBy(payment.returnedPayments, ({ currency, id }) => [currency, id]);
  let { refunds } = payment;
  for (const returns of groupBy(sorted, ({ currency }) => currency)) {
    refunds = withReturns(refunds, returns, payment, amendments);
  }
  return refunds;
}

function withReturns(refunds: readonly Refund[], returns: Returns, payment: Payment, amendments: Amendments): Refund[] {
  const [{ id, currency }] = returns;
  const paymentIds = new Set<string | null | undefined>(returns.map((fact) => fact.id));
  const captures = payment.captures.filter((capture) => capture.currency === currency);
  const returned = captures.filter((capture) => paymentIds.has(capture.id));
  const kept = captures.filter((capture) => !paymentIds.has(capture.id));

  // With no other payment, every refund is of the returned one. Otherwise a refund must name it.
  const naming = ofKind(payment.facts, 'refund').filter(({ captureId }) => paymentIds.has(captureId));
  const namingIds = new Set(naming.map((fact) => fact.id));
  const isOfReturned = (refund: Refund): boolean =>
    refund.currency === currency && (kept.length === 0 || namingIds.has(refund.id));
  const alreadyRefunded = refundedIn(currency, refunds.filter(isOfReturned));
  const listed = refunds.filter((refund) => !(isOfReturned(refund) && refund.state === 'pending'));

  const amended = amendments.captured.get(currency);
  const hasEveryAmount = returned.length === paymentIds.size && returned.every(({ amount }) => amount !== null);
  const amendmentGivesAmount = amended !== undefined && (kept.length === 0 || !hasEveryAmount);
  const paid = amendmentGivesAmount ? unitsIn(amended) - sumIn(currency, kept) : capturedIn(currency, returned);

  const isFullyItemized = paid === null ? alreadyRefunded > 0n : alreadyRefunded >= paid;
  if (isFullyItemized) return listed;
  const amount = paid === null ? null : formatAmount(paid - alreadyRefunded, 0);
  return [{ id, at: null, state: 'refunded', amount, currency }, ...listed];
}

/** Whether the shop is left with nothing, even if nobody knows how much was paid. An operator can say otherwise. */
export function isEveryPaymentReturned({ payment, amendments }: Ledger): boolean {
  if (payment.returnedPayments.length === 0) return false;
  const paymentIds = new Set<Capture['id']>(payment.returnedPayments.map(({ id }) => id));
  const isRefundedTotalSetByHand = [...amendments.refunded.values()].some((amendment) => !isFromReport(amendment));
  return payment.captures.every(({ id }) => paymentIds.has(id)) && !isRefundedTotalSetByHand;
}

/** An operator set the refunded total before the payment went back, and it may now be too low. */
export function returnsSinceAmendment({ payment, amendments, refunds }: Ledger): Contradiction[] {
  return [...amendments.refunded.values()].flatMap((amendment) => {
    const { currency } = amendment;
    const isAmountUnknown = refunds.some(({ state, amount }) => state === 'refunded' && amount === null);
    const agrees = !isAmountUnknown && unitsIn(amendment) >= refundedIn(currency, refunds);
    if (agrees || isFromReport(amendment)) return [];
    const { unseen } = splitBySeen(amendment, payment.returnedPayments);
    return unseen
      .filter((fact) => fact.currency === currency)
      .map(({ id }) => ({ kind: 'payment_returned', paymentId: id }));
  });
}
