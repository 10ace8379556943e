import { sumIn } from './money';
import type { Dispute, Totals } from './order';

/** An order's totals in one currency as integers, for arithmetic. `Totals` has the same figures as decimal text. */
export interface Balance {
  readonly currency: string;
  /** This is null while no capture with an amount is known. */
  readonly captured: bigint | null;
  readonly refundPending: bigint;
  readonly refunded: bigint;
  readonly disputed: bigint;
  readonly chargedBack: bigint;
}

export type AmountFormatter = (units: bigint, currency: string) => string;

export function totalsOf(balance: Balance, format: AmountFormatter): Totals {
  const { currency, captured, refundPending, refunded, disputed, chargedBack } = balance;
  return {
    captured: captured === null ? null : format(captured, currency),
    refundPending: format(refundPending, currency),
    refunded: format(refunded, currency),
    disputed: format(disputed, currency),
    chargedBack: format(chargedBack, currency),
    net: captured === null ? null : format(captured - refunded - chargedBack, currency),
  };
}

export function disputeTotals(
  currency: string,
  disputes: readonly Dispute[],
): Pick<Balance, 'disputed' | 'chargedBack'> {
  const open = disputes.filter(({ state }) => state === 'open');
  const lost = disputes.filter(({ state }) => state === 'lost');
  const returned = lost.map((dispute) => ({ amount: dispute.returned, currency: dispute.currency }));
  return { disputed: sumIn(currency, open), chargedBack: sumIn(currency, lost) - sumIn(currency, returned) };
}
