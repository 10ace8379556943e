import { clip } from '../../lambda/parsing/text';
import { shellWord } from '../operator/wording/shell-word';
import type { CompareOptions, Comparison } from '../reconcile/compare/compare';
import { type Finding, type Line, RESULTS } from '../reconcile/finding';
import type { ReadReport } from '../reconcile/report/read-report';
import { type Format, type Layout, Listing } from './listing';
import { aligned, counted, print, say } from './terminal';

const FIELDS: (keyof Line)[] = [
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
const WORDS = { captured: 'captured', refunded: 'refunded', chargedBack: 'charged back' };
const KINDS_SHOWN = 12;

export function inWords({ result, what, file, payhook, reason }: Finding): string {
  if (!what) return reason ?? '';
  const sum = (amount: string | null): string => `${amount ?? 'an unknown amount'} ${WORDS[what]}`;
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
    WHAT: inWords,
  },
  ifAny: ['SOURCE', 'ORDER', 'REFERENCE', 'CURRENCY', 'WHAT'],
  csvHeader: FIELDS,
  numeric: ['line', 'file', 'payhook'],
  csv: (finding) => [FIELDS.map((name) => finding[name]?.toString() ?? null)],
};

/** `target` has the flags that address the same stack. */
export async function printFindings(findings: readonly Finding[], format: Format, target: string): Promise<void> {
  await new Listing(LAYOUT, format).write(findings);
  if (format.json || format.csv) return;
  const commands = findings.flatMap(({ result, line, fix, orderId, reference }) => {
    if (result !== 'differs') return [];
    const look = `find ${shellWord(orderId ?? reference ?? '', 'ORDER')}`;
    const amend = fix && `amend ${fix.source} ${shellWord(fix.orderId, 'ORDER_ID')} ${fix.flags} --note WHY`;
    return [[`  line ${line}:`, `payhook ${amend ?? look}${target}`]];
  });
  if (commands.length > 0)
    await print(
      ['', 'Where the file is right, amend the order. Where no amendment fits, look at it:', ...aligned(commands)].join(
        '\n',
      ),
    );
}

export function saySummary(
  { report, form, passedOver }: ReadReport,
  { counts, findings }: Comparison,
  { since, until, fill }: Pick<CompareOptions, 'since' | 'until'> & { readonly fill?: boolean },
): void {
  const rows = [...counts].map(([key, count]) => [...key.split(' '), String(count)]);
  const inOrder = RESULTS.flatMap((wanted) => rows.filter(([result]) => result === wanted).sort());
  say('', `Read as ${report.title} (${form}).`, ...aligned(inOrder).map((line) => `  ${line}`));
  const passed = [...passedOver.values()].reduce((sum, count) => sum + count, 0);
  const kinds = [...passedOver].slice(0, KINDS_SHOWN).map(([kind, count]) => `${count} ${clip(kind, 40)}`);
  if (passed > 0) say(`Passed over ${counted(passed, 'row')} with no money to compare: ${kinds.join(', ')}.`);
  if (since !== undefined)
    say(
      report.kinds
        ? 'A report of movements cannot show what it lacks, so --since was not used.'
        : `The period is ${since} to ${until}.`,
    );

  const missing = findings.filter(({ result }) => result === 'missing');
  const gaps = findings.filter(({ gap }) => gap).length;
  const misnamed = missing.some(({ reason }) => reason);
  if (misnamed) say('payhook has some missing ids in another place, so first check the columns and the source.');
  if (gaps > 0 && !fill) say(`Add --fill to record ${counted(gaps, 'line')} of these, which payhook lacks altogether.`);
  if (!misnamed && missing.some(({ gap }) => !gap))
    say(
      "For a missing order use payhook catch-up at Stripe and Paddle, or else --fill with a table that has the provider's id",
      'of each payment, its currency and its totals. Orders from before an upgrade are found by a reference or a charge after a replay.',
    );
}
