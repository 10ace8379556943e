import { type Command, Option } from 'commander';
import { getOrder } from '../../../lambda/aws/orders/order-store';
import type { DisputeState } from '../../../lambda/domain/fact';
import { amend } from '../../operator/orders/amend';
import type { AmendmentRequest } from '../../operator/orders/amendment-request';
import { orderWithTimeline } from '../../operator/orders/orders';
import { sourceNamed } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import { UsageError } from '../../user-error';
import { note, orderId, reference } from '../flag-values';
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
  readonly reference?: string;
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
    .option('--reference <number>', 'link the payment to this order number of yours', reference)
    .option('--reviewed', 'take the present anomalies, or a stale order, out of `orders --attention`')
    .option('--undo <event>', 'withdraw an amendment')
    .action(run);
}

async function run(source: string, id: string, options: Options): Promise<void> {
  const request = requestOf(options);
  const deployment = await openToWrite(options);
  const key = { source, orderId: id };
  // A removed source keeps its orders, so a source is refused only if the stack has never had it.
  const orderBefore = await getOrder(deployment.orders, key);
  const isKnownSource = Boolean(orderBefore) || (await knownSources(deployment)).includes(source);
  // This call throws the usual error, which lists the configured sources.
  if (!isKnownSource) sourceNamed(deployment, source);

  const eventId = await amend(deployment, key, request, { by: author(), note: options.note });
  say(`The amendment is event ${eventId}.`);
  const orderAfter = await getOrder(deployment.orders, key);
  if (!orderAfter) return say('Only a report had made the order, so it is gone.');
  const earlierReference = orderBefore?.reference ?? null;
  if (earlierReference !== null && earlierReference !== orderAfter.reference)
    say(
      `Warning: the payment had the reference ${earlierReference}. If you have shipped that order, it is now unpaid.`,
    );
  await printOrder(await orderWithTimeline(deployment, key), options);
}

function requestOf(options: Options): AmendmentRequest {
  const { captured, refunded, currency, dispute, state, returned, reference, reviewed, undo } = options;
  const hasDispute = dispute !== undefined;
  const hasOutcome = state !== undefined || returned !== undefined;
  if (hasDispute !== hasOutcome)
    throw new UsageError('--dispute and --state go together, or --dispute and --returned.');
  if (returned !== undefined && state !== undefined && state !== 'lost')
    throw new UsageError('--returned is for a dispute that is lost.');
  const hasTotal = captured !== undefined || refunded !== undefined;
  if (currency !== undefined && !hasTotal) throw new UsageError('--currency goes with --captured or --refunded.');

  const requests: AmendmentRequest[] = [];
  if (captured !== undefined) requests.push({ captured, currency });
  if (refunded !== undefined) requests.push({ refunded, currency });
  if (dispute !== undefined) requests.push({ dispute, state, returned });
  if (reference !== undefined) requests.push({ reference });
  if (reviewed) requests.push({ reviewed });
  if (undo !== undefined) requests.push({ undo });
  const [request] = requests;
  if (!request || requests.length > 1)
    throw new UsageError(
      'Give one of --captured, --refunded, --dispute, --reference, --reviewed and --undo. For several changes, run the command once for each.',
    );
  return request;
}
