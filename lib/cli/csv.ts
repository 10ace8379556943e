import { escapeForTerminal } from './terminal';

/**
 * This matches text that Excel would turn into a number, a date, a time or a boolean: `007`, `1E5`, `3-4`, `MAR1` or
 * `true`.
 */
const CONVERTED_BY_EXCEL =
  /^(?=.*\d)([\d\s\p{Sc}.,:/%()+-]|e|[ap]m?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?![a-z]))*$|^(true|false)$/iu;
/** A spreadsheet runs a cell as a formula if it starts with one of these signs, in their ASCII or full-width forms. */
const FORMULA_START = /^\s*[=+\-@＝＋－＠]/;
/** A text constant in an Excel formula can have at most this many characters. */
const EXCEL_MAX_TEXT = 255;
/** Excel keeps at most this many digits of a number. */
const EXCEL_MAX_DIGITS = 15;

/** Writes one cell so that a spreadsheet does not run it. With `excel`, the cell also keeps its exact text in Excel. */
export function csvCell(value: string | null, { numeric = false, excel = false } = {}): string {
  const text = escapeForTerminal(value ?? '');
  // Excel shows the formula `="007"` as the text 007. Such a text has no quote in it, so it cannot end the constant.
  if (excel && needsTextFormula(text, numeric)) return quoted(`="${text}"`);
  // A leading apostrophe makes a spreadsheet take the cell for text.
  if (!numeric && FORMULA_START.test(text)) return quoted(`'${text}`);
  return quoted(text);
}

function needsTextFormula(text: string, numeric: boolean): boolean {
  if (numeric) return text.replace(/\D/g, '').length > EXCEL_MAX_DIGITS;
  return text.length <= EXCEL_MAX_TEXT && CONVERTED_BY_EXCEL.test(text);
}

function quoted(text: string): string {
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
