import { ofKind } from '../fact';
import { ORDER_STATUSES, type OrderStatus } from '../order';
import { liveAuthorizations } from './authorizations';
import type { Balance, Ledger } from './ledger';

const repaid = ({ balances }: Ledger): Balance[] => balances.filter(({ refunded }) => refunded > 0n);

/** A person may have set the captured total to zero. */
const isCaptured = ({ captures, amendments, balances }: Ledger): boolean =>
  captures.some(({ currency }) => !amendments.captured.has(currency)) ||
  balances.some(({ captured }) => Boolean(captured));

const hasFailure = ({ facts }: Ledger): boolean =>
  facts.some((fact) => fact.kind === 'failure' || (fact.kind === 'capture' && fact.state === 'failed'));

/** A debit can be refunded while it is under way. If it then bounces, so does the refund, and nobody has paid. */
function refundImpliesPayment(ledger: Ledger): boolean {
  const { refunds, requested, facts } = ledger;
  if (refunds.some(({ state }) => state !== 'failed')) return true;
  const unpaid = facts.some((fact) => fact.kind === 'void' || (fact.kind === 'authorization' && fact.processing));
  return refunds.length + requested.size > 0 && !unpaid && !hasFailure(ledger);
}

const HOLDS: Record<OrderStatus, (ledger: Ledger) => boolean> = {
  charged_back: ({ disputes }) => disputes.some(({ state }) => state === 'lost'),
  disputed: ({ disputes }) => disputes.some(({ state }) => state === 'open'),
  refund_in_progress: ({ balances }) => balances.some(({ pending }) => pending > 0n),
  refunded: (ledger) =>
    repaid(ledger).length > 0 && repaid(ledger).every(({ captured, refunded }) => (captured ?? 0n) <= refunded),
  partially_refunded: (ledger) => repaid(ledger).length > 0,
  paid: (ledger) =>
    isCaptured(ledger) ||
    refundImpliesPayment(ledger) ||
    ledger.facts.some(({ kind }) => kind === 'dispute' || kind === 'dispute_reversal'),
  authorized: ({ facts }) => liveAuthorizations(facts).length > 0,
  voided: ({ facts }) => ofKind(facts, 'void').length > 0,
  failed: ({ facts }) => facts.some(({ kind }) => kind === 'failure' || kind === 'capture'),
};

/** Undefined where neither the provider nor a report has told of anything that makes an order. */
export function statusOf(ledger: Ledger): OrderStatus | undefined {
  const filled = ledger.amendments.filled.length > 0;
  if (!filled && ledger.facts.every(({ kind }) => kind === 'reference')) return undefined;
  // None holds where a person has since set all that a report gave to zero.
  return ORDER_STATUSES.find((status) => HOLDS[status](ledger)) ?? (filled ? 'failed' : undefined);
}
