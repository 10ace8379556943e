import { isoDecimals } from '../../../lambda/domain/currencies';
import { MAX_ID_BYTES } from '../../../lambda/domain/order';
import { clip } from '../../../lambda/parsing/text';
import { Unreadable } from '../../../lambda/parsing/unreadable';
import type { Cell } from './sheet';

/** The most digits that a spreadsheet keeps of a number. */
export const KEPT_DIGITS = 15;

/** Only the signs that one currency has to itself. */
const SIGNS = new Map(Object.entries({ '€': 'EUR', '₩': 'KRW', 원: 'KRW', '₹': 'INR', 円: 'JPY', zł: 'PLN' }));

/** The text without what keeps a spreadsheet from changing it: `="007"` is 007, and `'-1` is -1. */
export function unwrapped(cell: Cell): string {
  const text = String(cell);
  return /^\s*="(.*)"\s*$/s.exec(text)?.[1] ?? text.replace(/^'(?=\s*[=+\-@＝＋－＠])/, '');
}

export function textOf(cell: Cell): string {
  return unwrapped(cell).trim();
}

/** For comparing headers and the words of a report. */
export function wordOf(cell: Cell): string {
  return textOf(cell).normalize('NFKC').replace(/\s+/g, ' ').toLowerCase();
}

/** Quoted for a message. */
export function shown(cell: Cell): string {
  return `"${clip(textOf(cell), 40)}"`;
}

export function idOf(cell: Cell): string {
  const text = textOf(cell);
  const rounded =
    typeof cell === 'string'
      ? /^\d(?:[.,]\d+)?E\+\d+$/i.test(text)
      : cell >= 10 ** KEPT_DIGITS && (typeof cell === 'number' || /^0+$/.test(text.slice(KEPT_DIGITS)));
  if (rounded)
    throw new Unreadable(`a spreadsheet has rounded the id to ${shown(cell)}. Use the file as it was exported`);
  if (/^#(ERROR|N\/A|REF!|VALUE!|NAME\?)$|^the date /.test(text)) throw new Unreadable(`${shown(cell)} is no id`);
  if (text.includes('\ufffd')) throw new Unreadable('the id has a character that this encoding lacks. Try --encoding');
  if (Buffer.byteLength(text) > MAX_ID_BYTES) throw new Unreadable(`the id is longer than ${MAX_ID_BYTES} bytes`);
  return text;
}

/** The currency that a sign or a code beside an amount leaves no doubt of. */
export function currencyOfSign(sign: string): string | undefined {
  const code = sign.toUpperCase();
  return SIGNS.get(sign.normalize('NFKC')) ?? (isoDecimals(code) === undefined ? undefined : code);
}

/** By sign, the currencies that people write with it although `Intl` does not. */
const OTHER_SIGNS: Readonly<Record<string, string>> = {
  '\\': 'KRW JPY',
  元: 'CNY TWD',
  rs: 'INR PKR LKR NPR MUR',
  fr: 'CHF',
};
const symbols = new Map<string, string[]>();

/** Whether an amount of this currency can be written with this sign. Dollars can be `$` and `US$`, and never `£` or `R$`. */
export function signFits(given: string, currency: string): boolean {
  if (isoDecimals(currency) === undefined || currencyOfSign(given) === currency) return true;
  const symbolOf = (currencyDisplay: 'symbol' | 'narrowSymbol'): string =>
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
      .format(0)
      .replace(/[\d.\s]/g, '')
      .toLowerCase();
  const own = symbols.get(currency) ?? [symbolOf('symbol'), symbolOf('narrowSymbol')];
  symbols.set(currency, own);
  const sign = given.toLowerCase().replace(/\.$/, '');
  const [letters, last] = [sign.slice(0, -1), sign.slice(-1)];
  if (own.includes(sign) || (own[1]?.endsWith(last) && currency.toLowerCase().startsWith(letters))) return true;
  return OTHER_SIGNS[sign]?.includes(currency) ?? false;
}

export function currencyOf(cell: Cell): string | undefined {
  const text = textOf(cell).normalize('NFKC');
  if (text === '' || /^[a-z][a-z\d]{2,9}$/i.test(text)) return text.toUpperCase() || undefined;
  const currency = currencyOfSign(text);
  if (currency) return currency;
  throw new Unreadable(`${shown(cell)} is no currency code, such as EUR`);
}
