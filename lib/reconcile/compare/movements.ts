import { ofKind } from '../../../lambda/domain/fact';
import { ledgerOf } from '../../../lambda/domain/fold/ledger';
import { unitsOf } from '../../../lambda/domain/money';
import type { Refund } from '../../../lambda/domain/order';
import { sumIn, unitsIn } from '../../../lambda/domain/ranking';
import { shellWord } from '../../operator/shell-word';
import type { Movement } from '../claim';
import type { Difference } from '../finding';
import { TOTALS } from '../report/reports';
import { flagsToSet, totalOf, written } from './amounts';
import type { Case } from './totals';

// A report of movements covers a slice of time, so what the order has beyond it is no difference.

type Row = Movement & { readonly line: number };

/** The rows of one total: those that stand, those that undo one of this file or an earlier one, and the net of all. */
interface Slice {
  readonly standing: readonly Row[];
  readonly undoing: readonly Row[];
  readonly net: bigint | null;
}

type Objection = Pick<Difference, 'line' | 'reason' | 'flags'>;
type Entry = Pick<Refund, 'id' | 'amount' | 'currency'>;

const NOUNS = { captured: 'capture', refunded: 'refund', chargedBack: 'chargeback' };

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

function sliceOf(rows: readonly Row[]): Slice {
  /** Takes the row's counterpart out of the list: by its id, or where one of the two has none, by its amount. */
  function takeFrom(list: Row[], { id, units }: Row, anyId = false): Row | undefined {
    const fitting = list.filter((other) => units === null || other.units === null || other.units === units);
    const found =
      fitting.find((other) => id !== null && other.id === id) ?? fitting.find((other) => anyId || !id || !other.id);
    return found && list.splice(list.indexOf(found), 1)[0];
  }
  const firsts = rows.filter(({ effect, repeats }) => !effect && !repeats);
  const unrepeated = [...firsts];
  const standing = [...firsts, ...rows.filter((row) => row.repeats && !takeFrom(unrepeated, row))];
  const undoing = rows.flatMap((row) => {
    const undone = row.effect === 'undoes' ? takeFrom(standing, row, true) : undefined;
    return row.effect ? { ...row, units: row.units ?? undone?.units ?? null, cancelled: undone !== undefined } : [];
  });
  const unknown = standing.some(({ units }) => units === null);
  const sum = (some: readonly Row[]): bigint => some.reduce((total, { units }) => total + (units ?? 0n), 0n);
  return {
    standing,
    undoing,
    net: unknown ? null : sum(standing) - sum(undoing.filter(({ cancelled }) => !cancelled)),
  };
}

function named({ what, id, units }: Row, currency: string): string {
  return [NOUNS[what], id, units !== null && `of ${written(units, currency)}`].filter(Boolean).join(' ');
}

async function captures(
  { standing, undoing, net }: Slice,
  { orders, currency, facts }: Case,
): Promise<Objection | undefined> {
  const [order] = orders;
  const captured = totalOf(orders, 'captured', currency);
  const objection = (line: number, total: bigint | null, reason?: string): Objection => ({
    line,
    reason,
    flags: total === null ? undefined : flagsToSet(order, 'captured', total, currency),
  });
  const [first] = standing;
  if (first && net === null) return captured ? undefined : objection(first.line, null);
  if (first && net === captured) return undefined;
  if (first && (captured === null || (net ?? 0n) > captured)) return objection(first.line, net);
  if (captured === 0n && !first) return undefined;

  const ledger = ledgerOf(await facts());
  // A provider that tells a running total has several captures under one id.
  const amounts = new Set(ofKind(ledger.facts, 'capture').flatMap(({ state, amount }) => (state ? [] : amount)));
  const several = ledger.captures.length > 1 || (amounts.size > 1 && ledger.captures[0]?.id === order.orderId);
  if (first && !several) return objection(first.line, net);
  const counting = (row: Row): boolean => {
    if (row.effect !== 'undoes' || standing.some(({ id }) => id !== null && id === row.id)) return false;
    const told = ofKind(ledger.facts, 'capture').some(({ id }) => id === row.id);
    if (told) return ledger.captures.some(({ id }) => id === row.id);
    return !several && (row.units === null || captured === null || row.units === captured);
  };
  const undone = undoing.find(counting);
  const rest = captured === null || undone?.units == null ? null : captured - undone.units;
  return undone && objection(undone.line, rest, `the file undoes the ${named(undone, currency)}, which still counts`);
}

