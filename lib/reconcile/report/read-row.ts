import { orNull, tryRead, Unreadable } from '../../../lambda/parsing/unreadable';
import type { Claim, Subject } from '../claim';
import { currencyOf, idOf, shown, textOf, unwrapped, wordOf } from '../table/cells';
import { type Amount, amountOf } from '../table/numbers';
import { type DataRow, hasKey, type Marks } from './data-rows';
import type { Header } from './find-header';
import { AMOUNT_COLUMNS, type AmountColumn, type Report, TOTALS, type Total } from './reports';

/** As spreadsheets in several languages write them. */
const [TRUE, FALSE] = [/^(true|wahr|vrai|verdadero|vero|waar|yes|1)$/, /^(false|falsch|faux|falso|onwaar|no|0)$/];

export interface Reading {
  readonly header: Header;
  readonly marks: Marks;
  /** For a row that names none. */
  readonly currency: string | undefined;
  /** The most cells that a row may have. */
  readonly width: number;
  /** Whether the file writes a row's last cells also where they are empty. */
  readonly padded: boolean;
}

type Money = Omit<Claim, 'line'>;

/** What the row says, or a word for why it is passed over. */
export function readRow(row: DataRow, reading: Reading): Claim | string {
  const money = tryRead(() => moneyIn(row, reading));
  if (typeof money === 'string') return money;
  const subject = tryRead(() => subjectOf(row, reading.header));
  if (subject instanceof Unreadable) return { line: row.line, problem: subject.reason };
  if (money instanceof Unreadable) return { ...subject, problem: money.reason };
  return { ...subject, ...money };
}

function subjectOf({ line, cells }: DataRow, { places }: Header): Subject {
  const source = textOf(cells.source ?? '') || undefined;
  const column = (['orderId', 'alias', 'reference'] as const).find((each) => textOf(cells[each] ?? '') !== '');
  if (!column) throw new Unreadable('it has money, and names no order');
  const [id, spelt] = [idOf(cells[column] ?? ''), unwrapped(cells[column] ?? '')];
  const subject = { line, source, ...((spelt !== id || id.includes('\\u')) && { spelt }) };
  if (column === 'reference') return { ...subject, reference: id };
  const reference = orNull(() => idOf(cells.reference ?? '')) || undefined;
  // Where a report has a column for the order's id and leaves it empty, the payment has no other id than this.
  return { ...subject, orderId: id, reference, ...(column === 'alias' && !places.has('orderId') && { byAlias: true }) };
}

function moneyIn(row: DataRow, reading: Reading): Money | string {
  const { report, places, row: header, sheet } = reading.header;
  if (sheet.separator && (row.width > reading.width || row.filled > header.cells.length))
    throw new Unreadable('it has more cells than the header, so one may have an unquoted separator in it');
  const columns = AMOUNT_COLUMNS.filter((column) => places.has(column));
  if (row.filled > 1 && hasKey(row) && columns.every((column) => row.cells[column] === undefined))
    throw new Unreadable('it ends before its amounts');
  const named = header.cells.findLastIndex((cell) => cell !== '') + 1;
  if (sheet.separator && row.filled > 1 && row.width < named && (row.rough || reading.padded))
    throw new Unreadable('it has fewer cells than the header, so it may be cut off or have a stray quote');
  // Such as a line of small print under the table.
  if (row.filled === 1 && columns.every((column) => textOf(row.cells[column] ?? '') === '') && !hasKey(row))
    return 'text';
  return report.kinds ? movementIn(row, reading, report.kinds) : totalsIn(row, reading);
}

function amountIn({ cells }: DataRow, column: AmountColumn, { header, marks }: Reading): Amount | undefined {
  const amount = tryRead(() => amountOf(cells[column] ?? '', marks[column]));
  if (!(amount instanceof Unreadable)) return amount;
  throw new Unreadable(`under ${shown(header.row.cells[header.places.get(column) ?? 0] ?? '')}, ${amount.reason}`);
}

