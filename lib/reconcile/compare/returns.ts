import { sumIn, unitsIn, unitsOf } from '../../../lambda/domain/money';
import type { Refund } from '../../../lambda/domain/order';
import { shellWord } from '../../operator/wording/shell-word';
import { flagsToSet, totalOf, written } from './amounts';
import { named, type Objection, type Row, type Slice, unitsOfRows } from './slice';
import type { Case } from './totals';

// A report's refunds and chargebacks, matched one by one.

type Entry = Pick<Refund, 'id' | 'amount' | 'currency'>;

/** Each row's entry: by its id, or else by its amount among those that no such row has. `fitness` 0 rules one out. */
function paired<T extends Entry>(
  { standing, undoing }: Slice,
  entries: readonly T[],
  currency: string,
  fitness: (entry: T, row: Row) => number,
): Map<Row, T> {
  const pairs = new Map<Row, T>();
  for (const rows of [standing, undoing]) {
    for (const row of rows) {
      const entry = entries.find(({ id }) => id !== null && id === row.id);
      if (entry) pairs.set(row, entry);
    }
    for (const row of rows.filter((each) => !pairs.has(each))) {
      const taken = new Set(pairs.values());
      const [entry] = entries
        .filter((each) => !taken.has(each) && fitness(each, row) > 0 && each.currency === currency)
        .filter((each) => row.units === null || unitsIn(each) === row.units)
        .sort((a, b) => fitness(b, row) - fitness(a, row));
      if (entry) pairs.set(row, entry);
    }
  }
  return pairs;
}

const otherAmount = ({ units }: Row, entry: Entry): boolean =>
  units !== null && entry.amount !== null && unitsIn(entry) !== units;

const counts = ({ state }: Refund): boolean => state === 'refunded' || state === 'pending';

export function refunds(slice: Slice, { orders, currency, report }: Case): Objection | undefined {
  const { standing, undoing } = slice;
  const [order] = orders;
  const own = order.refunds.filter((refund) => refund.currency === currency);
  const single = own.filter(({ id }) => !report.runningTotals?.test(id ?? ''));
  const pairs = paired(slice, single, currency, (refund, { effect }) =>
    effect ? 2 - Number(counts(refund)) : Number(counts(refund)),
  );
  const done = (some: readonly (Refund | undefined)[]): bigint =>
    sumIn(
      currency,
      some.flatMap((refund) => (refund?.state === 'refunded' ? refund : [])),
    );
  const ofRows = (rows: readonly Row[]): bigint => done(rows.map((row) => pairs.get(row)));
  const refunded = totalOf(orders, 'refunded', currency) ?? 0n;

  const lacking = standing.filter((row) => !pairs.has(row));
  const changed = standing.filter((row) => pairs.has(row) && otherAmount(row, pairs.get(row) as Refund));
  // A running total has room for what is lacking. Beyond that it may still have a refund whose failure never came.
  const running = done(own) - done(single);
  const spare = running - unitsOfRows(lacking);
  const kept = new Set(standing.map((row) => pairs.get(row)));
  const undone = undoing.filter((row) => {
    const refund = pairs.get(row);
    return refund ? counts(refund) && !kept.has(refund) : row.units !== null && row.units <= spare;
  });
  const total =
    done(own) +
    (spare < 0n ? -spare : 0n) +
    unitsOfRows(changed) -
    ofRows(changed) -
    ofRows(undone) -
    unitsOfRows(undone.filter((row) => !pairs.has(row)));

  const objection = (row: Row, reason: string, fixed = total): Objection => {
    const unknown =
      lacking.some(({ units }) => units === null) || undone.some((each) => pairs.get(each)?.state === 'pending');
    return { line: row.line, reason, flags: unknown ? undefined : flagsToSet(order, 'refunded', fixed, currency) };
  };
  // Where an amendment has set just that total, it has dealt with them all.
  const [back] = undone;
  if (back && (refunded !== total || pairs.get(back)?.state === 'pending'))
    return objection(back, `the file undoes the ${named(back, currency)}, which still counts`);
  const roomless = refunded - done(single) < (unitsOfRows(lacking) || 1n) && !back;
  const unknown =
    (refunded === total ? undefined : changed[0]) ?? (roomless && changed.length === 0 ? lacking[0] : undefined);
  const others = unknown === lacking[0] && lacking.length > 1 ? `, nor ${lacking.length - 1} more` : '';
  if (unknown) return objection(unknown, `payhook has no ${named(unknown, currency)}${others}`);
  const inFile = unitsOfRows(standing.filter((row) => (pairs.get(row)?.state ?? 'refunded') === 'refunded'));
  return standing[0] && inFile > refunded ? objection(standing[0], 'an amendment has set less', inFile) : undefined;
}

export function chargebacks(slice: Slice, { orders: [order], currency }: Case): Objection | undefined {
  const { standing, undoing } = slice;
  const pairs = paired(slice, order.disputes, currency, ({ state }, { effect }) =>
    (state === 'lost') === !effect ? 2 : 1,
  );
  const lacking = standing.find((row) => {
    const dispute = pairs.get(row);
    // A dispute can be in another currency than its payment, which is then the one that the report has.
    return !dispute || (dispute.currency === currency ? otherAmount(row, dispute) : !order.totals[currency]);
  });
  if (lacking) return { line: lacking.line, reason: `payhook has no dispute for the ${named(lacking, currency)}` };

  for (const row of undoing) {
    const dispute = pairs.get(row);
    if (dispute?.state !== 'lost') continue;
    const whole = dispute.currency !== currency || !otherAmount(row, dispute);
    // Taken, given back and taken again.
    if (whole && standing.some((other) => pairs.get(other) === dispute)) continue;
    const back = whole ? unitsIn(dispute) : (row.units ?? 0n);
    if (unitsOf(dispute.returned) >= back) continue;
    const change = whole ? '--state won' : `--returned ${written(back, currency)}`;
    const flags = `--dispute ${shellWord(dispute.id, 'DISPUTE_ID')} ${change}`;
    return { line: row.line, reason: `the file gives back the ${named(row, currency)}, which still counts`, flags };
  }
  return undefined;
}
