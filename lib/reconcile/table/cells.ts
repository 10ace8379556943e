import { isoDecimals } from '../../../lambda/domain/currencies';
import { MAX_ID_BYTES } from '../../../lambda/domain/order';
import { clip } from '../../../lambda/parsing/text';
import { Unreadable } from '../../../lambda/parsing/unreadable';
import type { Cell } from './sheet';

/** The most digits that a spreadsheet keeps of a number. */
export const KEPT_DIGITS = 15;

/** The signs that belong to exactly one currency. `$` is not among them. */
const UNIQUE_SIGNS = new Map(Object.entries({ '€': 'EUR', '₩': 'KRW', 원: 'KRW', '₹': 'INR', 円: 'JPY', zł: 'PLN' }));

/** Matches a formula's error, and the text that `workbook.ts` makes of a date. */
const ERROR_OR_DATE = /^#(ERROR|N\/A|REF!|VALUE!|NAME\?)$|^the date /;

/** Removes the wrapping that stops a spreadsheet from changing a cell's text: `="007"` is 007, and `'-1` is -1. */
export function unwrapped(cell: Cell): string {
  const text = String(cell);
  return /^\s*="(.*)"\s*$/s.exec(text)?.[1] ?? text.replace(/^'(?=\s*[=+\-@＝＋－＠])/, '');
}

export function textOf(cell: Cell): string {
  return unwrapped(cell).trim();
}

/**
 * Normalizes a cell's case, spaces and Unicode form, so that it can be compared with a known header, kind or status.
 */
export function wordOf(cell: Cell): string {
  return textOf(cell).normalize('NFKC').replace(/\s+/g, ' ').toLowerCase();
}

/** Shortens and quotes a cell for a message. */
export function quoted(cell: Cell): string {
  return `"${clip(textOf(cell), 40)}"`;
}

/**
 * A spreadsheet rounds Adyen's 16-digit ids. It saves one as `1.83E+15` in CSV, and with a final zero in a workbook.
 */
function isRounded(cell: Cell): boolean {
  if (typeof cell === 'string') return /^\d(?:[.,]\d+)?E\+\d+$/i.test(textOf(cell));
  const hasTooManyDigits = cell >= 10 ** KEPT_DIGITS;
  return hasTooManyDigits && (typeof cell === 'number' || /^0+$/.test(textOf(cell).slice(KEPT_DIGITS)));
}

/** Reads an id, and refuses one that a spreadsheet or a wrong encoding has damaged. */
export function idOf(cell: Cell): string {
  const text = textOf(cell);
  if (isRounded(cell))
    throw new Unreadable(`a spreadsheet has rounded the id to ${quoted(cell)}. Use the file as it was exported`);
  if (ERROR_OR_DATE.test(text)) throw new Unreadable(`${quoted(cell)} is no id`);
  if (text.includes('\ufffd')) throw new Unreadable('the id has a character that this encoding lacks. Try --encoding');
  if (Buffer.byteLength(text) > MAX_ID_BYTES) throw new Unreadable(`the id is longer than ${MAX_ID_BYTES} bytes`);
  return text;
}

/**
 * Gives the currency of a sign or an ISO code beside an amount. Returns undefined for a sign that is unknown or shared.
 */
export function currencyOfSign(sign: string): string | undefined {
  const code = sign.toUpperCase();
  return UNIQUE_SIGNS.get(sign.normalize('NFKC')) ?? (isoDecimals(code) === undefined ? undefined : code);
}

/** For each sign, the currencies that people write with it although `Intl` does not. */
const OTHER_SIGNS: Readonly<Record<string, string>> = {
  '\\': 'KRW JPY',
  元: 'CNY TWD',
  rs: 'INR PKR LKR NPR MUR',
  fr: 'CHF',
};
const intlSignsByCurrency = new Map<string, IntlSigns>();

/** The signs that `Intl` writes for a currency, in lower case. For CAD they are `ca$` and `$`. */
interface IntlSigns {
  readonly full: string;
  readonly narrow: string;
}

function intlSignsOf(currency: string): IntlSigns {
  const signOf = (currencyDisplay: 'symbol' | 'narrowSymbol'): string =>
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
      .format(0)
      .replace(/[\d.\s]/g, '')
      .toLowerCase();
  const signs = intlSignsByCurrency.get(currency) ?? { full: signOf('symbol'), narrow: signOf('narrowSymbol') };
  intlSignsByCurrency.set(currency, signs);
  return signs;
}

/**
 * Checks whether an amount in this currency can be written with this sign. USD can be `$` or `US$`, and never `£` or
 * `R$`.
 */
export function signFits(given: string, currency: string): boolean {
  if (isoDecimals(currency) === undefined || currencyOfSign(given) === currency) return true;
  const { full, narrow } = intlSignsOf(currency);
  const sign = given.toLowerCase().replace(/\.$/, '');
  // The narrow sign may follow the first letters of the currency's code, as in `C$` for CAD.
  const isPrefixedNarrowSign = narrow.endsWith(sign.slice(-1)) && currency.toLowerCase().startsWith(sign.slice(0, -1));
  if (sign === full || sign === narrow || isPrefixedNarrowSign) return true;
  return OTHER_SIGNS[sign]?.includes(currency) ?? false;
}

/** Reads the cell of a currency column, which may have a code or a sign. Returns undefined if the cell is empty. */
export function currencyOf(cell: Cell): string | undefined {
  const text = textOf(cell).normalize('NFKC');
  if (text === '') return undefined;
  if (/^[a-z][a-z\d]{2,9}$/i.test(text)) return text.toUpperCase();
  const currency = currencyOfSign(text);
  if (currency) return currency;
  throw new Unreadable(`${quoted(cell)} is no currency code, such as EUR`);
}
