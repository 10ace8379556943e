import { escapeForTerminal } from './terminal';

/** What Excel would turn into a number, a date, a time or a truth value: `007`, `1E5`, `3-4`, `MAR1` or `true`. */
const CONVERTED =
  /^(?=.*\d)([\d\s\p{Sc}.,:/%()+-]|e|[ap]m?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?![a-z]))*$|^(true|false)$/iu;
/** The longest text that a formula of Excel's can hold, and the most digits that its numbers keep. */
const EXCEL = { text: 255, digits: 15 };

/** A spreadsheet runs a cell that starts with one of these signs, in either width; an apostrophe keeps it text. */
export function csvCell(value: string | null, { numeric = false, excel = false } = {}): string {
  const text = escapeForTerminal(value ?? '');
  const converted = numeric
    ? text.replace(/\D/g, '').length > EXCEL.digits
    : text.length <= EXCEL.text && CONVERTED.test(text);
  // The pattern admits no quote, so nothing can end this constant.
  if (excel && converted) return quoted(`="${text}"`);
  return quoted(numeric ? text : text.replace(/^(?=\s*[=+\-@＝＋－＠])/, "'"));
}

function quoted(text: string): string {
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
