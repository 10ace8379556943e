import { isoDecimals } from '../../../lambda/domain/currencies';
import { orNull } from '../../../lambda/parsing/unreadable';
import { UsageError } from '../../user-error';
import { textOf, wordOf } from '../table/cells';
import { amountOf, type DecimalMark } from '../table/numbers';
import type { Cell } from '../table/sheet';
import type { Header } from './find-header';
import { AMOUNT_COLUMNS, type AmountColumn, type Column } from './reports';

/**
 * A row under the header, with only the cells that payhook reads. The others are dropped, since they may identify
 * buyers.
 */
export interface DataRow {
  readonly line: number;
  readonly cells: Readonly<Partial<Record<Column, Cell>>>;
  /** The number of cells that the row has in the file. */
  readonly width: number;
  /** The number of cells up to the last one that is not empty. */
  readonly usedWidth: number;
  readonly mayBeDamaged: boolean | undefined;
}

export type DecimalMarks = Partial<Record<AmountColumn, DecimalMark>>;

const TOTAL_WORD =
  '((grand|sub|net) ?)?(totals?|totale|totaal|totalt|sum|suma|summa|(end|gesamt|zwischen)?summe|gesamt(betrag|ergebnis)?|somme|razem|итого|(총 ?)?합 ?계|총 ?계|소 ?계|총액|合計|合计|総計|总计)';
/** The label of a row that adds the others up: `Total`, `Grand total:`, `Total EUR` or `Summe (3 Bestellungen)`. */
const TOTAL_LABEL = new RegExp(`^${TOTAL_WORD}( (?<currency>[a-z]{3}))?(:| ?\\(.*| \\d.*)?$`);
const MENTIONS_TOTAL = new RegExp(`(?<!\\p{L})${TOTAL_WORD}(?!\\p{L})`, 'u');

const keyOf = ({ cells: { orderId = '', alias = '', reference = '' } }: DataRow): string =>
  textOf(orderId) || textOf(alias) || textOf(reference);

/** Checks whether the row has an order id, an alias or a reference. */
export function hasKey(row: DataRow): boolean {
  return keyOf(row) !== '';
}

/** Three letters after the word must be a currency. So `Total EUR` is a label, and the name `Suma Lee` is not. */
function isTotalLabel(cell: Cell): boolean {
  const match = typeof cell === 'string' ? TOTAL_LABEL.exec(wordOf(cell)) : null;
  if (!match) return false;
  const currency = match.groups?.currency;
  return currency === undefined || isoDecimals(currency.toUpperCase()) !== undefined;
}

/**
 * A row with a key is a totals row only if the key itself is the label. With a source too, it is an order called
 * `Total`.
 */
function isLabelledTotal(row: DataRow, allCells: readonly Cell[]): boolean {
  if (!hasKey(row)) return allCells.some(isTotalLabel);
  return !row.cells.source && isTotalLabel(keyOf(row));
}

export interface DataRows {
  readonly rows: DataRow[];
  /** Some cell of the last row has a word for "total" in it. */
  readonly lastMentionsTotal: boolean;
}

/**
 * Gives the rows under the header, without empty rows, repeats of the header and labelled totals. It counts those
 * totals.
 */
export function dataRowsOf({ sheet, row: header, positions }: Header, countSkipped: (kind: string) => void): DataRows {
  const rows: DataRow[] = [];
  const usedPositions = [...new Set(positions.values())];
  const usedHeaders = new Set(usedPositions.map((position) => header.cells[position]));
  let lastCells: readonly Cell[] = [];
  sheet.forEachRow(({ line, cells: allCells, mayBeDamaged }) => {
    const usedWidth = allCells.findLastIndex((cell) => String(cell).trim() !== '') + 1;
    if (line <= header.line || usedWidth === 0) return;
    const repeatsHeader = usedPositions.every((position) => allCells[position] === header.cells[position]);
    if (repeatsHeader) return;
    const hasHeadersElsewhere = new Set(allCells.filter((cell) => usedHeaders.has(cell))).size > 1;
    if (hasHeadersElsewhere)
      throw new UsageError(
        `Line ${line} begins another table, with its columns in other places. Give each its own file.`,
      );

    const cells: Partial<Record<Column, Cell>> = {};
    for (const [column, position] of positions) cells[column] = allCells[position];
    const row = { line, cells, width: allCells.length, usedWidth, mayBeDamaged };
    if (isLabelledTotal(row, allCells)) return countSkipped('totals');
    rows.push(row);
    lastCells = allCells;
  });
  return { rows, lastMentionsTotal: lastCells.some((cell) => MENTIONS_TOTAL.test(wordOf(cell))) };
}

/**
 * Checks whether the last row is a totals row without a known label. Its amounts must be the sums of the other rows.
 * That alone is not enough, since orders of 10, 20 and 30 can be real. So the row must also lack a key, mention a
 * total, or be the only row whose key has no digit.
 */
export function endsInTotalsRow({ rows, lastMentionsTotal }: DataRows, marks: DecimalMarks): boolean {
  const last = rows.at(-1);
  if (!last || rows.length < 2) return false;
  const keyHasDigit = (row: DataRow): boolean => /\d/.test(keyOf(row));
  const onlyLastLacksDigit = !keyHasDigit(last) && rows.every((row) => row === last || keyHasDigit(row));
  const looksUnlikeOthers = rows.length > 2 && (lastMentionsTotal || onlyLastLacksDigit);
  if (hasKey(last) && !looksUnlikeOthers) return false;

  const unitsIn = ({ cells }: DataRow, column: AmountColumn): bigint | undefined =>
    orNull(() => amountOf(cells[column] ?? '', marks[column]))?.units;
  const sumOfOthers = (column: AmountColumn): bigint =>
    rows.reduce((sum, row) => (row === last ? sum : sum + (unitsIn(row, column) ?? 0n)), 0n);
  const columns = AMOUNT_COLUMNS.filter((column) => unitsIn(last, column) !== undefined);
  return columns.length > 0 && columns.every((column) => unitsIn(last, column) === sumOfOthers(column));
}
