import { clip } from '../../lambda/parsing/text';
import { shellWord } from '../operator/wording/shell-word';
import type { CompareOptions, Comparison } from '../reconcile/compare/compare';
import { type Finding, type OutputLine, RESULTS } from '../reconcile/finding';
import type { ParsedReport } from '../reconcile/report/read-report';
import { type Format, type Layout, Listing } from './listing';
import { aligned, counted, print, say } from './terminal';

const FIELDS: (keyof OutputLine)[] = [
  'result',
  'line',
  'source',
  'orderId',
  'reference',
  'currency',
  'what',
  'file',
  'payhook',
  'reason',
];
const TOTAL_NAMES = { captured: 'captured', refunded: 'refunded', chargedBack: 'charged back' };
const KINDS_SHOWN = 12;

/** Describes a finding in words, for the table's `WHAT` column and the question that `--fill` asks. */
export function describeFinding({ result, what, file, payhook, reason }: Finding): string {
  if (!what) return reason ?? '';
  const sum = (amount: string | null): string => `${amount ?? 'an unknown amount'} ${TOTAL_NAMES[what]}`;
  if (result === 'missing')
    return `the file has ${sum(file)}, and payhook has no such order${reason ? `: ${reason}` : ''}`;
  if (result === 'extra') return `payhook has ${sum(payhook)}, and the file has no row for it`;
  const difference = reason ?? `the file has ${sum(file)}, and payhook ${payhook ?? 'an unknown amount'}`;
  return result === 'newer' ? `${difference}, but the order has changed since` : difference;
}

const LAYOUT: Layout<Finding> = {
  json: (finding) => Object.fromEntries(FIELDS.map((name) => [name, finding[name]])),
  table: {
    LINE: ({ line }) => String(line ?? '-'),
    RESULT: ({ result }) => result,
    SOURCE: ({ source }) => source ?? '-',
    ORDER: ({ orderId }) => orderId ?? '-',
    REFERENCE: ({ reference }) => reference ?? '-',
    CURRENCY: ({ currency }) => currency ?? '-',
    WHAT: describeFinding,
  },
  ifAny: ['SOURCE', 'ORDER', 'REFERENCE', 'CURRENCY', 'WHAT'],
  csvHeader: FIELDS,
  numeric: ['line', 'file', 'payhook'],
  csv: (finding) => [FIELDS.map((name) => finding[name]?.toString() ?? null)],
};

/**
 * Prints the findings. Under a table it suggests a command for each difference, with `stackFlags` to address the stack.
 */
export async function printFindings(findings: readonly Finding[], format: Format, stackFlags: string): Promise<void> {
  await new Listing(LAYOUT, format).write(findings);
  if (format.json || format.csv) return;
  const commands = findings.flatMap(({ result, line, fix, orderId, reference }) => {
    if (result !== 'differs') return [];
    const find = `find ${shellWord(orderId ?? reference ?? '', 'ORDER')}`;
    const amend = fix && `amend ${fix.source} ${shellWord(fix.orderId, 'ORDER_ID')} ${fix.flags} --note WHY`;
    return [[`  line ${line}:`, `payhook ${amend ?? find}${stackFlags}`]];
  });
  if (commands.length > 0)
    await print(
      ['', 'Where the file is right, amend the order. Where no amendment fits, look at it:', ...aligned(commands)].join(
        '\n',
      ),
    );
}

/** Writes to stderr how the file was read, the count of each result, and advice on what to do next. */
export function saySummary(
  { report, readAs, skipped }: ParsedReport,
  { counts, findings }: Comparison,
  { since, until, fill }: Pick<CompareOptions, 'since' | 'until'> & { readonly fill?: boolean },
): void {
  const rows = [...counts].map(([key, count]) => [...key.split(' '), String(count)]);
  const inOrder = RESULTS.flatMap((wanted) => rows.filter(([result]) => result === wanted).sort());
  say('', `Read as ${report.title} (${readAs}).`, ...aligned(inOrder).map((line) => `  ${line}`));
  const skippedRows = [...skipped.values()].reduce((sum, count) => sum + count, 0);
  const kinds = [...skipped].slice(0, KINDS_SHOWN).map(([kind, count]) => `${count} ${clip(kind, 40)}`);
  if (skippedRows > 0) say(`Passed over ${counted(skippedRows, 'row')} with no money to compare: ${kinds.join(', ')}.`);
  if (since !== undefined)
    say(
      report.movementKinds
        ? 'A report of movements cannot show what it lacks, so --since was not used.'
        : `The period is ${since} to ${until}.`,
    );

  const missing = findings.filter(({ result }) => result === 'missing');
  const gaps = findings.filter(({ gap }) => gap).length;
  const someIdsAreElsewhere = missing.some(({ reason }) => reason);
  if (someIdsAreElsewhere)
    say('payhook has some missing ids in another place, so first check the columns and the source.');
  if (gaps > 0 && !fill) say(`Add --fill to record ${counted(gaps, 'line')} of these, which payhook lacks altogether.`);
  if (!someIdsAreElsewhere && missing.some(({ gap }) => !gap))
    say(
      "For a missing order use payhook catch-up at Stripe and Paddle, or else --fill with a table that has the provider's id",
      'of each payment, its currency and its totals. Orders from before an upgrade are found by a reference or a charge after a replay.',
    );
}
