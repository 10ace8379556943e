import { type Command, InvalidArgumentError, Option } from 'commander';
import { since, sourceName } from '../flag-values';
import { stackCommand, withCsvOptions } from '../options';
import type { ReconcileOptions } from '../reconciling';

function currencyCode(text: string): string {
  if (/^[a-z][a-z\d]{2,9}$/i.test(text)) return text.toUpperCase();
  throw new InvalidArgumentError('It must be a code such as EUR.');
}

export function addReconcile(program: Command): void {
  const command = stackCommand(program, 'reconcile', {
    summary: "Hold a provider's report, or your own export, against the orders",
    example: 'payhook reconcile orders.xlsx --column reference=Number --column captured=Total --currency EUR',
  }).argument('<file>', 'CSV or .xlsx; - is stdin');
  withCsvOptions(command)
    .option('--all', 'also list what matches')
    .option('--source <name>', 'where the file names none, and several could be meant', sourceName)
    .option('--since <time>', 'with --until: also list the payments of that period which the file lacks', since)
    .option('--until <time>', 'when the file ends: an order with a later event is `newer`, not `differs`', since)
    .option('--fill', 'record what payhook lacks altogether: missing orders and unknown captured amounts')
    .addOption(new Option('--undo', 'withdraw all that a file of this content has filled').conflicts('fill'))
    .option('--yes', 'do not ask')
    .optionsGroup('Reading the file:')
    .option(
      '--column <name=header>',
      'where orderId, reference, source, currency, captured, refunded or chargedBack is; once for each',
      (text: string, earlier: readonly string[] = []) => [...earlier, text],
    )
    .option('--currency <code>', 'where the file names none', currencyCode)
    .addOption(
      new Option('--decimal <sign>', 'the sign before the decimals, where it is ambiguous').choices(['.', ',']),
    )
    .option('--encoding <name>', 'where it is not UTF-8, UTF-16, Windows-1252 or CP949')
    .option('--sheet <name>', 'where several sheets of a workbook have the columns')
    // The module is loaded only here, because no other command needs the libraries that read tables.
    .action(async (path: string, options: ReconcileOptions) =>
      (await import('../reconciling.js')).reconcile(path, options),
    );
}
