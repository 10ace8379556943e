import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../../lambda/domain/ranking';
import type { Claim } from '../claim';
import { textOf } from '../table/cells';
import type { DataRow } from './data-rows';

const DISAGREE = 'the file has this payment twice, with other values. Keep the newer row';

/** Of a report with one row for each payment. Where a payment's rows disagree, nobody can tell which is the newer. */
export function withoutRepeats(
  claims: readonly Claim[],
  rows: readonly DataRow[],
  passOver: (kind: string) => void,
): Claim[] {
  const ids = new Map(rows.map(({ line, cells }) => [line, textOf(cells.alias ?? '')]));
  const said = ({ line: _, spelt: __, sign: ___, ...claim }: Claim): object => claim;
  const once = groupBy(claims, ({ line }) => ids.get(line) || `line ${line}`).flatMap(([first, ...repeats]) => {
    if (!repeats.every((repeat) => isDeepStrictEqual(said(repeat), said(first))))
      return [first, ...repeats].map((claim) => ({ ...claim, problem: claim.problem ?? DISAGREE }));
    for (const _ of repeats) passOver('repeated');
    return first;
  });
  return once.sort((a, b) => a.line - b.line);
}