/** The one currency that the row's column, its amounts' signs and `--currency` leave. */
function currencyAmong(
  named: string | undefined,
  amounts: readonly (Amount | undefined)[],
  reading: Reading,
): string | undefined {
  const [currency, another] = new Set(
    [named ?? reading.currency, ...amounts.map((amount) => amount?.currency)].flatMap((each) => each ?? []),
  );
  if (another) throw new Unreadable(`an amount is in ${another}, and the row in ${currency}`);
  return currency;
}

function totalsIn(row: DataRow, reading: Reading): Money | string {
  const amounts = TOTALS.map((total) => amountIn(row, total, reading));
  if (!hasKey(row) && !amounts.some((amount) => amount?.units)) return 'without an order';
  const currency = currencyAmong(currencyOf(row.cells.currency ?? ''), amounts, reading);
  const [captured, refunded, chargedBack] = amounts.map((amount) => amount?.units);
  const totals: Partial<Record<Total, bigint>> = { captured, refunded, chargedBack };
  // What goes back of a payment that was not taken is only its hold.
  if (!wasTaken(row, reading.header.report)) return { currency, captured: 0n, refunded: 0n };
  const { disputeStatus } = row.cells;
  if (reading.header.report.gross && chargedBack !== undefined)
    totals.chargedBack = disputeStatus === undefined ? undefined : wordOf(disputeStatus) === 'lost' ? chargedBack : 0n;
  return { currency, sign: amounts.find((amount) => amount?.sign)?.sign, ...totals };
}

function wasTaken({ cells }: DataRow, { statuses }: Report): boolean {
  if (!statuses) return true;
  const [status, flag] = [wordOf(cells.status ?? ''), wordOf(cells.isCaptured ?? '')];
  if (statuses.unpaid.test(status) || FALSE.test(flag)) return false;
  if (statuses.paid.test(status) || TRUE.test(flag)) return true;
  throw new Unreadable(`the status ${shown(cells.status ?? '')} does not say whether the money was taken`);
}

function movementIn(row: DataRow, reading: Reading, kinds: NonNullable<Report['kinds']>): Money | string {
  const { cells } = row;
  const word = wordOf(cells.kind ?? '');
  const kind = Object.hasOwn(kinds, word) ? kinds[word] : undefined;
  if (!kind) {
    const ofBuyer = (['amount', 'debit', 'credit'] as const).some((column) =>
      /[1-9]/.test(String(cells[column] ?? '')),
    );
    if (kind === null || !ofBuyer || textOf(cells.orderId ?? '') === '') return textOf(cells.kind ?? '') || 'text';
    throw new Unreadable(`it moves an order's money, and its kind ${shown(cells.kind ?? '')} is unknown`);
  }
  const [buyers, booked] = [currencyOf(cells.currency ?? ''), currencyOf(cells.bookedCurrency ?? '')];
  const usable = kind.from.filter((column) => column !== 'booked' || (buyers ?? booked) === booked);
  const amounts = usable.map((column) => amountIn(row, column, reading));
  const amount = amounts.find((each) => each?.units) ?? (kind.mayLackAmount ? undefined : amounts.find(Boolean));
  const otherSide = (['debit', 'credit'] as const).some(
    (side) => !kind.from.includes(side) && amountIn(row, side, reading)?.units,
  );
  if (otherSide || (!amount && !kind.mayLackAmount))
    throw new Unreadable(`the buyer's amount is not where a row of ${shown(cells.kind ?? '')} has it`);
  const { what, effect, repeats } = kind;
  const units = amount ? (amount.units < 0n ? -amount.units : amount.units) : null;
  // One that a spreadsheet has rounded is matched by its amount.
  const id = orNull(() => idOf(cells.id ?? '')) || null;
  return {
    currency: currencyAmong(buyers ?? booked, [amount], reading),
    sign: amount?.sign,
    movement: { what, effect, repeats, id, units },
  };
}
