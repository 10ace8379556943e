import { setFlagsFromString } from 'node:v8';
import { Unzip, UnzipInflate } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { UsageError } from '../../user-error';
import { type Cell, HEAD_ROWS, LIMITS, type Row, type Sheet } from './sheet';

/** A step's few kilobytes unpack to some megabytes at most. */
const STEP_BYTES = 16_384;
/** The library holds each sheet as a full rectangle. */
const MAX_CELLS = 30_000_000;
/** A cell that is not written as `<c … />`: its column, row, other attributes and content. */
const CELL = /<(?:\w+:)?c\b([^>]*?) r="([A-Z]+)(\d+)"([^>]*)(?<!\/)>(.*?)<\/(?:\w+:)?c>/gs;
const NO_RESULT = '#ERROR';

export async function workbookSheets(bytes: Buffer): Promise<Sheet[]> {
  // The library leaves much garbage, and V8 would let the heap grow to four times what is in use before it looked again.
  setFlagsFromString('--heap-growing-percent=30');
  try {
    const failed = survey(bytes);
    const parseNumber = (text: string): number | bigint => (/^\d{16,}$/.test(text) ? BigInt(text) : Number(text));
    const sheets = await readWorkbook(bytes, { trim: false, parseNumber });
    return sheets.map(({ sheet: name, data }) => {
      const rowOf = (values: readonly unknown[], row: number): Row => ({
        line: row + 1,
        cells: values.map((value, column) =>
          cellOf(value ?? (failed.has(`${column + 1} ${row + 1}`) ? NO_RESULT : '')),
        ),
      });
      const forEachRow = (visit: (row: Row) => void): void => {
        // Each row is let go once it has been read.
        for (const row of data.keys()) visit(rowOf(data.splice(row, 1, [])[0] ?? [], row));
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
 * Refuses a workbook that would not fit in memory, whatever size it claims. Gives the column and row of each formula
 * that failed or was never worked out, on any sheet: the library reads those as empty, and they would not be compared.
 */
function survey(bytes: Buffer): Set<string> {
  const failed = new Set<string>();
  let [unpacked, claimed, rows, columns] = [0, 0, 0, 0];
  const archive = new Unzip((file) => {
    claimed += file.originalSize ?? 0;
    let rest = '';
    file.ondata = (error, data) => {
      if (error) throw error;
      unpacked += data.length;
      if (!file.name.includes('worksheets/')) return;
      const text = rest + Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
      const end = text.lastIndexOf('row>') + 1;
      rest = text.slice(end).slice(-1_000_000);
      for (const [, before, letters = '', row, after, content = ''] of text.slice(0, end).matchAll(CELL)) {
        const column = [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
        [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
        const attributes = `${before}${after}`;
        const unworked = /<(\w+:)?f\b/.test(content) && !/v>[^<]/.test(content) && !attributes.includes('t="str"');
        if (unworked || attributes.includes('t="e"')) failed.add(`${column} ${row}`);
      }
    };
    file.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    archive.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    if (Math.max(unpacked, claimed) > LIMITS.unpackedMegabytes * 1e6 || rows * columns > MAX_CELLS)
      throw new UsageError(
        `The workbook unpacks to more than ${LIMITS.unpackedMegabytes} MB, or spans more than ${MAX_CELLS.toLocaleString('en')} cells. Save it as CSV, or export a shorter period.`,
      );
  }
  return failed;
}
