// This module is the only one that knows how earlier versions wrote facts and orders. Facts are still stored, queued and
// printed under their first names. Users' scripts read those names, and so does the previous version during an upgrade.

import { type AddedOrderFields, addedFieldsOf } from './added-fields';
import { isoDecimals } from './currencies';
import type { OrderFacts } from './event';
import type { DisputeFact, Fact, RefundFact } from './fact';
import { decimalsIn, formatAmount, unitsOf } from './money';
import type { Dispute, OrderState, Totals } from './order';
import { sortedBy } from './ranking';
import { type AmountFormatter, disputeTotals, totalsOf } from './totals';

export type StoredFact = Readonly<Record<string, unknown>> & Pick<Fact, 'kind' | 'at'>;

/** For each kind of fact, this maps a member's name in the code to the name that it is stored under. */
const STORED_NAMES: Partial<Record<Fact['kind'], Readonly<Record<string, string>>>> = {
  failure: { captureId: 'paymentId' },
  refund: { undoes: 'beats', uncapturedAttempt: 'releases', captureId: 'paymentId' },
  dispute: { endsStage: 'ends', createdAt: 'raisedAt', balanceTransactions: 'bookings' },
};

function storedNamesOf(kind: Fact['kind']): [inCode: string, stored: string][] {
  return Object.entries({ fallback: 'secondBest', ...STORED_NAMES[kind] });
}

/** Up to 0.2 a dispute was stored without `progress`. These are EximPe's statuses as that version ranked them. */
const PROGRESS_OF_0_2 = new Map([
  ['NEW', -1],
  ['PENDING_RESPONSE', 1],
  ['PENDING_DOC_REVIEW', 2],
  ['INSUFFICIENT_DOCUMENT', 3],
  ['SUBMITTED_TO_BANK', 4],
]);

function renamed(fact: object, names: ReadonlyMap<string, string>): object {
  return Object.fromEntries(Object.entries(fact).map(([name, value]) => [names.get(name) ?? name, value]));
}

export function writeFact(fact: Fact): StoredFact {
  const stored = renamed(fact, new Map(storedNamesOf(fact.kind))) as StoredFact;
  const { beats, dated, ...rest } = stored;
  if (beats === 'earlier') return { ...rest, reopens: true };
  if (fact.kind !== 'dispute') return stored;
  // A stored dispute has no member `dated`. It is dated if it has a stage.
  return dated ? { ...rest, stage: fact.stage ?? 1 } : rest;
}

export function readFact({ reopens, ...stored }: StoredFact): Fact {
  const names = storedNamesOf(stored.kind).map(([inCode, asStored]) => [asStored, inCode] as const);
  const fact = renamed(stored, new Map(names)) as Fact;
  if (mayHaveUnmarkedFallback(fact)) return { ...fact, fallback: true };
  if (fact.kind === 'refund') return readRefund(fact, reopens === true);
  return fact.kind === 'dispute' ? readDispute(fact) : fact;
}

/**
 * Version 0.2 did not store which field a reference came from. Only a Stripe Checkout Session and a Razorpay capture can
 * give a fallback reference. Later versions store an alias with both, so one without an alias is from 0.2.
 */
function mayHaveUnmarkedFallback(fact: Fact): boolean {
  const isCheckoutSession = fact.kind === 'reference';
  const isRazorpayCapture = fact.kind === 'capture' && fact.id === fact.attempt && fact.id?.startsWith('pay_') === true;
  return fact.reference !== undefined && !fact.aliases && (isCheckoutSession || isRazorpayCapture);
}

function readRefund(fact: RefundFact, reopens: boolean): RefundFact {
  // Version 0.2 stored no `release`. Only Stripe's refunds had `createdAt`, and any of them may be a release.
  return { ...(fact.createdAt && { release: 'possible' }), ...fact, ...(reopens && { undoes: 'earlier' }) };
}

function readDispute(fact: DisputeFact): DisputeFact {
  const progress = fact.progress ?? PROGRESS_OF_0_2.get(fact.providerStatus);
  // Version 0.2 put a described provider's updates in the first stage, even those that had no time.
  const { stage, ...withoutStage } = fact;
  const dated = stage !== undefined && (fact.at !== null || stage > 1);
  return { ...(dated ? fact : withoutStage), dated, ...(progress !== undefined && { progress }) };
}

/** Whether version 0.2 would count the fact wrongly. */
export function isNewerThan0_2(fact: Fact): boolean {
  if (fact.kind === 'refund') return fact.release === 'presumed';
  if (fact.kind === 'dispute') return Number(fact.balanceTransactions?.returned) > 0 && fact.state === 'lost';
  if (fact.kind === 'amendment') return fact.sets === 'refunded' || 'returned' in fact || fact.file !== undefined;
  return fact.kind === 'dispute_reversal';
}

/** Whether version 0.3 would pass over the fact, and so show the order wrongly. */
export function isNewerThan0_3(fact: Fact): boolean {
  return fact.kind === 'payment_returned' || (fact.kind === 'amendment' && fact.sets === 'reference');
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

/** Version 0.1 stored only these three totals. */
type StoredTotals = Pick<Totals, 'captured' | 'refundPending' | 'refunded'> & Partial<Totals>;

/** Version 0.2 stored no `processing` and no dispute's `returned`. Version 0.1 also stored no `reviewed`. */
export interface StoredState
  extends Pick<OrderState, 'status' | 'authorized' | 'reference' | 'refunds' | 'unlisted' | 'anomalies'>,
    Partial<Pick<OrderState, 'reviewed' | 'processing'> & AddedOrderFields> {
  readonly disputes: readonly (Omit<Dispute, 'returned'> & Partial<Dispute>)[];
  readonly totals: Readonly<Record<string, StoredTotals>>;
}

/** Returns a stored state with today's fields, in today's order. DynamoDB returns a map's members in any order. */
export function readState(stored: StoredState): OrderState {
  const { status, authorized, reference, refunds, unlisted, anomalies, reviewed = [], processing = false } = stored;
  const format: AmountFormatter = (units, currency) =>
    formatAmount(units, isoDecimals(currency) ?? decimalsIn(stored.totals[currency]?.refunded ?? null));
  const disputes = stored.disputes.map((dispute) => ({
    ...dispute,
    returned: dispute.returned ?? format(0n, dispute.currency),
  }));

  function readTotals(currency: string, totals: StoredTotals): Totals {
    const { captured, refundPending, refunded, disputed, chargedBack } = totals;
    const balance = {
      currency,
      captured: captured === null ? null : unitsOf(captured),
      refundPending: unitsOf(refundPending),
      refunded: unitsOf(refunded),
      ...(disputed && chargedBack
        ? { disputed: unitsOf(disputed), chargedBack: unitsOf(chargedBack) }
        : disputeTotals(currency, disputes)),
    };
    return { ...totalsOf(balance, format), ...addedFieldsOf('totals', totals) };
  }
  const byCurrency = sortedBy(Object.entries(stored.totals), ([currency]) => [currency]);
  const totals = Object.fromEntries(byCurrency.map(([currency, each]) => [currency, readTotals(currency, each)]));

  return {
    ...{ status, totals, authorized, reference, refunds, disputes, unlisted, anomalies, reviewed, processing },
    ...addedFieldsOf('order', stored),
  };
}
