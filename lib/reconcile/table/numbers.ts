import { MAX_DECIMALS, parseScaled } from '../../../lambda/domain/money';
import { Unreadable } from '../../../lambda/parsing/unreadable';
import { currencyOfSign, KEPT_DIGITS, shown, textOf } from './cells';
import type { Cell } from './sheet';

/** The sign before the decimals. */
export type Mark = '.' | ',';

/** Thousands may be grouped by the other sign, a space or an apostrophe, and also as in India: 12,34,567.50. */
const FORMS: Record<Mark, RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}(?:([, '’])\d{2,3})*[, '’]\d{3})(?:\.(\d*))?$/,
  ',': /^(\d*|[1-9]\d{0,2}(?:([. '’])\d{3})+)(?:,(\d*))?$/,
};
/** What may stand beside an amount, besides an ISO code. A won sign that was saved in CP949 is a backslash. */
const SIGN = /^([A-Z]{0,3}\p{Sc}|\\|원|円|元|kr\.?|zł|Rs\.?|Rp|RM|Fr\.?|Kč|Ft|lei)$/iu;

export interface Amount {
  readonly units: bigint;
  /** Where the cell itself names it. */
  readonly currency?: string;
  /** What stands beside it, such as `$`. */
  readonly sign?: string;
}

interface Parts {
  readonly digits: string;
  readonly negative: boolean;
  readonly sign: string;
}

/** `-$1,200.00`, `(15.00)`, `15,00- €` and `EUR 7`, taken apart. */
function partsOf(cell: string): Parts | undefined {
  const text = textOf(cell).normalize('NFKC').replace(/[−–]/g, '-').replace(/\s+/g, ' ');
  const [, before = '', digits = '', after = ''] =
    /^(\D*?(?:\p{L}\.)?)\s?([.,]?\d(?:[\d.,'’ ]{0,60}\d)?)(\D*)$/u.exec(text) ?? [];
  const around = before + after;
  const sign = around.replace(/[-+() ]/g, '');
  const minus = around.replace(/[^-()]/g, '');
  const known = sign === '' || SIGN.test(sign) || currencyOfSign(sign) !== undefined;
  return digits && known && ['', '-', '()'].includes(minus) ? { digits, negative: minus !== '', sign } : undefined;
}

/** The marks under which a cell is a number: one where it shows its form, and both for `1,234`. None where it has no mark. */
export function marksOf(cell: Cell): Mark[] {
  const digits = typeof cell === 'string' && /[.,．，]/.test(cell) ? partsOf(cell)?.digits : undefined;
  if (!digits || !/[.,]/.test(digits)) return [];
  return (['.', ','] as const).filter((mark) => FORMS[mark].test(digits));
}

/** Undefined for an empty cell. Without a `mark`, a cell with two readings has a separator of thousands. */
export function amountOf(cell: Cell, mark: Mark | undefined): Amount | undefined {
  if (typeof cell !== 'string') return { units: scaled(String(cell).replace('-', ''), cell < 0, cell) };
  const text = textOf(cell);
  if (text === '') return undefined;
  // A spreadsheet's accounting format shows zero as a dash.
  const parts = partsOf(/^\P{N}{0,4}$/u.test(text) ? text.replace(/[-–—]/, '0') : text);
  if (!parts) throw new Unreadable(`${shown(cell)} is no amount`);
  const [, whole, , fraction = ''] = FORMS[mark ?? (parts.digits.includes('.') ? ',' : '.')].exec(parts.digits) ?? [];
  if (whole === undefined)
    throw new Unreadable(`${shown(cell)} is no amount in its column's form, ${mark === ',' ? '1.234,50' : '1,234.50'}`);
  const units = scaled(`${whole.replace(/\D/g, '')}.${fraction}`, parts.negative, cell);
  return { units, currency: currencyOfSign(parts.sign), sign: parts.sign || undefined };
}

function scaled(text: string, negative: boolean, cell: Cell): bigint {
  // 19.990000000000002 is how a binary fraction writes 19.99. A coin's amount can truly have that many digits.
  const noisy = typeof cell === 'number' || /\.\d{0,4}(0{8,}|9{8,})\d{1,3}$/.test(text);
  const long = text.replace(/^[0.]+|\./g, '').length > KEPT_DIGITS;
  const parsed = parseScaled(noisy && long ? Number(text).toPrecision(KEPT_DIGITS) : text, MAX_DECIMALS);
  if ('problem' in parsed) throw new Unreadable(`${shown(cell)} ${parsed.problem}`);
  return negative ? -parsed.value : parsed.value;
}
