import { isoDecimals } from '../currencies';
import type { Fact } from '../fact';
import { decimalsIn, formatAmount, unitsOf } from '../money';
import { MAX_ALIASES, type OrderState, type OrderStatus, type Totals } from '../order';
import { highest, type Rank } from '../ranking';
import { secondOf } from '../time';
import { liveAuthorizations } from './authorizations';
import type { Balance, Ledger } from './ledger';

/** An order must fit in one table item and one queue message, however many entries its events have. */
const LIST_BYTES = { refunds: 40_000, disputes: 260_000 };

export function layOut(
  ledger: Ledger,
  status: OrderStatus,
  findings: Pick<OrderState, 'anomalies' | 'reviewed'>,
): OrderState {
  const { facts, authorized, amendments, refunds, disputes, balances } = ledger;
  const write = amountWriter([...facts, ...amendments.captured.values(), ...amendments.refunded.values()]);
  const rewrite = <T extends { amount: string | null; currency: string }>(entry: T): T =>
    entry.amount === null ? entry : { ...entry, amount: write(unitsOf(entry.amount), entry.currency) };
  const listed = {
    refunds: within(LIST_BYTES.refunds, refunds.map(rewrite)),
    disputes: within(
      LIST_BYTES.disputes,
      disputes.map((dispute) => ({
        ...rewrite(dispute),
        returned: write(unitsOf(dispute.returned), dispute.currency),
      })),
    ),
  };
  const referring = [...facts, ...amendments.filled].filter(({ reference }) => reference !== undefined);
  const rank = ({ kind, at, reference = '', fallback }: Fact): Rank => [
    Number(kind !== 'amendment'),
    Number(!fallback),
    secondOf(at),
    reference,
  ];

  return {
    status,
    totals: Object.fromEntries(balances.map((balance) => [balance.currency, totalsOf(balance, write)])),
    authorized: authorized ? rewrite({ amount: authorized.amount, currency: authorized.currency }) : null,
    reference: highest(referring, rank)?.reference ?? null,
    ...listed,
    unlisted: refunds.length + disputes.length - listed.refunds.length - listed.disputes.length,
    ...findings,
    processing: status === 'authorized' && liveAuthorizations(facts).every(({ processing }) => processing),
    aliases: [...new Set(facts.flatMap(({ aliases = [] }) => aliases))].sort().slice(0, MAX_ALIASES),
  };
}

type AmountWriter = (units: bigint, currency: string) => string;

/** A currency outside ISO 4217 is written with the most decimals that its provider gave it. */
function amountWriter(facts: readonly Fact[]): AmountWriter {
  const given = new Map<string | null, number>();
  for (const { amount, currency } of facts) {
    given.set(currency, Math.max(given.get(currency) ?? 0, decimalsIn(amount)));
  }
  return (units, currency) => formatAmount(units, isoDecimals(currency) ?? given.get(currency) ?? 0);
}

export function totalsOf(
  { currency, captured, pending, refunded, disputed, chargedBack }: Balance,
  write: AmountWriter,
): Totals {
  return {
    captured: captured === null ? null : write(captured, currency),
    refundPending: write(pending, currency),
    refunded: write(refunded, currency),
    disputed: write(disputed, currency),
    chargedBack: write(chargedBack, currency),
    net: captured === null ? null : write(captured - refunded - chargedBack, currency),
  };
}

function within<T>(bytes: number, entries: readonly T[]): T[] {
  let room = bytes;
  return entries.filter((entry) => {
    room -= Buffer.byteLength(JSON.stringify(entry));
    return room >= 0;
  });
}
