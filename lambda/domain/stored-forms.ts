import { isoDecimals } from './currencies';
import type { OrderFacts } from './event';
import type { Fact } from './fact';
import { totalsOf } from './fold/layout';
import { inDisputes } from './fold/ledger';
import { decimalsIn, formatAmount, unitsOf } from './money';
import type { OrderState, Totals } from './order';

// All that knows how earlier versions wrote facts and orders. Facts are still stored, queued and printed under their
// first names, since users' scripts read them, and so do the functions of the last version in the middle of an upgrade.

export type StoredFact = Readonly<Record<string, unknown>> & Pick<Fact, 'kind' | 'at'>;

/** By kind: a member's name in the code, and as it is stored. */
const STORED_NAMES: Partial<Record<Fact['kind'], Readonly<Record<string, string>>>> = {
  failure: { captureId: 'paymentId' },
  refund: { undoes: 'beats', heldAttempt: 'releases' },
  dispute: { endsStage: 'ends', createdAt: 'raisedAt' },
};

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
  const stored = renamed(fact, new Map(Object.entries(STORED_NAMES[fact.kind] ?? {}))) as StoredFact;
  const { beats, dated, ...rest } = stored;
  if (beats === 'earlier') return { ...rest, reopens: true };
  if (fact.kind !== 'dispute') return stored;
  // Having a stage is what marks a stored notice as dated.
  return dated ? { ...rest, stage: fact.stage ?? 1 } : rest;
}

export function readFact({ reopens, ...stored }: StoredFact): Fact {
  const names = Object.entries(STORED_NAMES[stored.kind] ?? {}).map(([own, first]) => [first, own] as const);
  const fact = renamed(stored, new Map(names)) as Fact;
  if (fact.kind === 'refund' && reopens) return { ...fact, undoes: 'earlier' };
  if (fact.kind !== 'dispute') return fact;
  const progress = fact.progress ?? PROGRESS_OF_0_2.get(fact.providerStatus);
  return { ...fact, dated: fact.stage !== undefined, ...(progress !== undefined && { progress }) };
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

/** Version 0.1 stored no `reviewed`, and no totals but the first three. */
export interface StoredState extends Omit<OrderState, 'totals' | 'reviewed'> {
  readonly totals: Readonly<Record<string, Pick<Totals, 'captured' | 'refundPending' | 'refunded'> & Partial<Totals>>>;
  readonly reviewed?: OrderState['reviewed'];
}

/** A stored state as the fold would give it today, and in its layout: DynamoDB returns a map's members in any order. */
export function readState(stored: StoredState): OrderState {
  const { status, authorized, reference, refunds, disputes, unlisted, anomalies, reviewed = [] } = stored;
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
      return [
        currency,
        totalsOf(balance, (units) => formatAmount(units, isoDecimals(currency) ?? decimalsIn(refunded))),
      ];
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
  };
}
