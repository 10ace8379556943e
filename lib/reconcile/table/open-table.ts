import { statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { readUserFile } from '../../config/load-config';
import { UsageError } from '../../user-error';
import { LIMITS, type Sheet } from './sheet';
import { textSheets } from './text-table';

/** The kinds of file that users may mistake for a readable table. Each is recognized by its first bytes. */
const UNSUPPORTED_FILES: readonly (readonly [start: RegExp, what: string])[] = [
  [/^\xd0\xcf.\xe0/, 'an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV'],
  [/^%PDF/, 'a PDF. Export the same report as CSV or .xlsx'],
  [/^\p{Cc}\x8b\p{Cc}/u, 'compressed with gzip. Unpack it first'],
  [/^(\xef\xbb\xbf)?\s*<[!?a-z]/i, 'a web page or XML. Open it in a spreadsheet, and save it as .xlsx or CSV'],
  [/^\s*(\[\s*)?\{\s*"/, 'JSON. Export it as CSV or .xlsx'],
];

const START_BYTES = 200;
/** An empty file may still have a byte-order mark and whitespace. */
const BLANK = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*$/;
/** An .xlsx workbook is a zip archive. */
const ZIP_START = 'PK\x03\x04';

/** Reads the file, or stdin if the path is `-`. */
export async function readTableFile(path: string): Promise<Buffer> {
  const refuseIfTooLarge = (bytes: number): void => {
    if (bytes > LIMITS.megabytes * 1e6)
      throw new UsageError(`The file has more than ${LIMITS.megabytes} MB. Export a shorter period, or fewer columns.`);
  };
  try {
    if (path !== '-') refuseIfTooLarge(statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    const bytes = path === '-' ? await buffer(process.stdin) : readUserFile(path);
    refuseIfTooLarge(bytes.length);
    return bytes;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Gives each way in which the file can be read as a table, the likeliest first. */
export async function sheetsOf(bytes: Buffer, encoding: string | undefined): Promise<Sheet[]> {
  const start = bytes.subarray(0, START_BYTES).toString('latin1');
  if (bytes.length <= START_BYTES && BLANK.test(start))
    throw new UsageError('The file is empty. Export the report again, as CSV or .xlsx.');
  const [, what] = UNSUPPORTED_FILES.find(([pattern]) => pattern.test(start)) ?? [];
  if (what) throw new UsageError(`The file is ${what}.`);
  if (!start.startsWith(ZIP_START)) return textSheets(bytes, encoding);
  return (await import('./workbook.js')).workbookSheets(bytes);
}
