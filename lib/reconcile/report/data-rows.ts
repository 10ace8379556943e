import { isoDecimals } from '../../../lambda/domain/currencies';
import { orNull } from '../../../lambda/parsing/unreadable';
import { UsageError } from '../../user-error';
import { currencyOf, shown, textOf, wordOf } from '../table/cells';
import { amountOf, type Mark, marksOf } from '../table/numbers';
import type { Cell } from '../table/sheet';
import type { Header } from './find-header';
import { AMOUNT_COLUMNS, type AmountColumn, type Column } from './reports';

/** A row under the header, with only the cells that payhook reads. Those that name buyers go no further. */
export interface DataRow {
  readonly line: number;
  readonly cells: Readonly<Partial<Record<Column, Cell>>>;
  /** How many cells it has, and up to which they are filled. */
  readonly width: number;
  readonly filled: number;
  readonly rough: boolean | undefined;
}

export type Marks = Partial<Record<AmountColumn, Mark>>;

const TOTAL_WORD =
  '((grand|sub|net) ?)?(totals?|totale|totaal|totalt|sum|suma|summa|(end|gesamt|zwischen)?summe|gesamt(betrag|ergebnis)?|somme|razem|итого|(총 ?)?합 ?계|총 ?계|소 ?계|총액|合計|合计|総計|总计)';
/** The label of a row that adds the others up: `Total`, `Grand total:`, `Total EUR` or `Summe (3 Bestellungen)`. */
const TOTAL = new RegExp(`^${TOTAL_WORD}( (?<currency>[a-z]{3}))?(:| ?\\(.*| \\d.*)?$`);
const MENTIONS_TOTAL = new RegExp(`(?<!\\p{L})${TOTAL_WORD}(?!\\p{L})`, 'u');

const keyOf = ({ cells: { orderId = '', alias = '', reference = '' } }: DataRow): string =>
  textOf(orderId) || textOf(alias) || textOf(reference);

export function hasKey(row: DataRow): boolean {
  return keyOf(row) !== '';
}

function isTotal(cell: Cell): boolean {
  const match = typeof cell === 'string' ? TOTAL.exec(wordOf(cell)) : null;
  return match !== null && isoDecimals(match.groups?.currency?.toUpperCase() ?? 'EUR') !== undefined;
}

export interface DataRows {
  readonly rows: DataRow[];
  /** Whether any cell of the last one speaks of a total. */
  readonly endsInTotal: boolean;
}

/** All but the empty rows, the repeats of the header and the labelled totals, which `passOver` hears of. */
export function dataRowsOf({ sheet, row: header, places }: Header, passOver: (kind: string) => void): DataRows {
  const rows: DataRow[] = [];
  const used = [...new Set(places.values())];
  const headers = new Set(used.map((place) => header.cells[place]));
  let last: readonly Cell[] = [];
  sheet.forEachRow(({ line, cells: all, rough }) => {
    const filled = all.findLastIndex((cell) => String(cell).trim() !== '') + 1;
    if (line <= header.line || filled === 0 || used.every((place) => all[place] === header.cells[place])) return;
    if (new Set(all.filter((cell) => headers.has(cell))).size > 1)
      throw new UsageError(
        `Line ${line} begins another table, with its columns in other places. Give each its own file.`,
      );
    const cells: Partial<Record<Column, Cell>> = {};
    for (const [column, place] of places) cells[column] = all[place];
    const row = { line, cells, width: all.length, filled, rough };
    if (hasKey(row) ? !cells.source && isTotal(keyOf(row)) : all.some(isTotal)) return passOver('totals');
    rows.push(row);
    last = all;
  });
  return { rows, endsInTotal: last.some((cell) => MENTIONS_TOTAL.test(wordOf(cell))) };
}

/** Whether the last row is the sum of the others, and shows in some other way too that it is no order. */
export function endsInSum({ rows, endsInTotal }: DataRows, marks: Marks): boolean {
  const last = rows.at(-1);
  if (!last || rows.length < 2) return false;
  const isWord = (row: DataRow): boolean => !/\d/.test(keyOf(row));
  const unlikeOthers = rows.length > 2 && (endsInTotal || rows.every((row) => isWord(row) === (row === last)));
  if (hasKey(last) && !unlikeOthers) return false;
  const sums = AMOUNT_COLUMNS.map((column) => {
    const unitsIn = ({ cells }: DataRow): bigint | undefined =>
      orNull(() => amountOf(cells[column] ?? '', marks[column]))?.units;
    const sum = unitsIn(last);
    return sum === undefined ? undefined : 2n * sum === rows.reduce((all, row) => all + (unitsIn(row) ?? 0n), 0n);
  });
  return sums.includes(true) && !sums.includes(false);
}

/**
 * Each amount column's decimal mark, by what most of its cells show, or else the other columns' cells. A column has
 * none where no cell needs it.
 */
export function decideMarks(
  { row: header, places, report, sheet }: Header,
  rows: readonly DataRow[],
  given: { readonly decimal?: Mark; readonly currency?: string },
): Marks {
  const columns = AMOUNT_COLUMNS.filter((column) => places.has(column)).map((column) => {
    const votes = { '.': 0, ',': 0 };
    let doubt: DataRow | undefined;
    for (const row of rows) {
      const [mark, another] = marksOf(row.cells[column] ?? '');
      if (mark && !another) votes[mark]++;
      // Nobody writes three decimals of a currency that has none, so 15,000 won is no doubt.
      const currency = another && (orNull(() => currencyIn(row, column)) ?? given.currency);
      if (another && isoDecimals(currency ?? '') !== 0) doubt ??= row;
    }
    return { column, votes, doubt };
  });
  const winner = (dots: number, commas: number): Mark | undefined =>
    dots > commas ? '.' : commas > dots ? ',' : undefined;
  const inAll = (mark: Mark): number => columns.reduce((sum, { votes }) => sum + votes[mark], 0);
  const ofAll = winner(inAll('.'), inAll(','));
  // A provider's own CSV has points.
  const usual = report.provider && sheet.separator === ',' ? '.' : undefined;

  const marks: Marks = {};
  for (const { column, votes, doubt } of columns) {
    const name = shown(header.cells[places.get(column) ?? 0] ?? '');
    const hint = 'Say which sign comes before the decimals: --decimal . or --decimal ,';
    const own = given.decimal ?? winner(votes['.'], votes[',']);
    if (!own && votes['.'] > 0) throw new UsageError(`The column ${name} has numbers like 1.50 and like 1,50. ${hint}`);
    marks[column] = own ?? (doubt && (ofAll ?? usual));
    if (doubt && !marks[column])
      throw new UsageError(
        `The column ${name} is ambiguous: ${shown(doubt.cells[column] ?? '')} on line ${doubt.line} may have three decimals, or a separator of thousands. ${hint}`,
      );
  }
  return marks;
}

function currencyIn({ cells }: DataRow, column: AmountColumn): string | undefined {
  const named = column === 'booked' ? cells.bookedCurrency : cells.currency;
  return currencyOf(named ?? '') ?? amountOf(cells[column] ?? '', '.')?.currency;
}
