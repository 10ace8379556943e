import { basename } from 'node:path';
import { keyText } from '../../lambda/domain/order';
import { sortedBy } from '../../lambda/domain/ranking';
import type { Deployment } from '../operator/stack/deployment';
import { flagsFor } from '../operator/wording/hints';
import { type CompareOptions, type Comparison, compare } from '../reconcile/compare/compare';
import { digestOf, type FillContext, fill, fillsOf, withdraw } from '../reconcile/fill';
import type { Finding } from '../reconcile/finding';
import { type FileOptions, type ParsedReport, readReport } from '../reconcile/report/read-report';
import { readTableFile } from '../reconcile/table/open-table';
import { UsageError, UserError } from '../user-error';
import type { Format } from './listing';
import { author, open, openToWrite, type TargetOptions } from './options';
import { describeFinding, printFindings, saySummary } from './print-findings';
import { confirm } from './prompts';
import { clearProgress, counted, drawProgress, say } from './terminal';

const GAPS_SHOWN = 10;

export interface ReconcileOptions
  extends TargetOptions,
    Format,
    Omit<FileOptions, 'path'>,
    Omit<CompareOptions, 'onProgress'> {
  readonly fill?: boolean;
  readonly undo?: boolean;
  readonly yes?: boolean;
}

export async function reconcile(path: string, options: ReconcileOptions): Promise<void> {
  const { since, until } = options;
  if (since !== undefined && (until ?? '') < since) throw new UsageError('--since needs a later --until.');
  const bytes = await readTableFile(path);
  const name = path === '-' ? 'standard input' : basename(path).toWellFormed();
  const context = { by: author(), name, digest: digestOf(bytes), onProgress: drawProgress };
  if (options.undo) return undo(await openToWrite(options), context, options);

  const parsed = await readReport(bytes, { ...options, path });
  if (options.fill) requireFillable(parsed);
  const deployment = options.fill ? await openToWrite(options) : await open(options);
  const runComparison = (): Promise<Comparison> =>
    compare(deployment, parsed, { ...options, onProgress: drawProgress }).finally(clearProgress);
  let comparison = await runComparison();
  if (options.fill) {
    const hadGaps = await fillGaps(deployment, comparison, context, options);
    // The output and the exit code show what is left after the fill.
    if (hadGaps) comparison = await runComparison();
  }

  await printFindings(comparison.findings, options, flagsFor(options));
  saySummary(parsed, comparison, options);
  const disagreements = comparison.findings.filter(({ result }) => result !== 'matched' && result !== 'newer').length;
  if (disagreements > 0) throw new UserError(`The file and the orders disagree in ${counted(disagreements, 'line')}.`);
}

function requireFillable({ report, columns }: ParsedReport): void {
  if (report.movementKinds)
    throw new UsageError(`--fill takes totals, and ${report.title} has movements, which cover only a slice of time.`);
  if (!columns.has('orderId') && !columns.has('alias'))
    throw new UsageError(
      "--fill needs the provider's id of each payment. Name its column with --column orderId=HEADER.",
    );
}

/** Says how many orders will change, and whether the store will be notified of them. */
function describeEffect({ outbox }: Deployment, count: number): string {
  return outbox
    ? `Your store will hear of ${counted(count, 'order')}.`
    : `It changes ${counted(count, 'order')}. No store is notified.`;
}

/** Says what `--fill` would record, asks the user, and records it. Returns false if there was nothing to fill. */
async function fillGaps(
  deployment: Deployment,
  { findings }: Comparison,
  context: FillContext,
  { yes }: ReconcileOptions,
): Promise<boolean> {
  const gaps = findings.flatMap(({ gap }) => gap ?? []);
  if (gaps.length === 0) {
    say('There is nothing that --fill can record.');
    return false;
  }
  const missing = gaps.filter((gap) => gap.missing).length;
  const orders = new Set(gaps.map(keyText)).size;
  say(
    `--fill records ${counted(missing, 'missing order')} and ${counted(gaps.length - missing, 'unknown amount')}. ${describeEffect(deployment, orders)}`,
  );
  const chargebackLines = gaps.filter(({ chargedBack }) => chargedBack).map(({ line }) => line);
  if (chargebackLines.length > 0)
    say(
      `Warning: it cannot record a chargeback, so the net of ${counted(chargebackLines.length, 'order')} will be too high, first on line ${chargebackLines[0]}.`,
    );
  if (!yes) await confirmFill(findings.filter(({ gap }) => gap));

  const made = await fill(deployment, gaps, context).finally(clearProgress);
  if (made < orders)
    say(`Left out ${counted(orders - made, 'order')} that payhook has by now, or has under another id.`);
  if (made > 0) say(`Filled ${counted(made, 'order')}. Keep the file: --undo with it withdraws them all.`);
  return true;
}

/** Shows some of the gaps, and throws unless the user confirms them at a terminal. */
async function confirmFill(findings: readonly Finding[]): Promise<void> {
  // A finding has a reason if payhook has its id in another place. Those come first, since they may become second
  // orders.
  const shown = sortedBy(findings, ({ reason }) => [reason === null ? 1 : 0]).slice(0, GAPS_SHOWN);
  say(
    ...shown.map(
      (finding) => `  line ${finding.line}, ${finding.source} ${finding.orderId}: ${describeFinding(finding)}`,
    ),
  );
  const confirmed = process.stdin.isTTY && (await confirm('Record them?'));
  if (!confirmed) throw new UserError('Nothing was recorded. Pass --yes to record them.');
}

async function undo(deployment: Deployment, context: FillContext, { yes }: ReconcileOptions): Promise<void> {
  const fills = await fillsOf(deployment, context.digest);
  if (fills.length === 0) return say('No fill from a file of exactly this content is in force.');
  say(`--undo withdraws ${counted(fills.length, 'amendment')}. ${describeEffect(deployment, fills.length)}`);
  const shouldAsk = !yes && process.stdin.isTTY;
  if (shouldAsk && !(await confirm('Withdraw them?'))) throw new UserError('Nothing was withdrawn.');
  const withdrawn = await withdraw(deployment, fills, context).finally(clearProgress);
  say(`Withdrew ${counted(withdrawn, 'amendment')}.`);
}
