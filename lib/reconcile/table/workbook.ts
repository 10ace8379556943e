import { setFlagsFromString } from 'node:v8';
import { Unzip, UnzipInflate } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { UsageError } from '../../user-error';
import { type Cell, HEAD_ROWS, LIMITS, type Row, type Sheet } from './sheet';

/** The archive is unpacked in steps, with its size checked after each. One step unpacks to some megabytes at most. */
const STEP_BYTES = 16_384;
/** `read-excel-file` keeps each sheet in memory as a full rectangle, empty cells included. */
const MAX_CELLS = 30_000_000;
const MAX_CARRIED_LENGTH = 1_000_000;
/**
 * Matches a cell's XML, unless it is an empty `<c … />`. It captures the attributes, the column, the row and the
 * content.
 */
const CELL = /<(?:\w+:)?c\b([^>]*?) r="([A-Z]+)(\d+)"([^>]*)(?<!\/)>(.*?)<\/(?:\w+:)?c>/gs;
/** This text replaces a formula that has no result, so that its row is unreadable. */
const NO_RESULT = '#ERROR';

export async function workbookSheets(bytes: Buffer): Promise<Sheet[]> {
  // `read-excel-file` leaves much garbage, and V8 would let the heap grow to four times its live size before collecting
  // it.
  setFlagsFromString('--heap-growing-percent=30');
  try {
    const failedCells = scanArchive(bytes);
    const parseNumber = (text: string): number | bigint => (/^\d{16,}$/.test(text) ? BigInt(text) : Number(text));
    const sheets = await readWorkbook(bytes, { trim: false, parseNumber });
    return sheets.map(({ sheet: name, data }) => {
      const rowOf = (values: readonly unknown[], row: number): Row => ({
        line: row + 1,
        cells: values.map((value, column) =>
          cellOf(value ?? (failedCells.has(`${column + 1} ${row + 1}`) ? NO_RESULT : '')),
        ),
      });
      const forEachRow = (visit: (row: Row) => void): void => {
        for (const [row, values] of data.entries()) {
          // The row is removed from the sheet, so that its memory can be freed.
          data[row] = [];
          visit(rowOf(values ?? [], row));
        }
      };
      return { title: `sheet ${name}`, name, head: data.slice(0, HEAD_ROWS).map(rowOf), forEachRow };
    });
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(
      'The file is a zip archive, but no whole .xlsx workbook. Unpack it, or save it again as .xlsx or CSV.',
    );
  }
}

function cellOf(value: unknown): Cell {
  if (value instanceof Date) return `the date ${value.toJSON()?.slice(0, 10)}`;
  return typeof value === 'number' || typeof value === 'bigint' ? value : String(value);
}

/**
 * Scans the archive before `read-excel-file` loads it, for two purposes. It refuses a workbook that would not fit in
 * memory, whatever size the archive declares. And it returns the column and row of each formula, on any sheet, that
 * failed or was never calculated. The library reads such a cell as empty, and an empty cell would not be compared.
 */
function scanArchive(bytes: Buffer): Set<string> {
  const failedCells = new Set<string>();
  let unpackedBytes = 0;
  let declaredBytes = 0;
  let rows = 0;
  let columns = 0;
  const archive = new Unzip((file) => {
    declaredBytes += file.originalSize ?? 0;
    // A chunk can end in the middle of a row. That row's text is carried over to the next chunk.
    let unfinishedRow = '';
    file.ondata = (error, data) => {
      if (error) throw error;
      unpackedBytes += data.length;
      if (!file.name.includes('worksheets/')) return;
      const text = unfinishedRow + Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
      const end = text.lastIndexOf('row>') + 1;
      unfinishedRow = text.slice(end).slice(-MAX_CARRIED_LENGTH);
      for (const [, before, letters = '', row, after, content = ''] of text.slice(0, end).matchAll(CELL)) {
        const column = columnNumberOf(letters);
        rows = Math.max(rows, Number(row));
        columns = Math.max(columns, column);
        if (lacksResult(`${before}${after}`, content)) failedCells.add(`${column} ${row}`);
      }
    };
    file.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    archive.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    if (Math.max(unpackedBytes, declaredBytes) > LIMITS.unpackedMegabytes * 1e6 || rows * columns > MAX_CELLS)
      throw new UsageError(
        `The workbook unpacks to more than ${LIMITS.unpackedMegabytes} MB, or spans more than ${MAX_CELLS.toLocaleString('en')} cells. Save it as CSV, or export a shorter period.`,
      );
  }
  return failedCells;
}

/** Gives 1 for the column `A`, 26 for `Z` and 27 for `AA`. */
function columnNumberOf(letters: string): number {
  const beforeA = 'A'.charCodeAt(0) - 1;
  return [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - beforeA, 0);
}

/**
 * Checks whether a cell is an error, or a formula without a value. A formula of the type `str` may rightly be empty.
 */
function lacksResult(attributes: string, content: string): boolean {
  if (attributes.includes('t="e"')) return true;
  const isFormula = /<(\w+:)?f\b/.test(content);
  return isFormula && !/v>[^<]/.test(content) && !attributes.includes('t="str"');
}
