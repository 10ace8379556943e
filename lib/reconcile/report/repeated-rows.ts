import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../../lambda/domain/ranking';
import type { ReportRow } from '../report-row';
import { textOf } from '../table/cells';
import type { DataRow } from './data-rows';

const ROWS_DISAGREE = 'the file has this payment twice, with other values. Keep the newer row';

/**
 * Stripe's Payments export has one row for each charge, but a file joined from overlapping exports has some charges
 * twice. Equal rows count once. Rows that disagree all become unreadable, because nothing shows which of them is the
 * newer.
 */
export function withoutRepeatedPayments(
  rows: readonly ReportRow[],
  dataRows: readonly DataRow[],
  countSkipped: (kind: string) => void,
): ReportRow[] {
  const chargeIds = new Map(dataRows.map(({ line, cells }) => [line, textOf(cells.alias ?? '')]));
  const payments = groupBy(rows, ({ line }) => chargeIds.get(line) || `line ${line}`);
  const kept = payments.flatMap(([first, ...repeats]) => {
    const allAgree = repeats.every((repeat) => isDeepStrictEqual(valuesOf(repeat), valuesOf(first)));
    if (!allAgree) return [first, ...repeats].map((row) => ({ ...row, problem: row.problem ?? ROWS_DISAGREE }));
    for (const _ of repeats) countSkipped('repeated');
    return first;
  });
  return kept.sort((a, b) => a.line - b.line);
}

/** Leaves out where the row is and how it is spelled. */
function valuesOf({ line: _line, rawKey: _rawKey, sign: _sign, ...values }: ReportRow): object {
  return values;
}
