import { orNull, tryRead, Unreadable } from '../../../lambda/parsing/unreadable';
import type { ReportRow, RowKey } from '../report-row';
import { currencyOf, idOf, quoted, textOf, unwrapped, wordOf } from '../table/cells';
import { type Amount, amountOf } from '../table/numbers';
import { type DataRow, type DecimalMarks, hasKey } from './data-rows';
import { type Header, KEY_COLUMNS, quotedHeader } from './find-header';
import { AMOUNT_COLUMNS, type AmountColumn, type MovementKind, type Report, TOTALS } from './reports';

// Spreadsheets write true and false in the user's language.
const TRUE = /^(true|wahr|vrai|verdadero|vero|waar|yes|1)$/;
const FALSE = /^(false|falsch|faux|falso|onwaar|no|0)$/;

/** What is known of the whole file, and is needed to read any of its rows. */
export interface FileLayout {
  readonly header: Header;
  readonly marks: DecimalMarks;
  /** The value of `--currency`, for rows that have no currency of their own. */
  readonly defaultCurrency: string | undefined;
  /** The most cells that a row may have. */
  readonly maxWidth: number;
  /** The file writes a row's last cells even if they are empty, so a row with fewer cells is damaged. */
  readonly keepsTrailingCells: boolean;
}

/** The kind under which the summary counts a skipped row, such as `text` or `Fee`. */
export type SkippedKind = string;

type Money = Omit<ReportRow, 'line'>;

/** Parses a row. Returns the row's kind instead if it has no order's money, and so is skipped. */
export function readRow(row: DataRow, layout: FileLayout): ReportRow | SkippedKind {
  const money = tryRead(() => moneyIn(row, layout));
  if (typeof money === 'string') return money;
  const key = tryRead(() => keyIn(row, layout.header));
  if (key instanceof Unreadable) return { line: row.line, problem: key.reason };
  if (money instanceof Unreadable) return { ...key, problem: money.reason };
  return { ...key, ...money };
}

function keyIn({ line, cells }: DataRow, { positions }: Header): RowKey {
  const source = textOf(cells.source ?? '') || undefined;
  const column = KEY_COLUMNS.find((each) => textOf(cells[each] ?? '') !== '');
  if (!column) throw new Unreadable('it has money, and names no order');
  const id = idOf(cells[column] ?? '');
  const rawKey = unwrapped(cells[column] ?? '');
  const hasOtherSpellings = rawKey !== id || id.includes('\\u');
  const key = { line, source, ...(hasOtherSpellings && { rawKey }) };
  if (column === 'reference') return { ...key, reference: id };

  const reference = orNull(() => idOf(cells.reference ?? '')) || undefined;
  // If a Stripe report has a column for the payment intent and leaves it empty, the charge's id is the order's own.
  const mayBeAlias = column === 'alias' && !positions.has('orderId');
  return { ...key, orderId: id, reference, ...(mayBeAlias && { byAlias: true }) };
}

function moneyIn(row: DataRow, layout: FileLayout): Money | SkippedKind {
  const { report, positions } = layout.header;
  const amountColumns = AMOUNT_COLUMNS.filter((column) => positions.has(column));
  refuseWrongWidth(row, amountColumns, layout);
  // A row with only its first cell is text, such as a line of small print under the table.
  const isText =
    row.usedWidth === 1 && amountColumns.every((column) => textOf(row.cells[column] ?? '') === '') && !hasKey(row);
  if (isText) return 'text';
  return report.movementKinds ? movementIn(row, layout, report.movementKinds) : totalsIn(row, layout);
}

/** Refuses a row with too many or too few cells, because its amounts may be cut off or in the wrong columns. */
function refuseWrongWidth(row: DataRow, amountColumns: readonly AmountColumn[], layout: FileLayout): void {
  const { row: header, sheet } = layout.header;
  const isCsv = sheet.separator !== undefined;
  const isTooWide = row.width > layout.maxWidth || row.usedWidth > header.cells.length;
  if (isCsv && isTooWide)
    throw new Unreadable('it has more cells than the header, so one may have an unquoted separator in it');
  if (row.usedWidth <= 1) return;

  if (hasKey(row) && amountColumns.every((column) => row.cells[column] === undefined))
    throw new Unreadable('it ends before its amounts');
  const headerWidth = header.cells.findLastIndex((cell) => cell !== '') + 1;
  const shortMeansDamaged = row.mayBeDamaged || layout.keepsTrailingCells;
  if (isCsv && row.width < headerWidth && shortMeansDamaged)
    throw new Unreadable('it has fewer cells than the header, so it may be cut off or have a stray quote');
}

function amountIn({ cells }: DataRow, column: AmountColumn, { header, marks }: FileLayout): Amount | undefined {
  const amount = tryRead(() => amountOf(cells[column] ?? '', marks[column]));
  if (amount instanceof Unreadable) throw new Unreadable(`under ${quotedHeader(header, column)}, ${amount.reason}`);
  return amount;
}

/**
 * Gives the row's currency, from its currency column or else `--currency`, and from its amounts' signs. They must
 * agree.
 */
