// The second half of the fold starts here. It has the payment resolved, and adds up its plain records for each currency.
// Where an operator has amended a total or a dispute, the amendment takes the place of what the provider reported.

import type { Fact } from '../../fact';
import { sumIn, unitsOf } from '../../money';
import type { Dispute, Refund } from '../../order';
import { sortedBy } from '../../ranking';
import { type Balance, disputeTotals } from '../../totals';
import { type Amendments, foldAmendments, isFromReport } from '../amendments';
import { capturedIn } from '../resolve/captures';
import type { ResolvedDispute } from '../resolve/disputes';
import { type Payment, resolvePayment } from '../resolve/payment';
import { refundedIn } from '../resolve/refunds';
import { withReturnedPayments } from './returned-payments';

/** The status and the anomalies are rules over this. */
export interface Ledger {
  /** What the provider reported. */
  readonly payment: Payment;
  readonly amendments: Amendments;
  /** The provider's refunds, and the money of payments that went back whole. */
  readonly refunds: readonly Refund[];
  /** The disputes with their amendments applied. Open ones come first, because they need an answer. */
  readonly disputes: readonly Dispute[];
  /** The totals with their amendments applied, sorted by currency. */
  readonly balances: readonly Balance[];
}

export function ledgerOf(facts: readonly Fact[]): Ledger {
  const amendments = foldAmendments(facts);
  const reported = facts.filter(({ kind }) => kind !== 'amendment');
  const payment = resolvePayment(reported, amendments.outcomes);
  const refunds = withReturnedPayments(payment, amendments);
  const disputes = sortedBy(
    payment.disputes.map((dispute) => amendedDispute(dispute, amendments)),
    ({ state, id }) => [Number(state !== 'open'), id],
  );
  const currencies = new Set([
    ...payment.facts.flatMap(({ currency }) => currency ?? []),
    ...amendments.captured.keys(),
    ...amendments.refunded.keys(),
  ]);
  const records = { payment, amendments, refunds, disputes };
  return { ...records, balances: [...currencies].sort().map((currency) => balanceOf(currency, records)) };
}

function amendedDispute(reported: ResolvedDispute, { outcomes, returns }: Amendments): Dispute {
  const { id, amount, currency, providerStatus, respondBy, reason } = reported;
  const state = outcomes.get(id)?.state ?? reported.state;
  // If the amount that came back is unknown, the whole dispute counts as lost, and the order is flagged.
  const returned = state === 'lost' ? (returns.get(id)?.returned ?? reported.returned ?? '0') : '0';
  return { id, state, amount, currency, providerStatus, respondBy, reason, returned };
}

type Records = Omit<Ledger, 'balances'>;

function balanceOf(currency: string, records: Records): Balance {
  const { payment, amendments, refunds, disputes } = records;
  const amendedCaptured = amendments.captured.get(currency);
  const pendingRefunds = refunds.filter(({ state }) => state === 'pending');
  return {
    currency,
    captured: amendedCaptured ? unitsOf(amendedCaptured.amount) : capturedIn(currency, payment.captures),
    refundPending: sumIn(currency, pendingRefunds) + (payment.openRequests.get(currency) ?? 0n),
    refunded: refundedTotal(currency, records),
    ...disputeTotals(currency, disputes),
  };
}

function refundedTotal(currency: string, { payment, amendments, refunds }: Records): bigint {
  const reported = refundedIn(currency, refunds);
  const amendment = amendments.refunded.get(currency);
  if (!amendment) return reported;
  const amended = unitsOf(amendment.amount);
  // A report need not show a payment that EximPe has returned as a refund, so a fill must not hide that money.
  const fillHidesReturn = isFromReport(amendment) && payment.returnedPayments.length > 0 && amended < reported;
  return fillHidesReturn ? reported : amended;
}
