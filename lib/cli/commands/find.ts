import { type Command, Option } from 'commander';
import { findOrders } from '../../../lambda/aws/orders/order-queries';
import { underSeveralSources } from '../../../lambda/domain/check';
import { type OrderSummary, summarize } from '../../../lambda/domain/summary';
import { knownSources } from '../../operator/stack/sources';
import { UserError } from '../../user-error';
import { orderId } from '../flag-values';
import { ORDER_LAYOUT } from '../layouts';
import { type Format, Listing } from '../listing';
import { open, stackCommand, type TargetOptions, withCsvOptions } from '../options';
import { totalsRows } from '../print-order';
import { counted, escapeForTerminal, print, printJson, printTable } from '../terminal';

interface Options extends TargetOptions, Format {
  readonly summary?: boolean;
}

export function addFind(program: Command): void {
  const command = stackCommand(program, 'find', {
    summary: "Find orders of any source by their id, the shop's own reference or an alias",
    example: 'payhook find SHOP-1001 --summary',
  }).argument('<text>', 'the id, the reference or an alias, exactly', orderId);
  withCsvOptions(command)
    .addOption(
      new Option('--summary', 'only the orders with this reference, and their total').conflicts(['csv', 'excel']),
    )
    .action(find);
}

async function find(text: string, options: Options): Promise<void> {
  const deployment = await open(options);
  const found = options.summary
    ? await findOrders(deployment.orders, text)
    : await findOrders(deployment.orders, text, await knownSources(deployment), { aliases: true });
  if (found.length === 0) {
    const what = options.summary ? 'reference' : 'id, reference or alias';
    throw new UserError(
      `No order in ${deployment.title} has exactly that ${what}. Those from before an upgrade may be found after \`payhook replay --all\`.`,
    );
  }
  const withReference = found.map(({ order }) => order).filter(({ reference }) => reference === text);
  const summary = summarize(text, withReference);
  if (options.summary && options.json) return printJson(summary);
  await new Listing(ORDER_LAYOUT, options).write(found);

  const isTable = !options.json && !options.csv;
  const wantsTotal = options.summary || summary.orders.length > 1;
  if (!isTable || !wantsTotal) return;
  await print(`\nTotal of ${counted(summary.orders.length, 'order')} with the reference ${escapeForTerminal(text)}:`);
  await printTable(totalsRows(summary.totals));
  await printCautions(summary);
}

/** The total adds up everything, so this says where it is more than the shop really has. */
async function printCautions({ reference, orders }: OrderSummary): Promise<void> {
  const tests = orders.filter(({ test }) => test).length;
  if (tests > 0) await print(`Warning: the total includes ${counted(tests, 'test payment')}.`);
  for (const group of underSeveralSources(reference, orders)) {
    const sources = group.map(({ source }) => source).join(' and ');
    await print(escapeForTerminal(`Warning: ${group[0].orderId} is under ${sources}, so one payment may count twice.`));
  }
  await print('To decide whether to ship, use payhook check.');
}
