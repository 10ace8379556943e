import type { Command } from 'commander';
import { findOrders } from '../../../lambda/aws/orders/order-queries';
import { knownSources } from '../../operator/sources';
import { UserError } from '../../user-error';
import { orderId } from '../flag-values';
import { ORDER_LAYOUT } from '../layouts';
import { type Format, Listing } from '../listing';
import { open, stackCommand, type TargetOptions, withCsvOptions } from '../options';

export function addFind(program: Command): void {
  const command = stackCommand(program, 'find', {
    summary: "Find orders of any source by their id or by the store's own reference",
    example: 'payhook find SHOP-1001',
  }).argument('<text>', 'the id or the reference, exactly', orderId);
  withCsvOptions(command).action(async (text: string, options: TargetOptions & Format) => {
    const deployment = await open(options);
    const found = await findOrders(deployment.orders, text, await knownSources(deployment));
    if (found.length > 0) return new Listing(ORDER_LAYOUT, options).write(found);
    throw new UserError(
      `No order in ${deployment.title} has exactly that id or reference. Those from before an upgrade may be found after \`payhook replay --all\`.`,
    );
  });
}
