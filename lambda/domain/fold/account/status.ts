import { ORDER_STATUSES, type OrderStatus } from '../../order';
import type { Balance } from '../../totals';
import type { Ledger } from './ledger';
import { isEveryPaymentReturned } from './returned-payments';

/** An order has the first of `ORDER_STATUSES` whose condition is true. */
const CONDITIONS: Record<OrderStatus, (ledger: Ledger) => boolean> = {
  charged_back: ({ disputes }) => disputes.some(({ state }) => state === 'lost'),
  disputed: ({ disputes }) => disputes.some(({ state }) => state === 'open'),
  refund_in_progress: ({ balances }) => balances.some(({ refundPending }) => refundPending > 0n),
  refunded: (ledger) => isFullyRefunded(ledger) || isEveryPaymentReturned(ledger),
  partially_refunded: (ledger) => balancesWithRefunds(ledger).length > 0,
  paid: (ledger) => isCaptured(ledger) || refundImpliesPayment(ledger) || disputeImpliesPayment(ledger),
  authorized: ({ payment }) => payment.liveAuthorizations.length > 0,
  voided: ({ payment }) => payment.voids.length > 0,
  // An order with a capture gets this far only if an operator has set the captured total to zero.
  failed: ({ payment }) => payment.failures.length + payment.failedCaptures.length + payment.captures.length > 0,
};

/** Returns undefined if neither the provider nor a filled report has given anything that makes an order. */
export function statusOf(ledger: Ledger): OrderStatus | undefined {
  const isFilled = ledger.amendments.fills.length > 0;
  const hasOnlyReferences = ledger.payment.facts.every(({ kind }) => kind === 'reference');
  if (hasOnlyReferences && !isFilled) return undefined;
  // No condition is true of a filled order whose totals an operator has since set to zero.
  return ORDER_STATUSES.find((status) => CONDITIONS[status](ledger)) ?? (isFilled ? 'failed' : undefined);
}

function balancesWithRefunds({ balances }: Ledger): Balance[] {
  return balances.filter(({ refunded }) => refunded > 0n);
}

/** Some EximPe versions never report the amount paid. Any refund then looks complete, and an anomaly warns of that. */
function isFullyRefunded(ledger: Ledger): boolean {
  const withRefunds = balancesWithRefunds(ledger);
  return withRefunds.length > 0 && withRefunds.every(({ captured, refunded }) => refunded >= (captured ?? 0n));
}

/** A capture of an unknown amount counts too. An amended total, which may be zero, replaces its currency's captures. */
function isCaptured({ payment, amendments, balances }: Ledger): boolean {
  const hasUnamendedCapture = payment.captures.some(({ currency }) => !amendments.captured.has(currency));
  return hasUnamendedCapture || balances.some(({ captured }) => captured !== null && captured !== 0n);
}

/**
 * Only a paid order can be refunded, so a refund proves the payment even if the capture's webhook never came. A failed
 * refund proves less: Stripe lets a shop refund a bank debit that is still under way, and both fail if the debit bounces.
 */
function refundImpliesPayment({ payment, refunds }: Ledger): boolean {
  const { openRequests, authorizations, voids, failures, failedCaptures } = payment;
  if (refunds.some(({ state }) => state !== 'failed') || payment.returnedPayments.length > 0) return true;
  // EBP's requests leave an entry in `openRequests` even after they have failed.
  const refundWasTried = refunds.length > 0 || openRequests.size > 0;
  const wasUnderWay = authorizations.some(({ processing }) => processing);
  const mayBeUnpaid = wasUnderWay || voids.length > 0 || failures.length > 0 || failedCaptures.length > 0;
  return refundWasTried && !mayBeUnpaid;
}

/** Only a paid order can be disputed. Eximbay reports chargebacks and never the payments. */
function disputeImpliesPayment({ payment }: Ledger): boolean {
  return payment.disputes.length > 0 || payment.unmatchedReversals.length > 0;
}
