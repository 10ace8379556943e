import type { Command } from 'commander';
import { orderWithTimeline } from '../../operator/orders/orders';
import { orderId } from '../flag-values';
import type { Format } from '../listing';
import { open, stackCommand, type TargetOptions, warnOfUnknownSource, withCsvOptions } from '../options';
import { printOrder } from '../print-order';

export function addOrder(program: Command): void {
  const command = stackCommand(program, 'order', {
    summary: 'Show one order, with the timeline of events behind its state',
    example: 'payhook order ebp ORD_1',
  });
  withCsvOptions(command)
    .argument('<source>')
    .argument('<id>', "the provider's order id", orderId)
    .action(async (source: string, id: string, options: TargetOptions & Format) => {
      const deployment = await open(options);
      warnOfUnknownSource(deployment, source);
      await printOrder(await orderWithTimeline(deployment, { source, orderId: id }), options);
    });
}
