import { ofKind } from '../fact';
import { sumIn, unitsIn } from '../money';
import { ANOMALIES, type Anomaly, type OrderState } from '../order';
import { contradictionsIn } from './contradictions';
import { conflictingDisputes } from './disputes';
import type { Balance, Ledger } from './ledger';

/** What causes each anomaly. A review stores these texts, so a new cause needs a new review and they must not change. */
const CAUSES: Record<Anomaly, (ledger: Ledger) => string[]> = {
  captured_amount_unknown: ({ balances }) =>
    balances
      .filter((sums) => sums.captured === null && sums.pending + sums.refunded > 0n)
      .map(({ currency }) => currency),
  conflicting_dispute_outcomes: ({ facts, amendments }) =>
    conflictingDisputes(ofKind(facts, 'dispute')).filter((id) => !amendments.outcomes.has(id)),
  contradicted: contradictionsIn,
  currency_mismatch: ({ balances }) => (balances.length > 1 ? balances.map(({ currency }) => currency) : []),
  multiple_captures: (ledger) =>
    ledger.captures.length > 1 && !withinAuthorization(ledger) ? ledger.captures.map(({ identity }) => identity) : [],
  over_refunded: ({ balances }) => balances.flatMap((sums) => excess(sums, sums.refunded)),
  over_returned: ({ balances }) =>
    balances.flatMap((sums) =>
      sums.disputed + sums.chargedBack > 0n ? excess(sums, sums.refunded + sums.disputed + sums.chargedBack) : [],
    ),
};

function causesOf(anomaly: Anomaly, ledger: Ledger): string[] {
  return CAUSES[anomaly](ledger).map((cause) => `${anomaly} ${cause}`);
}

/** What a review of the order as it stands covers. */
export function allCauses(ledger: Ledger): string[] {
  return [...new Set(ANOMALIES.flatMap((anomaly) => causesOf(anomaly, ledger)))].sort();
}

export function anomaliesOf(ledger: Ledger): Pick<OrderState, 'anomalies' | 'reviewed'> {
  const found = ANOMALIES.map((anomaly) => ({ anomaly, causes: causesOf(anomaly, ledger) })).filter(
    ({ causes }) => causes.length > 0,
  );
  const reviewed = found.filter(({ causes }) => causes.every((cause) => ledger.amendments.reviewed.has(cause)));
  return { anomalies: found.map(({ anomaly }) => anomaly), reviewed: reviewed.map(({ anomaly }) => anomaly) };
}

function withinAuthorization({ captures, authorized }: Ledger): boolean {
  if (!authorized || captures.some(({ amount, currency }) => amount === null || currency !== authorized.currency))
    return false;
  return sumIn(authorized.currency, captures) <= unitsIn(authorized);
}

function excess({ currency, captured }: Balance, returned: bigint): string[] {
  return captured !== null && returned > captured ? [`${currency} ${returned - captured}`] : [];
}
