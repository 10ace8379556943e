import { type Fact, ofKind } from '../fact';
import { sumIn, unitsOf } from '../money';
import type { Dispute } from '../order';
import { type Amendments, foldAmendments } from './amendments';
import { type KnownAuthorization, knownAuthorization } from './authorizations';
import { type Capture, capturedIn, foldCaptures } from './captures';
import { foldDisputes } from './disputes';
import { foldRefunds, type Refunds, refundedIn } from './refunds';
import { withoutReleasedHolds } from './releases';
import { withReversalsAsWins } from './reversals';

export interface Balance {
  readonly currency: string;
  readonly captured: bigint | null;
  readonly pending: bigint;
  readonly refunded: bigint;
  readonly disputed: bigint;
  readonly chargedBack: bigint;
}

/** Each kind of money, folded. The status and the anomalies are rules over this. */
export interface Ledger extends Refunds {
  /** The provider's own. */
  readonly facts: readonly Fact[];
  readonly amendments: Amendments;
  readonly authorized: KnownAuthorization | undefined;
  readonly captures: readonly Capture[];
  readonly disputes: readonly Dispute[];
  readonly balances: readonly Balance[];
}

export function ledgerOf(all: readonly Fact[]): Ledger {
  const amendments = foldAmendments(all);
  const told = all.filter(({ kind }) => kind !== 'amendment');
  const facts = withReversalsAsWins(withoutReleasedHolds(told), amendments.outcomes);
  const money = {
    facts,
    amendments,
    authorized: knownAuthorization(ofKind(facts, 'authorization')),
    captures: foldCaptures(facts),
    ...foldRefunds(facts),
    disputes: foldDisputes(ofKind(facts, 'dispute'), amendments),
  };
  const currencies = new Set([
    ...facts.flatMap(({ currency }) => currency ?? []),
    ...amendments.captured.keys(),
    ...amendments.refunded.keys(),
  ]);
  return { ...money, balances: [...currencies].sort().map((currency) => balanceOf(currency, money)) };
}

function balanceOf(
  currency: string,
  { amendments, captures, refunds, requested, disputes }: Omit<Ledger, 'balances'>,
): Balance {
  const [amended, repaid] = [amendments.captured.get(currency), amendments.refunded.get(currency)];
  return {
    currency,
    captured: amended ? unitsOf(amended.amount) : capturedIn(currency, captures),
    pending:
      sumIn(
        currency,
        refunds.filter(({ state }) => state === 'pending'),
      ) + (requested.get(currency) ?? 0n),
    refunded: repaid ? unitsOf(repaid.amount) : refundedIn(currency, refunds),
    ...inDisputes(currency, disputes),
  };
}

export function inDisputes(currency: string, disputes: readonly Dispute[]): Pick<Balance, 'disputed' | 'chargedBack'> {
  const [open = [], lost = []] = ['open', 'lost'].map((wanted) => disputes.filter(({ state }) => state === wanted));
  const returned = lost.map((dispute) => ({ ...dispute, amount: dispute.returned }));
  return { disputed: sumIn(currency, open), chargedBack: sumIn(currency, lost) - sumIn(currency, returned) };
}
