import { type Fact, ofKind } from '../../../lambda/domain/fact';
import { sumIn, unitsIn, unitsOf } from '../../../lambda/domain/money';
import type { Order } from '../../../lambda/domain/order';
import { shellWord } from '../../operator/wording/shell-word';
import type { Claim } from '../claim';
import type { Difference } from '../finding';
import { type Report, TOTALS, type Total } from '../report/reports';
import { flagsToSet, totalOf, written } from './amounts';

/** The rows of one key and currency, beside payhook's orders for that key. */
export interface Case {
  readonly report: Report;
  readonly currency: string;
  readonly claims: readonly [Claim, ...Claim[]];
  readonly orders: readonly [Order, ...Order[]];
  /** Of the first order. They take a query, so they are read only where its state does not settle the matter. */
  facts(): Promise<readonly Fact[]>;
}

/** Undefined where every row leaves it empty. */
export function sumOf(claims: readonly Claim[], what: Total): bigint | undefined {
  let sum: bigint | undefined;
  for (const { [what]: units } of claims) if (units !== undefined) sum = (sum ?? 0n) + units;
  return sum;
}

export async function compareTotals(given: Case): Promise<Difference[]> {
  const { claims, orders, currency, report } = given;
  const release = report.gross ? await releaseIn(given) : 0n;
  return TOTALS.flatMap((what) => {
    const sum = sumOf(claims, what);
    if (sum === undefined) return [];
    const [file, payhook] = [what === 'chargedBack' ? sum : sum - release, totalOf(orders, what, currency)];
    if (file === payhook || (report.gross && file === grossOf(given, what))) return [];
    const { line } = claims.find((claim) => claim[what]) ?? claims[0];
    return {
      line,
      currency,
      what,
      file,
      payhook,
      flags: orders.length === 1 ? flagsFor(given, what, file) : undefined,
    };
  });
}

/** The rest of a hold that was captured in part, where the file has it both in the amount and in what is refunded. */
async function releaseIn({ claims, orders: [order], currency, facts }: Case): Promise<bigint> {
  const [amount = 0n, refunded = 0n] = [sumOf(claims, 'captured'), sumOf(claims, 'refunded')];
  const captured = totalOf([order], 'captured', currency);
  if (!captured || amount <= captured || refunded < amount - captured) return 0n;
  const rest = amount - captured;
  if (order.authorized && unitsIn(order.authorized) === amount) return rest;
  return ofKind(await facts(), 'capture').some(({ uncaptured = '0' }) => unitsOf(uncaptured) === rest) ? rest : 0n;
}

function grossOf({ orders, currency }: Case, what: Total): bigint | undefined {
  if (what === 'refunded')
    return (totalOf(orders, what, currency) ?? 0n) + (totalOf(orders, 'refundPending', currency) ?? 0n);
  return what === 'chargedBack'
    ? sumIn(
        currency,
        orders[0].disputes.filter(({ state }) => state === 'lost'),
      )
    : undefined;
}

function flagsFor({ orders: [order], currency }: Case, what: Total, file: bigint): string | undefined {
  if (what !== 'chargedBack') return flagsToSet(order, what, file, currency);
  const [dispute, another] = order.disputes.filter((each) => each.currency === currency);
  if (!dispute || another || file < 0n || file > unitsIn(dispute)) return undefined;
  const outcome = file === 0n ? 'won' : `lost --returned ${written(unitsIn(dispute) - file, currency)}`;
  return `--dispute ${shellWord(dispute.id, 'DISPUTE_ID')} --state ${outcome}`;
}
