import { isUtf8 } from 'node:buffer';
import { decode, encodingExists } from 'iconv-lite';
import { parse } from 'papaparse';
import { once } from '../../../lambda/runtime/environment';
import { UsageError } from '../../user-error';
import { HEAD_ROWS, LIMITS, type Row, type Sheet } from './sheet';

const SEPARATORS = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };
const HEAD_BYTES = 1_000_000;

export function textSheets(bytes: Buffer, named: string | undefined): Sheet[] {
  if (named !== undefined && !encodingExists(named))
    throw new UsageError('That is no encoding that payhook knows. Try utf-8, utf-16le, windows-1252 or cp949.');
  return (named === undefined ? encodingsOf(bytes) : [named]).flatMap((encoding) => {
    const textOf = (some: Buffer): string => decode(some, encoding).replace(/\r\n?/g, '\n');
    const [start, whole] = [textOf(bytes.subarray(0, HEAD_BYTES)), once(() => withinLimit(textOf(bytes)))];
    return Object.entries(SEPARATORS).map(([separator, name]) => {
      const head: Row[] = [];
      split(start, separator, (row) => head.push(row), HEAD_ROWS);
      const forEachRow = (visit: (row: Row) => void): void => split(whole(), separator, visit);
      return { title: `${encoding} with ${name}`, separator, head, forEachRow };
    });
  });
}

function encodingsOf(bytes: Buffer): string[] {
  const start = bytes.subarray(0, 400);
  const zerosAt = (parity: number): number => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const mark = start.subarray(0, 2).toString('hex');
  if (mark === 'fffe' || (mark !== 'feff' && zerosAt(1) > zerosAt(0) + 2)) return ['utf-16le'];
  if (mark === 'feff' || zerosAt(0) > zerosAt(1) + 2) return ['utf-16be'];
  if (isUtf8(bytes) || mark === 'efbb') return ['utf-8'];
  // One stray byte does not make UTF-8 another encoding.
  const asUtf8 = bytes.subarray(0, HEAD_BYTES).toString();
  const count = (pattern: RegExp): number => asUtf8.match(pattern)?.length ?? 0;
  if (count(/[^\p{ASCII}\ufffd]/gu) > 2 * count(/\ufffd/g)) return ['utf-8', 'windows-1252', 'cp949'];
  // Western text is seldom valid CP949, and hardly ever has two syllables in a row there.
  const korean = decode(bytes, 'cp949');
  if (korean.includes('\ufffd')) return ['windows-1252', 'cp949'];
  return /[가-힣]{2}|\d ?원/.test(korean) ? ['cp949', 'windows-1252'] : ['windows-1252', 'cp949'];
}

function withinLimit(text: string): string {
  if (lineEndsIn(text) <= LIMITS.rows + HEAD_ROWS) return text;
  throw new UsageError(`The file has more than ${LIMITS.rows.toLocaleString('en')} rows. Export a shorter period.`);
}

function lineEndsIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** With `preview`, only that many rows, and of a text that may be cut off. */
function split(text: string, delimiter: string, visit: (row: Row) => void, preview?: number): void {
  let line = 1;
  parse<string[]>(text, {
    delimiter,
    newline: '\n',
    preview,
    step({ data: cells, errors, meta }) {
      const within = cells.reduce((count, cell) => count + lineEndsIn(cell), 0);
      if (errors.length > 0 && within > 0 && !preview)
        throw new UsageError(`Line ${line} opens a quote that it does not close, which hides the rows after it.`);
      visit({ line, cells, rough: errors.length > 0 || (meta.cursor >= text.length && !text.endsWith('\n')) });
      line += 1 + within;
    },
  });
}
