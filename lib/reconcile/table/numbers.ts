import { MAX_DECIMALS, parseScaled } from '../../../lambda/domain/money';
import { Unreadable } from '../../../lambda/parsing/unreadable';
import { currencyOfSign, KEPT_DIGITS, quoted, textOf } from './cells';
import type { Cell } from './sheet';

/** The character before the decimals. */
export type DecimalMark = '.' | ',';

/**
 * The form of a number under each decimal mark. Thousands may be grouped by the other mark, a space or an apostrophe,
 * and also as in India: 12,34,567.50. The first group captures the whole part, and the third the decimals.
 */
const FORMS: Record<DecimalMark, RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}(?:([, '’])\d{2,3})*[, '’]\d{3})(?:\.(\d*))?$/,
  ',': /^(\d*|[1-9]\d{0,2}(?:([. '’])\d{3})+)(?:,(\d*))?$/,
};
/** The signs that an amount may have, apart from ISO codes. A won sign that was saved in CP949 is a backslash. */
const SIGN = /^([A-Z]{0,3}\p{Sc}|\\|원|円|元|kr\.?|zł|Rs\.?|Rp|RM|Fr\.?|Kč|Ft|lei)$/iu;

export interface Amount {
  readonly units: bigint;
  /** The currency, if the cell's own sign or code identifies one. */
  readonly currency?: string;
  /** The sign or code beside the number, such as `$`. */
  readonly sign?: string;
}

interface Parts {
  readonly digits: string;
  readonly negative: boolean;
  readonly sign: string;
}

/** Takes apart text such as `-$1,200.00`, `(15.00)`, `15,00- €` or `EUR 7`. Returns undefined if it is no amount. */
function partsOf(cell: string): Parts | undefined {
  const text = textOf(cell).normalize('NFKC').replace(/[−–]/g, '-').replace(/\s+/g, ' ');
  const [, before = '', digits = '', after = ''] =
    /^(\D*?(?:\p{L}\.)?)\s?([.,]?\d(?:[\d.,'’ ]{0,60}\d)?)(\D*)$/u.exec(text) ?? [];
  const around = before + after;
  const sign = around.replace(/[-+() ]/g, '');
  const minus = around.replace(/[^-()]/g, '');
  const signIsKnown = sign === '' || SIGN.test(sign) || currencyOfSign(sign) !== undefined;
  const minusIsWellFormed = ['', '-', '()'].includes(minus);
  if (!digits || !signIsKnown || !minusIsWellFormed) return undefined;
  return { digits, negative: minus !== '', sign };
}

/**
 * Gives the decimal marks under which a cell is a number: one for `1,234.50`, both for `1,234`, and none for `1234`.
 */
export function possibleMarksOf(cell: Cell): DecimalMark[] {
  const digits = typeof cell === 'string' && /[.,．，]/.test(cell) ? partsOf(cell)?.digits : undefined;
  if (!digits || !/[.,]/.test(digits)) return [];
  return (['.', ','] as const).filter((mark) => FORMS[mark].test(digits));
}

/** Reads an amount, or returns undefined for an empty cell. Without a `mark`, a point or comma separates thousands. */
export function amountOf(cell: Cell, mark: DecimalMark | undefined): Amount | undefined {
  if (typeof cell !== 'string') return { units: toUnits(String(cell).replace('-', ''), cell < 0, cell) };
  const text = textOf(cell);
  if (text === '') return undefined;
  // A spreadsheet's accounting format shows zero as a dash.
  const isShortWithoutDigits = /^\P{N}{0,4}$/u.test(text);
  const parts = partsOf(isShortWithoutDigits ? text.replace(/[-–—]/, '0') : text);
  if (!parts) throw new Unreadable(`${quoted(cell)} is no amount`);
  const unusedMark = parts.digits.includes('.') ? ',' : '.';
  const [, whole, , fraction = ''] = FORMS[mark ?? unusedMark].exec(parts.digits) ?? [];
  if (whole === undefined)
    throw new Unreadable(
      `${quoted(cell)} is no amount in its column's form, ${mark === ',' ? '1.234,50' : '1,234.50'}`,
    );
  const units = toUnits(`${whole.replace(/\D/g, '')}.${fraction}`, parts.negative, cell);
  return { units, currency: currencyOfSign(parts.sign), sign: parts.sign || undefined };
}

function toUnits(text: string, negative: boolean, cell: Cell): bigint {
  // Floating point writes 19.99 as 19.990000000000002, which must be rounded. But an amount of a cryptocurrency can
  // really have that many digits, so text is rounded only if it has such a run of zeros or nines.
  const mayBeFloat = typeof cell === 'number' || /\.\d{0,4}(0{8,}|9{8,})\d{1,3}$/.test(text);
  const hasExcessDigits = text.replace(/^[0.]+|\./g, '').length > KEPT_DIGITS;
  const parsed = parseScaled(
    mayBeFloat && hasExcessDigits ? Number(text).toPrecision(KEPT_DIGITS) : text,
    MAX_DECIMALS,
  );
  if ('problem' in parsed) throw new Unreadable(`${quoted(cell)} ${parsed.problem}`);
  return negative ? -parsed.value : parsed.value;
}
