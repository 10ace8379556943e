import { type Command, Option } from 'commander';
import { newestOrders, type OrderFilter } from '../../../lambda/aws/orders/order-queries';
import { ORDER_STATUSES } from '../../../lambda/domain/order';
import { firstPage, KIND_LABELS, needingAttention } from '../../operator/orders/attention';
import { since } from '../flag-values';
import { ATTENTION_LAYOUT, ORDER_LAYOUT } from '../layouts';
import { Listing } from '../listing';
import { type ListOptions, limitOf, open, stackCommand, warnOfUnknownSource, withListOptions } from '../options';
import { say } from '../terminal';

export function addOrders(program: Command): void {
  const command = stackCommand(program, 'orders', {
    summary: 'List orders, last changed first',
    example: 'payhook orders --status disputed --all --csv',
  })
    .option('--source <name>', 'of this source')
    .addOption(new Option('--status <status>', 'with this status').choices(ORDER_STATUSES))
    .option(
      '--since <time>',
      'last changed since a time (UTC unless it names a zone), or in the last 30m, 12h, 7d…',
      since,
    )
    .option('--attention', 'with an open dispute, an anomaly that nobody has reviewed, or stuck for long');
  withListOptions(command).action(async (options: ListOptions & OrderFilter & { attention?: boolean }) => {
    const deployment = await open(options);
    warnOfUnknownSource(deployment, options.source);
    const { orders } = deployment;
    const limit = limitOf(options);
    if (!options.attention)
      return new Listing(ORDER_LAYOUT, options).writeUpTo(newestOrders(orders, options, limit + 1), limit, 'orders');
    const { rows, more } = firstPage(await needingAttention(orders, options, limit + 1), limit);
    await new Listing(ATTENTION_LAYOUT, options).write(rows);
    if (rows.length === 0) say('No orders found.');
    say(...more.map((kind) => `There are more ${KIND_LABELS[kind]} than these. Use --limit or --all.`));
  });
}
