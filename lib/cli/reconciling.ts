import { basename } from 'node:path';
import { keyText } from '../../lambda/domain/order';
import { sortedBy } from '../../lambda/domain/ranking';
import type { Deployment } from '../operator/stack/deployment';
import { flagsFor } from '../operator/wording/hints';
import { type CompareOptions, type Comparison, compare } from '../reconcile/compare/compare';
import { digestOf, type Filler, fill, fillsOf, withdraw } from '../reconcile/fill';
import { type FileOptions, type ReadReport, readReport } from '../reconcile/report/read-report';
import { readTableFile } from '../reconcile/table/open-table';
import { UsageError, UserError } from '../user-error';
import type { Format } from './listing';
import { author, open, openToWrite, type TargetOptions } from './options';
import { inWords, printFindings, saySummary } from './print-findings';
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
  const filler = { by: author(), name, digest: digestOf(bytes), onProgress: drawProgress };
  if (options.undo) return undo(await openToWrite(options), filler, options);

  const read = await readReport(bytes, { ...options, path });
  if (options.fill) requireFillable(read);
  const deployment = await (options.fill ? openToWrite : open)(options);
  const compared = (): Promise<Comparison> =>
    compare(deployment, read, { ...options, onProgress: drawProgress }).finally(clearProgress);
  let comparison = await compared();
  if (options.fill && (await fillGaps(deployment, comparison, filler, options))) comparison = await compared();

  await printFindings(comparison.findings, options, flagsFor(options));
  saySummary(read, comparison, options);
  const left = comparison.findings.filter(({ result }) => result !== 'matched' && result !== 'newer');
  if (left.length > 0) throw new UserError(`The file and the orders disagree in ${counted(left.length, 'line')}.`);
}

function requireFillable({ report, columns }: ReadReport): void {
  if (report.kinds)
    throw new UsageError(`--fill takes totals, and ${report.title} has movements, which cover only a slice of time.`);
  if (!columns.has('orderId') && !columns.has('alias'))
    throw new UsageError(
      "--fill needs the provider's id of each payment. Name its column with --column orderId=HEADER.",
    );
}

function heardBy({ outbox }: Deployment, count: number): string {
  return outbox
    ? `Your store will hear of ${counted(count, 'order')}.`
    : `It changes ${counted(count, 'order')}. No store is notified.`;
}

/** False where there was nothing to fill. */
async function fillGaps(
  deployment: Deployment,
  { findings }: Comparison,
  filler: Filler,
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
    `--fill records ${counted(missing, 'missing order')} and ${counted(gaps.length - missing, 'unknown amount')}. ${heardBy(deployment, orders)}`,
  );
  const lines = gaps.filter(({ chargedBack }) => chargedBack).map(({ line }) => line);
  if (lines.length > 0)
    say(
      `Warning: it cannot record a chargeback, so the net of ${counted(lines.length, 'order')} will be too high, first on line ${lines[0]}.`,
    );
  const shown = findings.filter(({ gap }) => gap);
  // Those that payhook has in another place come first, since they may become second orders.
  const some = sortedBy(shown, ({ reason }) => [Number(reason === null)]).slice(0, GAPS_SHOWN);
  if (!yes)
    say(...some.map((finding) => `  line ${finding.line}, ${finding.source} ${finding.orderId}: ${inWords(finding)}`));
  if (!yes && !(process.stdin.isTTY && (await confirm('Record them?'))))
    throw new UserError('Nothing was recorded. Pass --yes to record them.');
  const made = await fill(deployment, gaps, filler).finally(clearProgress);
  if (made < orders)
    say(`Left out ${counted(orders - made, 'order')} that payhook has by now, or has under another id.`);
  if (made > 0) say(`Filled ${counted(made, 'order')}. Keep the file: --undo with it withdraws them all.`);
  return true;
}

async function undo(deployment: Deployment, filler: Filler, { yes }: ReconcileOptions): Promise<void> {
  const fills = await fillsOf(deployment, filler.digest);
  if (fills.length === 0) return say('Nothing stands that a file of exactly this content has filled.');
  say(`--undo withdraws ${counted(fills.length, 'amendment')}. ${heardBy(deployment, fills.length)}`);
  if (!yes && process.stdin.isTTY && !(await confirm('Withdraw them?'))) throw new UserError('Nothing was withdrawn.');
  say(`Withdrew ${counted(await withdraw(deployment, fills, filler).finally(clearProgress), 'amendment')}.`);
}
