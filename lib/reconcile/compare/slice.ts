import type { Movement } from '../claim';
import type { Difference } from '../finding';
import { written } from './amounts';

export type Row = Movement & { readonly line: number };

/** A report's movements of one total of one order. */
export interface Slice {
  readonly standing: readonly Row[];
  /** Those that undo a movement of this file or of an earlier one. */
  readonly undoing: readonly Row[];
  /** Null where a row has no amount. */
  readonly net: bigint | null;
}

export type Objection = Pick<Difference, 'line' | 'reason' | 'flags'>;

const NOUNS = { captured: 'capture', refunded: 'refund', chargedBack: 'chargeback' };

export const unitsOfRows = (rows: readonly Row[]): bigint =>
  rows.reduce((total, { units }) => total + (units ?? 0n), 0n);

/** Takes the row's counterpart out of the list: by its id, or else by its amount where `anyId` or one of the two has no id. */
function takeFrom(list: Row[], { id, units }: Row, anyId = false): Row | undefined {
  const fitting = list.filter((other) => units === null || other.units === null || other.units === units);
  const found =
    fitting.find((other) => id !== null && other.id === id) ?? fitting.find((other) => anyId || !id || !other.id);
  return found && list.splice(list.indexOf(found), 1)[0];
}

export function sliceOf(rows: readonly Row[]): Slice {
  const firsts = rows.filter(({ effect, repeats }) => !effect && !repeats);
  const unrepeated = [...firsts];
  const left = [...firsts, ...rows.filter((row) => row.repeats && !takeFrom(unrepeated, row))];
  const undoing = rows.flatMap((row) => {
    const undone = row.effect === 'undoes' ? takeFrom(left, row, true) : undefined;
    return row.effect ? { ...row, units: row.units ?? undone?.units ?? null, cancels: undone !== undefined } : [];
  });
  // Reports that overlap have a refund twice. Two captures can truly have one id.
  const isRepeat = (row: Row): boolean =>
    row.what === 'refunded' &&
    row.id !== null &&
    row !== left.find(({ id, units }) => id === row.id && units === row.units);
  const standing = left.filter((row) => !isRepeat(row));
  const net = unitsOfRows(standing) - unitsOfRows(undoing.filter(({ cancels }) => !cancels));
  return { standing, undoing, net: standing.some(({ units }) => units === null) ? null : net };
}

/** As in `refund R1 of 12.00`. */
export function named({ what, id, units }: Row, currency: string): string {
  return [NOUNS[what], id, units !== null && `of ${written(units, currency)}`].filter(Boolean).join(' ');
}
