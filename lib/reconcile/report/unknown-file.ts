import { highest } from '../../../lambda/domain/ranking';
import { clip } from '../../../lambda/parsing/text';
import { shellWord } from '../../operator/wording/shell-word';
import { textOf, wordOf } from '../table/cells';
import type { Row, Sheet } from '../table/sheet';
import { type Column, OWN_COLUMNS } from './reports';

const HEADERS_SHOWN = 80;

/**
 * For each column, the words that its header often has, the likeliest first. They are used only to suggest a command.
 */
const GUESSES: readonly (readonly [Column, readonly RegExp[]])[] = [
  ['currency', [/^currency$/, /currency|währung|devise|moneda|valuta|통화/]],
  [
    'refunded',
    [/(amount|total).*refund|refund.*(amount|total)|환불.*액|취소.*액/, /refunded|erstatt|rembours|reembols|환불/],
  ],
  [
    'captured',
    [/^(total|amount|paid|captured)$/, /(?<!sub)total|amount|betrag|summe|montant|importe|금액/, /paid|bezahlt/],
  ],
  ['orderId', [/(payment|transaction|psp).?(id|ref)|거래.?번호/]],
  [
    'reference',
    [/order.?(n|id|#)|bestell.*n(r|umm)|주문.?번호|reference/, /order|number|nummer|commande|pedido|^(id|name|no\.?)$/],
  ],
];

interface UserOptions {
  readonly path: string;
  readonly source?: string;
  readonly currency?: string;
}

/** Writes the error message for a file whose columns were not found. It lists the headers, and suggests a command. */
export function unknownFileMessage(
  sheets: readonly Sheet[],
  userHeaders: ReadonlyMap<Column, string>,
  options: UserOptions,
): string {
  const row = likeliestHeaderRow(sheets);
  const headers = row ? cellsWithLetters(row) : [];
  if (!row || headers.length < 2)
    return 'The file has no row of headers with two columns or more. Export it as CSV or .xlsx, and name its columns with --column.';

  const headersByWord = new Map(headers.map((header) => [wordOf(header), header]));
  const notFound = [...userHeaders.values()].filter((word) => word && !headersByWord.has(word));
  // A header that the user has given takes precedence over a guess.
  const columns = guessColumns(headers);
  for (const [column, word] of userHeaders) {
    const header = headersByWord.get(word);
    if (header !== undefined) columns.set(column, header);
  }
  const keyColumn = columns.has('orderId') && !userHeaders.has('reference') ? 'orderId' : 'reference';
  const shownHeaders = headers.slice(0, HEADERS_SHOWN).map((header) => clip(header, 60));
  return [
    notFound.length > 0
      ? `The file has no column called ${notFound.join(' or ')}. Its headers, on line ${row.line}, are:`
      : `The file is no report that payhook knows, so name its columns. Its headers, on line ${row.line}, are:`,
    `  ${shownHeaders.join(' | ')}`,
    "--column takes orderId (the provider's id of the payment) or reference (your own order number), and any of",
    `${OWN_COLUMNS.filter((column) => column !== 'orderId' && column !== 'reference').join(', ')}. Check that this fits, and try:`,
    `  \`${suggestedCommand(keyColumn, columns, options)}\``,
  ].join('\n');
}

/** The key and `captured` are always in the command, with the placeholder `HEADER` if there is no guess for them. */
function suggestedCommand(keyColumn: Column, columns: ReadonlyMap<Column, string>, options: UserOptions): string {
  const optional = (['refunded', 'currency'] as const).filter((column) => columns.has(column));
  const suggested: Column[] = [keyColumn, 'captured', ...optional];
  const flags = suggested.map(
    (column) => `--column ${shellWord(`${column}=${columns.get(column) ?? 'HEADER'}`, `${column}=HEADER`)}`,
  );
  if (!columns.has('currency')) flags.push(`--currency ${shellWord(options.currency ?? 'CODE', 'CODE')}`);
  if (options.source || keyColumn === 'orderId') flags.push(`--source ${options.source ?? 'SOURCE'}`);
  return `payhook reconcile ${shellWord(options.path, 'FILE')} ${flags.join(' ')}`;
}

/** Prefers the row with the most guessed columns, then the one with the most cells of text, and then the earliest. */
function likeliestHeaderRow(sheets: readonly Sheet[]): Row | undefined {
  const rows = sheets.flatMap(({ head }) => head);
  const ranked = rows.map((row, index) => {
    const texts = cellsWithLetters(row);
    return { row, rank: [guessColumns(texts).size, texts.length, -index] };
  });
  return highest(ranked, ({ rank }) => rank)?.row;
}

function cellsWithLetters({ cells }: Row): string[] {
  return cells.map(textOf).filter((text) => /\p{L}/u.test(text));
}

/** Guesses each column's header. No header is used for two columns, and the header of a date is never used. */
function guessColumns(headers: readonly string[]): Map<Column, string> {
  const guesses = new Map<Column, string>();
  for (const [column, patterns] of GUESSES) {
    const free = headers.filter((header) => ![...guesses.values()].includes(header) && !/date|datum/i.test(header));
    const [header] = patterns.flatMap((pattern) => free.filter((each) => pattern.test(wordOf(each))));
    if (header !== undefined) guesses.set(column, header);
  }
  return guesses;
}
