import { isoDecimals } from '../../../lambda/domain/currencies';
import { orNull } from '../../../lambda/parsing/unreadable';
import { UsageError } from '../../user-error';
import { currencyOf, quoted } from '../table/cells';
import { amountOf, type DecimalMark, possibleMarksOf } from '../table/numbers';
import type { DataRow, DecimalMarks } from './data-rows';
import { type Header, quotedHeader } from './find-header';
import { AMOUNT_COLUMNS, type AmountColumn } from './reports';

const HINT = 'Say which sign comes before the decimals: --decimal . or --decimal ,';

/** The number of cells that can be read with only that mark. `1,234.50` is a vote for the point. */
type Votes = Record<DecimalMark, number>;

interface ColumnSurvey {
  readonly column: AmountColumn;
  readonly votes: Votes;
  /** The first row whose cell can be read with either mark, as `1.500` can. */
  readonly ambiguousRow: DataRow | undefined;
}

/**
 * Decides each amount column's decimal mark. `--decimal` comes first, and then the majority of the column's own cells.
 * If those do not decide and a cell is ambiguous, the majority of all columns is used. A column gets no mark if no cell
 * needs one.
 */
export function decideDecimalMarks(
  header: Header,
  rows: readonly DataRow[],
  options: { readonly decimal?: DecimalMark; readonly currency?: string },
): DecimalMarks {
  const { positions, report, sheet } = header;
  const columns = AMOUNT_COLUMNS.filter((column) => positions.has(column));
  const surveys = columns.map((column) => surveyColumn(column, rows, options.currency));
  const votesInFile = (mark: DecimalMark): number => surveys.reduce((sum, { votes }) => sum + votes[mark], 0);
  // A provider's report that is separated by commas, as it was exported, has decimal points.
  const providerMark = report.provider && sheet.separator === ',' ? '.' : undefined;
  const fallbackMark = majorityOf({ '.': votesInFile('.'), ',': votesInFile(',') }) ?? providerMark;

  const marks: DecimalMarks = {};
  for (const { column, votes, ambiguousRow } of surveys) {
    const name = quotedHeader(header, column);
    let mark = options.decimal ?? majorityOf(votes);
    const isTied = !mark && votes['.'] > 0;
    if (isTied) throw new UsageError(`The column ${name} has numbers like 1.50 and like 1,50. ${HINT}`);
    if (ambiguousRow) mark ??= fallbackMark;
    if (ambiguousRow && !mark)
      throw new UsageError(
        `The column ${name} is ambiguous: ${quoted(ambiguousRow.cells[column] ?? '')} on line ${ambiguousRow.line} may have three decimals, or a separator of thousands. ${HINT}`,
      );
    marks[column] = mark;
  }
  return marks;
}

function surveyColumn(
  column: AmountColumn,
  rows: readonly DataRow[],
  defaultCurrency: string | undefined,
): ColumnSurvey {
  const votes = { '.': 0, ',': 0 };
  let ambiguousRow: DataRow | undefined;
  for (const row of rows) {
    const [mark, otherMark] = possibleMarksOf(row.cells[column] ?? '');
    if (otherMark) {
      // Nobody writes three decimals of a currency that has none, so 15,000 won is not ambiguous.
      const currency = orNull(() => currencyIn(row, column)) ?? defaultCurrency;
      if (isoDecimals(currency ?? '') !== 0) ambiguousRow ??= row;
    } else if (mark) {
      votes[mark]++;
    }
  }
  return { column, votes, ambiguousRow };
}

function majorityOf(votes: Votes): DecimalMark | undefined {
  if (votes['.'] === votes[',']) return undefined;
  return votes['.'] > votes[','] ? '.' : ',';
}

function currencyIn({ cells }: DataRow, column: AmountColumn): string | undefined {
  const currencyCell = column === 'booked' ? cells.bookedCurrency : cells.currency;
  return currencyOf(currencyCell ?? '') ?? amountOf(cells[column] ?? '', '.')?.currency;
}
