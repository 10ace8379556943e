import { type Command, InvalidArgumentError } from 'commander';
import { availableOf, type CheckQuestion, type OrderCheck } from '../../../lambda/domain/check';
import { formatAmount } from '../../../lambda/domain/money';
import type { Order } from '../../../lambda/domain/order';
import { checkReference, InvalidCheck } from '../../../lambda/shared/check-reference';
import { explainCheck, IGNORED_BECAUSE } from '../../operator/orders/explain-check';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { NegativeAnswer, UsageError } from '../../user-error';
import { reference, since, sourceName } from '../flag-values';
import { shortTime, statusText } from '../layouts';
import { open, stackCommand, type TargetOptions, warnOfUnknownSource } from '../options';
import { escapeForTerminal, print, printJson, printTable } from '../terminal';

interface Options extends TargetOptions {
  readonly due: string;
  readonly currency: string;
  readonly source?: string[];
  readonly since?: string;
  readonly linked?: true;
  readonly test?: true;
}

export function addCheck(program: Command): void {
  stackCommand(program, 'check', {
    summary: 'Say whether one of your orders is paid, so that you may ship it. Exits 0 only if it is covered',
    example: 'payhook check 1002 --due 50.00 --currency EUR',
  })
    .argument('<reference>', 'your own order number, exactly', reference)
    .requiredOption('--due <amount>', 'what the buyer owes, in major units', once)
    .requiredOption('--currency <code>', 'the currency of that amount', once)
    .option('--source <name>', 'count only payments of this source; may be repeated', addSource)
    .option('--since <time>', 'leave out payments from before this time (UTC unless it names a zone), or 7d ago', since)
    .option('--linked', 'count only payments that you have linked to the number')
    .option('--test', 'count test payments too')
    .action(run);
}

/** Commander would take the last of two values, and `--due 900 --due 5` would be covered by 5. */
function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('It may be given only once.');
}

function addSource(name: string, earlier: string[] = []): string[] {
  return [...earlier, sourceName(name)];
}

async function run(text: string, options: Options): Promise<void> {
  const { due, currency, source: sources, since, linked, test } = options;
  const deployment = await open(options);
  for (const name of sources ?? []) warnOfUnknownSource(deployment, name);
  const asked = { due, currency, sources, since, linked, test };
  const { check, question } = await checkReference(deployment.orders, text, asked).catch((error: unknown) => {
    throw error instanceof InvalidCheck ? new UsageError(`--${error.message}.`) : error;
  });

  if (options.json) await printJson(check);
  else {
    await printPayments(check, question);
    for (const line of explainCheck(check, question, deployment.sources.values()))
      await print(escapeForTerminal(withTargetFlags(line, flagsFor(options))));
  }
  if (check.verdict !== 'covered') throw new NegativeAnswer();
}

async function printPayments({ orders, ignored }: OrderCheck, { currency, decimals }: CheckQuestion): Promise<void> {
  if (orders.length + ignored.length === 0) return;
  function availableText(order: Order): string {
    const available = availableOf(order, currency);
    return available === null ? 'unknown' : `${formatAmount(available, decimals)} ${currency}`;
  }
  await printTable([
    ['SOURCE', 'ORDER', 'STATUS', 'PAID', 'AVAILABLE'],
    ...orders.map((order) => [
      order.source,
      order.orderId,
      statusText(order),
      shortTime(order.paidAt),
      availableText(order),
    ]),
    ...ignored.map(({ source, orderId, why }) => [source, orderId, '-', '-', `left out: ${IGNORED_BECAUSE[why]}`]),
  ]);
  await print('');
}
