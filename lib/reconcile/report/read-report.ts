import { UsageError } from '../../user-error';
import { type Claim, hasMoney } from '../claim';
import { wordOf } from '../table/cells';
import type { Mark } from '../table/numbers';
import { sheetsOf } from '../table/open-table';
import { dataRowsOf, decideMarks, endsInSum, hasKey } from './data-rows';
import { findHeader } from './find-header';
import { readRow } from './read-row';
import { withoutRepeats } from './repeated-rows';
import { type Column, OWN_COLUMNS, type Report } from './reports';
import { adviceOn } from './unknown-file';

/** What a person has said of the file. */
export interface FileOptions {
  readonly path: string;
  /** Each as `NAME=HEADER`. */
  readonly column?: readonly string[];
  readonly sheet?: string;
  readonly encoding?: string;
  readonly decimal?: Mark;
  readonly currency?: string;
  readonly source?: string;
}

export interface ReadReport {
  readonly report: Report;
  /** How the file was read, as in `utf-8 with commas`. */
  readonly form: string;
  readonly columns: ReadonlySet<Column>;
  readonly claims: readonly Claim[];
  /** How many rows were no order's money, by their kind. */
  readonly passedOver: ReadonlyMap<string, number>;
}

export async function readReport(bytes: Buffer, options: FileOptions): Promise<ReadReport> {
  const named = new Map(options.column?.map(namedColumn));
  const all = await sheetsOf(bytes, options.encoding);
  const sheets = all.filter(({ name = '' }) => options.sheet === undefined || wordOf(name) === wordOf(options.sheet));
  if (sheets.length === 0)
    throw new UsageError(
      `The file has no such sheet. It has ${all.flatMap(({ name }) => name ?? []).join(', ') || 'none'}.`,
    );
  const header = findHeader(sheets, named);
  if (!header) throw new UsageError(adviceOn(sheets, named, options));

  const passedOver = new Map<string, number>();
  const passOver = (kind: string): void => void passedOver.set(kind, (passedOver.get(kind) ?? 0) + 1);
  const data = dataRowsOf(header, passOver);
  const { rows } = data;
  const marks = decideMarks(header, rows, options);
  if (!header.report.kinds && endsInSum(data, marks) && rows.pop()) passOver('totals');
  const full = rows.filter((row) => hasKey(row) && row.filled > 1);
  // Some programs end every row but the header in a separator, and some leave out a row's last cells if they are empty.
  const width = Math.max(
    header.row.cells.length,
    full.reduce((least, row) => Math.min(least, row.width), 1e6),
  );
  const reading = {
    header,
    marks,
    currency: options.currency,
    width,
    padded: full.some((row) => row.filled < row.width),
  };
  let claims: Claim[] = [];
  for (const row of rows) {
    const claim = readRow(row, reading);
    const above = claims.at(-1);
    if (typeof claim === 'string') passOver(claim);
    else if (!hasKey(row) && above?.line === row.line - 1) claims.splice(-1, 1, { ...above, partial: true }, claim);
    else claims.push(claim);
  }
  if (header.report.oneRowEach) claims = withoutRepeats(claims, rows, passOver);
  if (!claims.some((claim) => claim.problem || hasMoney(claim)))
    throw new UsageError(`The file is ${header.report.title}, but it has no row with an order's money.`);
  const columns = new Set(header.places.keys());
  const form = header.report.provider
    ? header.sheet.title
    : `${header.sheet.title}; columns ${[...columns].join(', ')}`;
  return { report: header.report, form, columns, claims: withReturnsPositive(claims), passedOver };
}

function namedColumn(text: string): [Column, string] {
  const [name = '', ...header] = text.split('=');
  const column = OWN_COLUMNS.find((each) => each.toLowerCase() === wordOf(name));
  if (column && header.length > 0) return [column, wordOf(header.join('='))];
  throw new UsageError(`--column takes NAME=HEADER, where NAME is one of ${OWN_COLUMNS.join(', ')}.`);
}

/** Some exports write all that went back as negative. */
function withReturnsPositive(claims: readonly Claim[]): readonly Claim[] {
  return (['refunded', 'chargedBack'] as const).reduce((all, total) => {
    const [above, below] = [1n, -1n].map((sign) => all.some((claim) => sign * (claim[total] ?? 0n) > 0n));
    return below && !above ? all.map((claim) => ({ ...claim, [total]: claim[total] && -claim[total] })) : all;
  }, claims);
}