/** Each row's entry: by its id, or else by its amount among those that are `eligible` and that no other row has. */
function paired<T extends Entry>(
  rows: readonly Row[],
  entries: readonly T[],
  currency: string,
  eligible: (entry: T, row: Row) => number,
): Map<Row, T> {
  const pairs = new Map<Row, T>();
  for (const row of rows) {
    const entry = entries.find(({ id }) => id !== null && id === row.id);
    if (entry) pairs.set(row, entry);
  }
  for (const row of rows.filter((each) => !pairs.has(each))) {
    const taken = new Set(pairs.values());
    const [entry] = entries
      .filter((each) => !taken.has(each) && eligible(each, row) > 0 && each.currency === currency)
      .filter((each) => row.units === null || unitsIn(each) === row.units)
      .sort((a, b) => eligible(b, row) - eligible(a, row));
    if (entry) pairs.set(row, entry);
  }
  return pairs;
}

const otherAmount = ({ units }: Row, entry: Entry, currency: string): boolean =>
  units !== null && entry.currency === currency && entry.amount !== null && unitsIn(entry) !== units;

function refunds({ standing, undoing }: Slice, { orders, currency, report }: Case): Objection | undefined {
  const [order] = orders;
  const counts = ({ state }: Refund): boolean => state === 'refunded' || state === 'pending';
  const listed = order.refunds.filter(({ id }) => !report.runningTotals?.test(id ?? ''));
  const pairs = paired([...standing, ...undoing], listed, currency, (refund, { effect }) =>
    effect ? 2 - Number(counts(refund)) : Number(counts(refund)),
  );
  const refunded = totalOf(orders, 'refunded', currency) ?? 0n;
  const objection = (row: Row, change: bigint | null, reason: string): Objection => ({
    line: row.line,
    reason,
    flags: change === null ? undefined : flagsToSet(order, 'refunded', refunded + change, currency),
  });
  // What a running or an amended total has beyond the single refunds. Below zero, a person has taken some of them back.
  let unnamed =
    refunded -
    sumIn(
      currency,
      listed.filter(({ state }) => state === 'refunded'),
    );

  for (const row of undoing) {
    const refund = pairs.get(row);
    if (!refund || !counts(refund) || standing.some((other) => pairs.get(other) === refund)) continue;
    const amount = refund.state === 'refunded' ? unitsIn(refund) : null;
    if (amount === null || unnamed + amount > 0n)
      return objection(row, amount && -amount, `the file undoes the ${named(row, currency)}, which still counts`);
    unnamed += amount;
  }
  const lacking = standing.filter((row) => {
    const refund = pairs.get(row);
    return !refund || otherAmount(row, refund, currency) || refund.currency !== currency;
  });
  const inFile = standing.reduce((sum, row) => {
    const { state = 'refunded' } = pairs.get(row) ?? {};
    return state === 'refunded' ? sum + (row.units ?? 0n) : sum;
  }, 0n);
  const beyond = lacking.reduce((sum, row) => {
    const refund = pairs.get(row);
    return sum + (row.units ?? 1n) - (refund?.currency === currency ? unitsIn(refund) : 0n);
  }, 0n);
  const [row] = lacking;
  const covered = lacking.some((each) => pairs.has(each)) ? beyond === unnamed && beyond !== 0n : beyond <= unnamed;
  if (row && !covered) {
    const change = lacking.some(({ units }) => units === null) ? null : beyond - (unnamed > 0n ? unnamed : 0n);
    return objection(row, change, `payhook has no ${named(row, currency)}`);
  }
  const [first] = standing;
  return first && inFile > refunded ? objection(first, inFile - refunded, 'an amendment has set less') : undefined;
}

function chargebacks({ standing, undoing }: Slice, { orders: [order], currency }: Case): Objection | undefined {
  const pairs = paired([...standing, ...undoing], order.disputes, currency, ({ state }, { effect }) =>
    (state === 'lost') === !effect ? 2 : 1,
  );
  const lacking = standing.find((row) => {
    const dispute = pairs.get(row);
    return !dispute || otherAmount(row, dispute, currency);
  });
  if (lacking) return { line: lacking.line, reason: `payhook has no dispute for the ${named(lacking, currency)}` };

  for (const row of undoing) {
    const dispute = pairs.get(row);
    const whole = !dispute || !otherAmount(row, dispute, currency);
    // Taken, given back and taken again.
    if (dispute?.state !== 'lost' || (whole && standing.some((other) => pairs.get(other) === dispute))) continue;
    const back = whole ? unitsIn(dispute) : (row.units ?? 0n);
    if (unitsOf(dispute.returned) >= back) continue;
    const change = whole ? '--state won' : `--returned ${written(back, currency)}`;
    const flags = `--dispute ${shellWord(dispute.id, 'DISPUTE_ID')} ${change}`;
    return { line: row.line, reason: `the file gives back the ${named(row, currency)}, which still counts`, flags };
  }
  return undefined;
}
