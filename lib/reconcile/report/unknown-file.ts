import { highest } from '../../../lambda/domain/ranking';
import { clip } from '../../../lambda/parsing/text';
import { shellWord } from '../../operator/wording/shell-word';
import { textOf, wordOf } from '../table/cells';
import type { Row, Sheet } from '../table/sheet';
import { type Column, OWN_COLUMNS } from './reports';

const HEADERS_SHOWN = 80;

/** Words that headers often have, the likeliest first. They only shape a suggestion. A header is suggested once. */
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

/** What to say of a file whose columns were not found: its headers, and a command to try. */
export function adviceOn(
  sheets: readonly Sheet[],
  named: ReadonlyMap<Column, string>,
  given: { readonly path: string; readonly source?: string; readonly currency?: string },
): string {
  const rows = sheets.flatMap(({ head }) => head);
  const wordsIn = ({ cells }: Row): string[] => cells.map(textOf).filter((text) => /\p{L}/u.test(text));
  const ranked = rows.map((row, place) => ({ row, rank: [guessesIn(wordsIn(row)).size, wordsIn(row).length, -place] }));
  const row = highest(ranked, ({ rank }) => rank)?.row;
  const headers = row ? wordsIn(row) : [];
  if (!row || headers.length < 2)
    return 'The file has no row of headers with two columns or more. Export it as CSV or .xlsx, and name its columns with --column.';

  const byWord = new Map(headers.map((header) => [wordOf(header), header]));
  const lacking = [...named.values()].filter((header) => header && !byWord.has(header));
  const found = [...named].flatMap(([name, word]) => (byWord.has(word) ? [[name, byWord.get(word)] as const] : []));
  const columns = new Map([...guessesIn(headers), ...found]);
  const key = columns.has('orderId') && !named.has('reference') ? 'orderId' : 'reference';
  const flags = ([key, 'captured', 'refunded', 'currency'] as const)
    .filter((name, place) => place < 2 || columns.has(name))
    .map((name) => `--column ${shellWord(`${name}=${columns.get(name) ?? 'HEADER'}`, `${name}=HEADER`)}`);
  if (!columns.has('currency')) flags.push(`--currency ${shellWord(given.currency ?? 'CODE', 'CODE')}`);
  if (given.source || key === 'orderId') flags.push(`--source ${given.source ?? 'SOURCE'}`);
  return [
    lacking.length > 0
      ? `The file has no column called ${lacking.join(' or ')}. Its headers, on line ${row.line}, are:`
      : `The file is no report that payhook knows, so name its columns. Its headers, on line ${row.line}, are:`,
    `  ${headers
      .slice(0, HEADERS_SHOWN)
      .map((header) => clip(header, 60))
      .join(' | ')}`,
    "--column takes orderId (the provider's id of the payment) or reference (your own order number), and any of",
    `${OWN_COLUMNS.slice(2).join(', ')}. Check that this fits, and try:`,
    `  \`payhook reconcile ${shellWord(given.path, 'FILE')} ${flags.join(' ')}\``,
  ].join('\n');
}

function guessesIn(headers: readonly string[]): Map<Column, string> {
  const guesses = new Map<Column, string>();
  for (const [column, patterns] of GUESSES) {
    const free = headers.filter((header) => ![...guesses.values()].includes(header) && !/date|datum/i.test(header));
    const [header] = patterns.flatMap((pattern) => free.filter((each) => pattern.test(wordOf(each))));
    if (header !== undefined) guesses.set(column, header);
  }
  return guesses;
}
