import { type Command, Option } from 'commander';
import { getOrder } from '../../../lambda/aws/orders/order-store';
import type { DisputeState } from '../../../lambda/domain/fact';
import { amend, type Wish } from '../../operator/amend';
import { sourceNamed } from '../../operator/deployment';
import { orderWithTimeline } from '../../operator/orders';
import { knownSources } from '../../operator/sources';
import { UsageError } from '../../user-error';
import { note, orderId } from '../flag-values';
import { author, openToWrite, stackCommand, type TargetOptions } from '../options';
import { printOrder } from '../print-order';
import { say } from '../terminal';

interface Options extends TargetOptions {
  readonly note: string;
  readonly captured?: string;
  readonly currency?: string;
  readonly dispute?: string;
  readonly state?: DisputeState;
  readonly reviewed?: true;
  readonly undo?: string;
}

export function addAmend(program: Command): void {
  stackCommand(program, 'amend', {
    summary: 'Correct an order by hand, overriding what the provider said',
    example: 'payhook amend eximpe ORD_1 --captured 640.00 --note "from the dashboard"',
  })
    .argument('<source>')
    .argument('<id>', "the provider's order id", orderId)
    .requiredOption('--note <text>', 'why; it stays in the timeline', note)
    .option('--captured <amount>', 'set the captured total, in major units')
    .option('--currency <code>', 'with --captured, where the order has none or several')
    .option('--dispute <id>', "set this dispute's outcome")
    .addOption(new Option('--state <state>', 'with --dispute').choices(['won', 'lost', 'closed']))
    .option('--reviewed', 'take the present anomalies out of `orders --attention`')
    .option('--undo <event>', 'withdraw an amendment')
    .action(async (source: string, id: string, options: Options) => {
      const wish = wishOf(options);
      const deployment = await openToWrite(options);
      const key = { source, orderId: id };
      // A removed source keeps its orders.
      if (!(await getOrder(deployment.orders, key)) && !(await knownSources(deployment)).includes(source))
        sourceNamed(deployment, source);
      say(`The amendment is event ${await amend(deployment, key, wish, { by: author(), note: options.note })}.`);
      await printOrder(await orderWithTimeline(deployment, key), options);
    });
}

function wishOf({ captured, currency, dispute, state, reviewed, undo }: Options): Wish {
  if ((dispute === undefined) !== (state === undefined)) throw new UsageError('--dispute and --state go together.');
  if (currency !== undefined && captured === undefined) throw new UsageError('--currency goes with --captured.');
  const [wish, another] = [
    captured !== undefined && { captured, currency },
    dispute !== undefined && state && { dispute, state },
    reviewed && { reviewed },
    undo !== undefined && { undo },
  ].filter(Boolean);
  if (!wish || another) throw new UsageError('Give one of --captured, --dispute, --reviewed and --undo.');
  return wish;
}