function agreedCurrency(
  inColumn: string | undefined,
  amounts: readonly (Amount | undefined)[],
  { defaultCurrency }: FileLayout,
): string | undefined {
  const mentioned = [inColumn ?? defaultCurrency, ...amounts.map((amount) => amount?.currency)];
  const [currency, another] = new Set(mentioned.filter((each) => each !== undefined));
  if (another) throw new Unreadable(`an amount is in ${another}, and the row in ${currency}`);
  return currency;
}

function totalsIn(row: DataRow, layout: FileLayout): Money | SkippedKind {
  const { report } = layout.header;
  const amounts = TOTALS.map((total) => amountIn(row, total, layout));
  if (!hasKey(row) && !amounts.some((amount) => amount?.units)) return 'without an order';
  const currency = agreedCurrency(currencyOf(row.cells.currency ?? ''), amounts, layout);
  // If a payment was never captured, what Stripe's export shows as refunded is only the release of its hold.
  if (!wasCaptured(row, report)) return { currency, captured: 0n, refunded: 0n };

  const [captured, refunded, disputed] = amounts.map((amount) => amount?.units);
  const chargedBack = report.countsGross ? lostAmountOf(row, disputed) : disputed;
  return { currency, sign: amounts.find((amount) => amount?.sign)?.sign, captured, refunded, chargedBack };
}

/**
 * Stripe's `Disputed Amount` is charged back only if the dispute is lost. Without `Dispute Status` it is not compared.
 */
function lostAmountOf({ cells: { disputeStatus } }: DataRow, disputed: bigint | undefined): bigint | undefined {
  if (disputed === undefined || disputeStatus === undefined) return undefined;
  return wordOf(disputeStatus) === 'lost' ? disputed : 0n;
}

function wasCaptured({ cells }: DataRow, { statuses }: Report): boolean {
  if (!statuses) return true;
  const status = wordOf(cells.status ?? '');
  const isCaptured = wordOf(cells.isCaptured ?? '');
  if (statuses.unpaid.test(status) || FALSE.test(isCaptured)) return false;
  if (statuses.paid.test(status) || TRUE.test(isCaptured)) return true;
  throw new Unreadable(`the status ${quoted(cells.status ?? '')} does not say whether the money was taken`);
}

function movementIn(
  row: DataRow,
  layout: FileLayout,
  kinds: NonNullable<Report['movementKinds']>,
): Money | SkippedKind {
  const { cells } = row;
  const word = wordOf(cells.kind ?? '');
  const kind = Object.hasOwn(kinds, word) ? kinds[word] : undefined;
  if (kind === undefined && movesOrderMoney(row))
    throw new Unreadable(`it moves an order's money, and its kind ${quoted(cells.kind ?? '')} is unknown`);
  if (!kind) return textOf(cells.kind ?? '') || 'text';

  const buyerCurrency = currencyOf(cells.currency ?? '');
  const bookedCurrency = currencyOf(cells.bookedCurrency ?? '');
  const wasConverted = buyerCurrency !== undefined && buyerCurrency !== bookedCurrency;
  const amount = buyerAmountIn(row, kind, wasConverted, layout);
  const { what, effect, isLaterStep } = kind;
  const units = amount ? absolute(amount.units) : null;
  // If a spreadsheet has rounded the id, the row has none, and is matched by its amount.
  const id = orNull(() => idOf(cells.id ?? '')) || null;
  return {
    currency: agreedCurrency(buyerCurrency ?? bookedCurrency, [amount], layout),
    sign: amount?.sign,
    movement: { what, effect, isLaterStep, id, units },
  };
}

/** Checks whether a row has an order's id and a buyer's amount other than zero. */
function movesOrderMoney({ cells }: DataRow): boolean {
  const buyerColumns = ['amount', 'debit', 'credit'] as const;
  const hasBuyerAmount = buyerColumns.some((column) => /[1-9]/.test(String(cells[column] ?? '')));
  return hasBuyerAmount && textOf(cells.orderId ?? '') !== '';
}

/**
 * Gives a movement's amount in the buyer's currency. Returns undefined if the row lacks it, and its kind allows that.
 */
function buyerAmountIn(
  row: DataRow,
  { amountColumns, mayLackAmount }: MovementKind,
  wasConverted: boolean,
  layout: FileLayout,
): Amount | undefined {
  const usableColumns = amountColumns.filter((column) => !(column === 'booked' && wasConverted));
  const amounts = usableColumns.map((column) => amountIn(row, column, layout));
  const nonZero = amounts.find((each) => each?.units);
  // If the kind may lack its amount, a zero is taken for a missing amount.
  const amount = mayLackAmount ? nonZero : (nonZero ?? amounts.find((each) => each !== undefined));
  // In Adyen's settlement details each kind is either a debit or a credit, so a refund that is a credit is refused.
  const isOnWrongSide = (['debit', 'credit'] as const).some(
    (side) => !amountColumns.includes(side) && amountIn(row, side, layout)?.units,
  );
  if (isOnWrongSide || (!amount && !mayLackAmount))
    throw new Unreadable(`the buyer's amount is not where a row of ${quoted(row.cells.kind ?? '')} has it`);
  return amount;
}

function absolute(units: bigint): bigint {
  return units < 0n ? -units : units;
}
