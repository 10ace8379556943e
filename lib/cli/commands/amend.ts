import { type Command, Option } from 'commander';
import { getOrder } from '../../../lambda/aws/orders/order-store';
import type { DisputeState } from '../../../lambda/domain/fact';
import { amend } from '../../operator/orders/amend';
import type { AmendmentRequest } from '../../operator/orders/amendment-request';
import { orderWithTimeline } from '../../operator/orders/orders';
import { sourceNamed } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import { UsageError } from '../../user-error';
import { note, orderId } from '../flag-values';
import { author, openToWrite, stackCommand, type TargetOptions } from '../options';
import { printOrder } from '../print-order';
import { say } from '../terminal';

interface Options extends TargetOptions {
  readonly note: string;
  readonly captured?: string;
  readonly refunded?: string;
  readonly currency?: string;
  readonly returned?: string;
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
    .option('--refunded <amount>', 'set the refunded total, in major units')
    .option('--currency <code>', 'with either, where the order has none or several')
    .option('--dispute <id>', "set this dispute's outcome")
    .addOption(new Option('--state <state>', 'with --dispute').choices(['won', 'lost', 'closed']))
    .option('--returned <amount>', 'with --dispute: how much of a lost one came back')
    .option('--reviewed', 'take the present anomalies, or a stale order, out of `orders --attention`')
    .option('--undo <event>', 'withdraw an amendment')
    .action(async (source: string, id: string, options: Options) => {
      const wish = wishOf(options);
      const deployment = await openToWrite(options);
      const key = { source, orderId: id };
      // A removed source keeps its orders.
      if (!(await getOrder(deployment.orders, key)) && !(await knownSources(deployment)).includes(source))
        sourceNamed(deployment, source);
      say(`The amendment is event ${await amend(deployment, key, wish, { by: author(), note: options.note })}.`);
      if (!(await getOrder(deployment.orders, key))) return say('Only a report had made the order, so it is gone.');
      await printOrder(await orderWithTimeline(deployment, key), options);
    });
}

function wishOf({ captured, refunded, currency, dispute, state, returned, reviewed, undo }: Options): AmendmentRequest {
  if ((dispute === undefined) !== ((state ?? returned) === undefined))
    throw new UsageError('--dispute and --state go together, or --dispute and --returned.');
  if (returned !== undefined && (state ?? 'lost') !== 'lost')
    throw new UsageError('--returned is for a dispute that is lost.');
  if (currency !== undefined && (captured ?? refunded) === undefined)
    throw new UsageError('--currency goes with --captured or --refunded.');
  const [wish, another] = [
    captured !== undefined && { captured, currency },
    refunded !== undefined && { refunded, currency },
    dispute !== undefined && { dispute, state, returned },
    reviewed && { reviewed },
    undo !== undefined && { undo },
  ].filter(Boolean);
  if (!wish || another) throw new UsageError('Give one of --captured, --refunded, --dispute, --reviewed and --undo.');
  return wish;
}
