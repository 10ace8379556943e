import { statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { readUserFile } from '../../config/load-config';
import { UsageError } from '../../user-error';
import { LIMITS, type Sheet } from './sheet';
import { textSheets } from './text-table';

/** By their first bytes, the files that people take for a table. */
const NO_TABLES: readonly (readonly [start: RegExp, what: string])[] = [
  [/^\xd0\xcf.\xe0/, 'an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV'],
  [/^%PDF/, 'a PDF. Export the same report as CSV or .xlsx'],
  [/^\p{Cc}\x8b\p{Cc}/u, 'compressed with gzip. Unpack it first'],
  [/^(\xef\xbb\xbf)?\s*<[!?a-z]/i, 'a web page or XML. Open it in a spreadsheet, and save it as .xlsx or CSV'],
  [/^\s*(\[\s*)?\{\s*"/, 'JSON. Export it as CSV or .xlsx'],
];

/** `-` is stdin. */
export async function readTableFile(path: string): Promise<Buffer> {
  const refuseOver = (bytes: number): void => {
    if (bytes > LIMITS.megabytes * 1e6)
      throw new UsageError(`The file has more than ${LIMITS.megabytes} MB. Export a shorter period, or fewer columns.`);
  };
  try {
    if (path !== '-') refuseOver(statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    const bytes = path === '-' ? await buffer(process.stdin) : readUserFile(path);
    refuseOver(bytes.length);
    return bytes;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** The ways to see the file, the likeliest first. */
export async function sheetsOf(bytes: Buffer, encoding: string | undefined): Promise<Sheet[]> {
  const start = bytes.subarray(0, 200).toString('latin1');
  if (bytes.length <= 200 && /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*$/.test(start))
    throw new UsageError('The file is empty. Export the report again, as CSV or .xlsx.');
  const [, what] = NO_TABLES.find(([pattern]) => pattern.test(start)) ?? [];
  if (what) throw new UsageError(`The file is ${what}.`);
  if (!start.startsWith('PK\x03\x04')) return textSheets(bytes, encoding);
  return (await import('./workbook.js')).workbookSheets(bytes);
}
