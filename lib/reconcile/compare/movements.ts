import { ofKind } from '../../../lambda/domain/fact';
import { ledgerOf } from '../../../lambda/domain/fold/account/ledger';
import { sumIn } from '../../../lambda/domain/money';
import type { Difference } from '../finding';
import { TOTALS } from '../report/reports';
import { flagsToSet, totalOf } from './amounts';
import { chargebacks, refunds } from './returns';
import { named, type Objection, type Row, type Slice, sliceOf, unitsOfRows } from './slice';
import type { Case } from './totals';

// A report of movements covers a slice of time, so what the order has beyond it is no difference.

export async function compareMovements(given: Case): Promise<Difference[]> {
  const { claims, orders, currency } = given;
  const rows = claims.flatMap(({ movement, line }) => (movement && movement.units !== 0n ? { ...movement, line } : []));
  const differences: Difference[] = [];
  for (const what of TOTALS) {
    const own = rows.filter((row) => row.what === what);
    if (own.length === 0) continue;
    const slice = sliceOf(own);
    const objection = await { captured: captures, refunded: refunds, chargedBack: chargebacks }[what](slice, given);
    const file = slice.net !== null && slice.net < 0n ? 0n : slice.net;
    if (objection) differences.push({ ...objection, currency, what, file, payhook: totalOf(orders, what, currency) });
  }
  return differences;
}

async function captures(
  { standing, undoing, net }: Slice,
  { orders, currency, facts }: Case,
): Promise<Objection | undefined> {
  const captured = totalOf(orders, 'captured', currency);
  const objection = ({ line }: Row, total: bigint | null, reason?: string): Objection => ({
    line,
    reason,
    flags: total === null ? undefined : flagsToSet(orders[0], 'captured', total, currency),
  });
  const [first] = standing;
  if (first && net === null) return captured ? undefined : objection(first, null);
  if (first ? net === captured : captured === 0n) return undefined;
  if (first && (captured === null || (net ?? 0n) > captured)) return objection(first, net);

  const ledger = ledgerOf(await facts());
  const told = ofKind(ledger.payment.facts, 'capture');
  const isTold = (row: Row): boolean => told.some(({ id }) => id === row.id);
  // A provider that tells a running total has all its captures under the order's id.
  const running = ledger.payment.captures.every(({ id }) => id === orders[0].orderId);
  const several =
    ledger.payment.captures.length > 1 ||
    (running && new Set(told.flatMap(({ state, amount }) => (state ? [] : amount))).size > 1);
  // A capture with another id than payhook's may be one more, and then the file does not have the total.
  if (first && !several) return objection(first, running || isTold(first) ? net : null);

  const undone = undoing.filter((row) => {
    if (row.effect !== 'undoes' || standing.some(({ id }) => id !== null && id === row.id)) return false;
    if (isTold(row)) return ledger.payment.captures.some(({ id }) => id === row.id);
    return !several && (row.units === null || captured === null || row.units === captured);
  });
  const [row] = undone;
  const known = captured !== null && undone.every(({ units }) => units !== null);
  const rest = (sumIn(currency, ledger.payment.captures) || (captured ?? 0n)) - unitsOfRows(undone);
  // An amendment may have taken it off already.
  if (!row || (known && captured <= rest)) return undefined;
  return objection(row, known ? rest : null, `the file undoes the ${named(row, currency)}, which still counts`);
}
