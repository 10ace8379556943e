import { isoDecimals } from './currencies';
import type { OrderFacts } from './event';
import type { Fact } from './fact';
import { totalsOf } from './fold/layout';
import { inDisputes } from './fold/ledger';
import { decimalsIn, formatAmount, unitsOf } from './money';
import type { Dispute, OrderState, Totals } from './order';

// All that knows how earlier versions wrote facts and orders. Facts are still stored, queued and printed under their
// first names, since users' scripts read them, and so do the functions of the last version in the middle of an upgrade.

export type StoredFact = Readonly<Record<string, unknown>> & Pick<Fact, 'kind' | 'at'>;

/** By kind: a member's name in the code, and as it is stored. */
const STORED_NAMES: Partial<Record<Fact['kind'], Readonly<Record<string, string>>>> = {
  failure: { captureId: 'paymentId' },
  refund: { undoes: 'beats', uncapturedAttempt: 'releases' },
  dispute: { endsStage: 'ends', createdAt: 'raisedAt', balanceTransactions: 'bookings' },
};

function storedNamesOf(kind: Fact['kind']): [inCode: string, stored: string][] {
  return Object.entries({ fallback: 'secondBest', ...STORED_NAMES[kind] });
}

/** Up to 0.2 a dispute had no `progress`, and these were known to the fold. */
const PROGRESS_OF_0_2 = new Map([
  ['NEW', -1],
  ...['PENDING_RESPONSE', 'PENDING_DOC_REVIEW', 'INSUFFICIENT_DOCUMENT', 'SUBMITTED_TO_BANK'].map(
    (status, n) => [status, n + 1] as const,
  ),
]);

function renamed(fact: object, names: ReadonlyMap<string, string>): object {
  return Object.fromEntries(Object.entries(fact).map(([name, value]) => [names.get(name) ?? name, value]));
}

export function writeFact(fact: Fact): StoredFact {
  const stored = renamed(fact, new Map(storedNamesOf(fact.kind))) as StoredFact;
  const { beats, dated, ...rest } = stored;
  if (beats === 'earlier') return { ...rest, reopens: true };
  if (fact.kind !== 'dispute') return stored;
  // Having a stage is what marks a stored notice as dated.
  return dated ? { ...rest, stage: fact.stage ?? 1 } : rest;
}

export function readFact({ reopens, ...stored }: StoredFact): Fact {
  const names = storedNamesOf(stored.kind).map(([own, first]) => [first, own] as const);
  const fact = renamed(stored, new Map(names)) as Fact;
  if (mayBeFallback(fact)) return { ...fact, fallback: true };
  // In 0.2 only a provider that calls releases refunds gave `createdAt`.
  if (fact.kind === 'refund')
    return { ...(fact.createdAt && { release: 'possible' }), ...fact, ...(reopens === true && { undoes: 'earlier' }) };
  if (fact.kind !== 'dispute') return fact;
  const progress = fact.progress ?? PROGRESS_OF_0_2.get(fact.providerStatus);
  // In 0.2 a description's notices had the first stage also where they had no time.
  const { stage, ...rest } = fact;
  const dated = stage !== undefined && (fact.at !== null || stage > 1);
  return { ...(dated ? fact : rest), dated, ...(progress !== undefined && { progress }) };
}

/**
 * Version 0.2 did not say which field a reference came from. Only those of a Checkout Session and of a Razorpay capture
 * can be from the lesser one, and today both have an alias.
 */
function mayBeFallback(fact: Fact): boolean {
  const ofRazorpay = fact.kind === 'capture' && fact.id === fact.attempt && fact.id?.startsWith('pay_');
  return fact.reference !== undefined && !fact.aliases && (fact.kind === 'reference' || ofRazorpay === true);
}

/** Whether version 0.2 would count it wrongly. */
export function isNewerThan0_2(fact: Fact): boolean {
  if (fact.kind === 'refund') return fact.release === 'presumed';
  if (fact.kind === 'dispute') return Number(fact.balanceTransactions?.returned) > 0 && fact.state === 'lost';
  if (fact.kind === 'amendment') return fact.sets === 'refunded' || 'returned' in fact || fact.file !== undefined;
  return fact.kind === 'dispute_reversal';
}

export interface StoredOrderFacts {
  readonly orderId: string;
  readonly facts: readonly StoredFact[];
}

export function writeOrders(orders: readonly OrderFacts[]): StoredOrderFacts[] {
  return orders.map(({ orderId, facts }) => ({ orderId, facts: facts.map(writeFact) }));
}

export function readOrders(orders: readonly StoredOrderFacts[]): OrderFacts[] {
  return orders.map(({ orderId, facts }) => ({ orderId, facts: facts.map(readFact) }));
}

/** Version 0.2 stored no `processing`, `aliases` or `returned`. Version 0.1 also had no `reviewed`, and no totals but the first three. */
export interface StoredState extends Omit<OrderState, 'totals' | 'reviewed' | 'processing' | 'aliases' | 'disputes'> {
  readonly aliases?: readonly string[];
  readonly processing?: boolean;
  readonly disputes: readonly (Omit<Dispute, 'returned'> & Partial<Dispute>)[];
  readonly totals: Readonly<Record<string, Pick<Totals, 'captured' | 'refundPending' | 'refunded'> & Partial<Totals>>>;
  readonly reviewed?: OrderState['reviewed'];
}

/** A stored state as the fold would give it today, and in its layout: DynamoDB returns a map's members in any order. */
export function readState(stored: StoredState): OrderState {
  const {
    status,
    authorized,
    reference,
    refunds,
    unlisted,
    anomalies,
    reviewed = [],
    processing = false,
    aliases = [],
  } = stored;
  const write = (units: bigint, currency: string): string =>
    formatAmount(units, isoDecimals(currency) ?? decimalsIn(stored.totals[currency]?.refunded ?? null));
  const disputes = stored.disputes.map((dispute) => ({
    ...dispute,
    returned: dispute.returned ?? write(0n, dispute.currency),
  }));
  const totals = Object.entries(stored.totals)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([currency, { captured, refundPending, refunded, disputed, chargedBack }]) => {
      const balance = {
        currency,
        captured: captured === null ? null : unitsOf(captured),
        pending: unitsOf(refundPending),
        refunded: unitsOf(refunded),
        ...(disputed && chargedBack
          ? { disputed: unitsOf(disputed), chargedBack: unitsOf(chargedBack) }
          : inDisputes(currency, disputes)),
      };
      return [currency, totalsOf(balance, write)];
    });
  return {
    status,
    totals: Object.fromEntries(totals),
    authorized,
    reference,
    refunds,
    disputes,
    unlisted,
    anomalies,
    reviewed,
    processing,
    aliases,
  };
}
