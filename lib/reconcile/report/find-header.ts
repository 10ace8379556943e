import { UsageError } from '../../user-error';
import { quoted, wordOf } from '../table/cells';
import type { Row, Sheet } from '../table/sheet';
import { AMOUNT_COLUMNS, type Column, ownTable, REPORTS, type Report } from './reports';

/** A file's header row, and the report that was recognized by it. */
export interface Header {
  readonly sheet: Sheet;
  readonly report: Report;
  readonly row: Row;
  /** The position of each column in a row, from 0. */
  readonly positions: ReadonlyMap<Column, number>;
}

/** The columns that can identify a row's order, in order of preference. */
export const KEY_COLUMNS = ['orderId', 'alias', 'reference'] as const;

/**
 * Finds the first row that is the header of a known report or of a table of totals. With any `--column`, the file is
 * always read as a table of totals. Returns undefined if no sheet has such a row.
 */
export function findHeader(sheets: readonly Sheet[], userHeaders: ReadonlyMap<Column, string>): Header | undefined {
  const reports = [...(userHeaders.size > 0 ? [] : REPORTS), ownTable(userHeaders)];
  const found = sheets.flatMap((sheet) => {
    const headers = sheet.head.flatMap((row) => reports.flatMap((report) => headerIn(sheet, row, report) ?? []));
    return headers[0] ?? [];
  });
  const sheetNames = found.flatMap(({ sheet }) => sheet.name ?? []);
  if (sheetNames.length > 1)
    throw new UsageError(`Several sheets have these columns: ${sheetNames.join(', ')}. Name one with --sheet.`);
  // A text file may have a header in two encodings. The one that finds more of the columns is used.
  const [header] = found.sort((a, b) => b.positions.size - a.positions.size);
  if (header) refuseDuplicateColumns(header);
  return header;
}

/** Quotes a column's header for a message, as the file spells it. */
export function quotedHeader({ row, positions }: Header, column: Column): string {
  return quoted(row.cells[positions.get(column) ?? 0] ?? '');
}

function headerIn(sheet: Sheet, row: Row, report: Report): Header | undefined {
  if (row.cells.length < 2) return undefined;
  const words = row.cells.map(wordOf);
  const positions = new Map<Column, number>();
  for (const [column, headers] of Object.entries(report.columns)) {
    const header = headers.find((each) => words.includes(each));
    if (header !== undefined) positions.set(column as Column, words.indexOf(header));
  }
  const has = (column: Column): boolean => positions.has(column);
  const isComplete = report.requiredColumns.every(has) && KEY_COLUMNS.some(has) && AMOUNT_COLUMNS.some(has);
  return isComplete ? { sheet, report, row, positions } : undefined;
}

function refuseDuplicateColumns({ row, positions }: Header): void {
  const words = row.cells.map(wordOf);
  for (const position of positions.values())
    if (words.lastIndexOf(words[position] ?? '') !== position)
      throw new UsageError(`Line ${row.line} has two columns called ${quoted(row.cells[position] ?? '')}. Rename one.`);
}
