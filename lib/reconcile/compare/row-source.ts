// This module decides which source each row belongs to, because an order id is unique only within its source. The
// reports of Adyen and Stripe have no column for the source. A user's own table may have one.
//
// For example, the rows of an Adyen report belong to the stack's one Adyen source. If the stack has two, the user must
// choose one with `--source`.

import type { Deployment } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import { UsageError } from '../../user-error';
import type { ParsedReport } from '../report/read-report';
import type { ReportRow } from '../report-row';

/**
 * Gives the source of the rows that have none of their own. Without `--source`, it returns undefined if the file has a
 * column for the source, or has only references, which are then looked up in all sources.
 */
export async function defaultSourceOf(
  deployment: Deployment,
  { report, columns }: ParsedReport,
  sourceOption: string | undefined,
): Promise<string | undefined> {
  const sources = await knownSources(deployment);
  const providerOf = (name: string): string | undefined => deployment.sources.get(name)?.providerName;
  // A user's own table fits any source. A source that has been removed has no known provider, and fits any report.
  const fitsReport = (name: string): boolean =>
    !report.provider || providerOf(name) === undefined || providerOf(name) === report.provider;

  if (sourceOption !== undefined) {
    if (!sources.includes(sourceOption))
      throw new UsageError(`There is no source of that name. The sources are ${sources.join(', ')}.`);
    if (fitsReport(sourceOption)) return sourceOption;
    throw new UsageError(
      `The file is ${report.title}, and the provider of ${sourceOption} is ${providerOf(sourceOption)}.`,
    );
  }
  const hasProviderIds = columns.has('orderId') || columns.has('alias');
  if (columns.has('source') || !hasProviderIds) return undefined;

  const candidates = [...deployment.sources.keys()].filter(
    (name) => !report.provider || providerOf(name) === report.provider,
  );
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0)
    throw new UsageError(
      `The file is ${report.title}, and the stack has no source of that provider. Name a removed one with --source.`,
    );
  throw new UsageError(
    `The file does not say which source its ids are of. Add --source with one of ${candidates.join(', ')}.`,
  );
}

/** Returns the row with the stack's name for its source, or with a problem if the source is unknown or lacking. */
export function withSource(row: ReportRow, defaultSource: string | undefined, sources: readonly string[]): ReportRow {
  const withProblem = (reason: string): ReportRow => ({ ...row, problem: row.problem ?? reason });
  if (row.source === undefined) {
    if (defaultSource !== undefined) return { ...row, source: defaultSource };
    // A reference needs no source.
    return row.orderId === undefined ? row : withProblem('it names no source. Add --source');
  }
  if (sources.includes(row.source)) return row;
  const lowerCase = row.source.toLowerCase();
  if (sources.includes(lowerCase)) return { ...row, source: lowerCase };
  return withProblem('the stack has no source of that name. If the column means something else, add --column source=');
}
