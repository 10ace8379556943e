import { isUtf8 } from 'node:buffer';
import { decode, encodingExists } from 'iconv-lite';
import { parse } from 'papaparse';
import { once } from '../../../lambda/runtime/environment';
import { UsageError } from '../../user-error';
import { HEAD_ROWS, LIMITS, type Row, type Sheet } from './sheet';

const SEPARATORS = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };
const HEAD_BYTES = 1_000_000;

/**
 * Gives a sheet for each likely encoding and each separator. The whole file is split only for the sheet that is used.
 */
export function textSheets(bytes: Buffer, givenEncoding: string | undefined): Sheet[] {
  if (givenEncoding !== undefined && !encodingExists(givenEncoding))
    throw new UsageError('That is no encoding that payhook knows. Try utf-8, utf-16le, windows-1252 or cp949.');
  const encodings = givenEncoding === undefined ? likelyEncodingsOf(bytes) : [givenEncoding];
  return encodings.flatMap((encoding) => {
    const textOf = (some: Buffer): string => decode(some, encoding).replace(/\r\n?/g, '\n');
    const headText = textOf(bytes.subarray(0, HEAD_BYTES));
    const wholeText = once(() => withinLimit(textOf(bytes)));
    return Object.entries(SEPARATORS).map(([separator, name]) => {
      const head: Row[] = [];
      split(headText, separator, (row) => head.push(row), HEAD_ROWS);
      const forEachRow = (visit: (row: Row) => void): void => split(wholeText(), separator, visit);
      return { title: `${encoding} with ${name}`, separator, head, forEachRow };
    });
  });
}

/** Guesses the file's encoding. If the bytes do not decide, it gives several, the likeliest first. */
function likelyEncodingsOf(bytes: Buffer): string[] {
  const start = bytes.subarray(0, 400);
  const byteOrderMark = start.subarray(0, 2).toString('hex');
  if (byteOrderMark === 'fffe') return ['utf-16le'];
  if (byteOrderMark === 'feff') return ['utf-16be'];
  // In UTF-16, an ASCII character has a zero byte: the second in little-endian, and the first in big-endian.
  const zerosAtEven = start.filter((byte, i) => byte === 0 && i % 2 === 0).length;
  const zerosAtOdd = start.filter((byte, i) => byte === 0 && i % 2 === 1).length;
  if (zerosAtOdd > zerosAtEven + 2) return ['utf-16le'];
  if (zerosAtEven > zerosAtOdd + 2) return ['utf-16be'];
  if (isUtf8(bytes) || byteOrderMark === 'efbb') return ['utf-8'];

  // A few invalid bytes among many valid characters do not make UTF-8 another encoding.
  const asUtf8 = bytes.subarray(0, HEAD_BYTES).toString();
  const validNonAscii = asUtf8.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0;
  const invalid = asUtf8.match(/\ufffd/g)?.length ?? 0;
  if (validNonAscii > 2 * invalid) return ['utf-8', 'windows-1252', 'cp949'];

  // Western text is seldom valid CP949, and hardly ever has two Korean syllables in a row when it is read as CP949.
  const asCp949 = decode(bytes, 'cp949');
  const looksKorean = !asCp949.includes('\ufffd') && /[가-힣]{2}|\d ?원/.test(asCp949);
  return looksKorean ? ['cp949', 'windows-1252'] : ['windows-1252', 'cp949'];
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

/**
 * Splits a text into rows. With `preview`, it reads only that many, and allows an open quote, since the text may be cut
 * off.
 */
function split(text: string, delimiter: string, visit: (row: Row) => void, preview?: number): void {
  let line = 1;
  parse<string[]>(text, {
    delimiter,
    newline: '\n',
    preview,
    step({ data: cells, errors, meta }) {
      const lineEndsInCells = cells.reduce((count, cell) => count + lineEndsIn(cell), 0);
      if (errors.length > 0 && lineEndsInCells > 0 && !preview)
        throw new UsageError(`Line ${line} opens a quote that it does not close, which hides the rows after it.`);
      const lacksLineEnd = meta.cursor >= text.length && !text.endsWith('\n');
      visit({ line, cells, mayBeDamaged: errors.length > 0 || lacksLineEnd });
      line += 1 + lineEndsInCells;
    },
  });
}
