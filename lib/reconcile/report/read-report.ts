import { UsageError } from '../../user-error';
import { hasMoney, type ReportRow } from '../report-row';
import { wordOf } from '../table/cells';
import type { DecimalMark } from '../table/numbers';
import { sheetsOf } from '../table/open-table';
import type { Sheet } from '../table/sheet';
import { type DataRow, dataRowsOf, endsInTotalsRow, hasKey } from './data-rows';
import { decideDecimalMarks } from './decimal-marks';
import { findHeader, type Header } from './find-header';
import { type FileLayout, readRow } from './read-row';
import { withoutRepeatedPayments } from './repeated-rows';
import { type Column, OWN_COLUMNS, type Report } from './reports';
import { unknownFileMessage } from './unknown-file';

/** This width sets no practical limit on a row's cells. */
const ANY_WIDTH = 1e6;

/** What the user has said about the file on the command line. */
export interface FileOptions {
  readonly path: string;
  /** The values of `--column`, each in the form `NAME=HEADER`. */
  readonly column?: readonly string[];
  readonly sheet?: string;
  readonly encoding?: string;
  readonly decimal?: DecimalMark;
  readonly currency?: string;
  readonly source?: string;
}

export interface ParsedReport {
  readonly report: Report;
  /** How the file was read, for the summary, as in `utf-8 with commas`. */
  readonly readAs: string;
  readonly columns: ReadonlySet<Column>;
  readonly rows: readonly ReportRow[];
  /** The number of skipped rows of each kind, such as fees and totals. */
  readonly skipped: ReadonlyMap<string, number>;
}

/**
 * Recognizes the report in a file, and parses its rows. Throws a `UsageError` if the file as a whole cannot be used.
 */
export async function readReport(bytes: Buffer, options: FileOptions): Promise<ParsedReport> {
  const userHeaders = new Map(options.column?.map(parseColumnOption));
  const sheets = selectSheets(await sheetsOf(bytes, options.encoding), options.sheet);
  const header = findHeader(sheets, userHeaders);
  if (!header) throw new UsageError(unknownFileMessage(sheets, userHeaders, options));
  const { report, sheet } = header;

  const skipped = new Map<string, number>();
  function countSkipped(kind: string): void {
    skipped.set(kind, (skipped.get(kind) ?? 0) + 1);
  }
  const data = dataRowsOf(header, countSkipped);
  const marks = decideDecimalMarks(header, data.rows, options);
  if (!report.movementKinds && endsInTotalsRow(data, marks)) {
    data.rows.pop();
    countSkipped('totals');
  }
  const layout = { header, marks, defaultCurrency: options.currency, ...rowShapeOf(header, data.rows) };
  let rows = readRows(data.rows, layout, countSkipped);
  if (report.oneRowPerPayment) rows = withoutRepeatedPayments(rows, data.rows, countSkipped);
  if (!rows.some((row) => row.problem || hasMoney(row)))
    throw new UsageError(`The file is ${report.title}, but it has no row with an order's money.`);

  for (const total of ['refunded', 'chargedBack'] as const) rows = withPositiveTotal(rows, total);
  const columns = new Set(header.positions.keys());
  const readAs = report.provider ? sheet.title : `${sheet.title}; columns ${[...columns].join(', ')}`;
  return { report, readAs, columns, rows, skipped };
}

function parseColumnOption(text: string): [Column, string] {
  const [name = '', ...headerParts] = text.split('=');
  const column = OWN_COLUMNS.find((each) => each.toLowerCase() === wordOf(name));
  if (column && headerParts.length > 0) return [column, wordOf(headerParts.join('='))];
  throw new UsageError(`--column takes NAME=HEADER, where NAME is one of ${OWN_COLUMNS.join(', ')}.`);
}

function selectSheets(sheets: readonly Sheet[], wanted: string | undefined): Sheet[] {
  const selected = sheets.filter(({ name = '' }) => wanted === undefined || wordOf(name) === wordOf(wanted));
  if (selected.length > 0) return selected;
  const names = sheets.flatMap(({ name }) => name ?? []);
  throw new UsageError(`The file has no such sheet. It has ${names.join(', ') || 'none'}.`);
}

/**
 * Learns from the rows of orders how many cells a row should have. Some programs end every row but the header with a
 * separator, and some leave out a row's last cells if they are empty.
 */
function rowShapeOf(header: Header, rows: readonly DataRow[]): Pick<FileLayout, 'maxWidth' | 'keepsTrailingCells'> {
  const orderRows = rows.filter((row) => hasKey(row) && row.usedWidth > 1);
  const narrowest = orderRows.reduce((least, row) => Math.min(least, row.width), ANY_WIDTH);
  return {
    maxWidth: Math.max(header.row.cells.length, narrowest),
    keepsTrailingCells: orderRows.some((row) => row.usedWidth < row.width),
  };
}

function readRows(dataRows: readonly DataRow[], layout: FileLayout, countSkipped: (kind: string) => void): ReportRow[] {
  const rows: ReportRow[] = [];
  for (const dataRow of dataRows) {
    const row = readRow(dataRow, layout);
    if (typeof row === 'string') {
      countSkipped(row);
      continue;
    }
    // If an id's cell is merged over several rows, only the first of those rows has the id.
    const above = rows.at(-1);
    const mayContinueAbove = above?.line === dataRow.line - 1 && !hasKey(dataRow);
    if (mayContinueAbove) rows[rows.length - 1] = { ...above, partial: true };
    rows.push(row);
  }
  return rows;
}

/**
 * Some exports write all refunds or chargebacks as negative. The signs are flipped if the column has no positive
 * amount.
 */
function withPositiveTotal(rows: ReportRow[], total: 'refunded' | 'chargedBack'): ReportRow[] {
  const hasPositive = rows.some((row) => (row[total] ?? 0n) > 0n);
  const hasNegative = rows.some((row) => (row[total] ?? 0n) < 0n);
  if (hasPositive || !hasNegative) return rows;
  return rows.map((row) => ({ ...row, [total]: row[total] === undefined ? undefined : -row[total] }));
}
