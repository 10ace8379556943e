import { UsageError } from '../../user-error';
import { shown, wordOf } from '../table/cells';
import type { Row, Sheet } from '../table/sheet';
import { AMOUNT_COLUMNS, type Column, ownTable, REPORTS, type Report } from './reports';

export interface Header {
  readonly sheet: Sheet;
  readonly report: Report;
  readonly row: Row;
  /** Where each column is, from 0. */
  readonly places: ReadonlyMap<Column, number>;
}

const KEYS = ['orderId', 'alias', 'reference'] as const;

/** Undefined where no way of seeing the file finds the columns. */
export function findHeader(sheets: readonly Sheet[], named: ReadonlyMap<Column, string>): Header | undefined {
  const reports = [...(named.size > 0 ? [] : REPORTS), ownTable(named)];
  const found = sheets.flatMap((sheet) => {
    const headers = sheet.head.flatMap((row) => reports.flatMap((report) => headerIn(sheet, row, report) ?? []));
    return headers[0] ?? [];
  });
  const names = found.flatMap(({ sheet }) => sheet.name ?? []);
  if (names.length > 1)
    throw new UsageError(`Several sheets have these columns: ${names.join(', ')}. Name one with --sheet.`);
  // Of two encodings, the one that finds more of the columns.
  const [header] = found.sort((a, b) => b.places.size - a.places.size);
  if (header) refuseTwins(header);
  return header;
}

function headerIn(sheet: Sheet, row: Row, report: Report): Header | undefined {
  if (row.cells.length < 2) return undefined;
  const words = row.cells.map(wordOf);
  const places = new Map<Column, number>();
  for (const [column, headers] of Object.entries(report.columns)) {
    const header = headers.find((each) => words.includes(each));
    if (header !== undefined) places.set(column as Column, words.indexOf(header));
  }
  const has = (column: Column): boolean => places.has(column);
  return report.needs.every(has) && KEYS.some(has) && AMOUNT_COLUMNS.some(has)
    ? { sheet, report, row, places }
    : undefined;
}

function refuseTwins({ row, places }: Header): void {
  const words = row.cells.map(wordOf);
  for (const place of places.values())
    if (words.lastIndexOf(words[place] ?? '') !== place)
      throw new UsageError(`Line ${row.line} has two columns called ${shown(row.cells[place] ?? '')}. Rename one.`);
}
