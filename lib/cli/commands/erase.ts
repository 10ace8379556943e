import type { Command } from 'commander';
import type { OrderKey } from '../../../lambda/domain/order';
import { type Erasable, erase, planErasure } from '../../operator/erase/erase';
import type { HeldCopy } from '../../operator/erase/held-copies';
import { UsageError, UserError } from '../../user-error';
import { orderId, sourceName } from '../flag-values';
import { shortTime, someOf } from '../layouts';
import { type Layout, Listing } from '../listing';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { confirm } from '../prompts';
import { counted, say } from '../terminal';

interface Options extends TargetOptions {
  readonly source?: string;
  readonly order?: string;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

const LAYOUT: Layout<Erasable> = {
  json: (row) => row,
  table: {
    RECEIVED: ({ receivedAt }) => shortTime(receivedAt),
    ID: ({ id }) => id,
    TYPE: ({ type }) => type ?? '-',
    ORDERS: ({ orderIds }) => someOf(orderIds),
    BODY: ({ erasedAt }) => (erasedAt ? 'erased already' : 'to be erased'),
  },
};

export function addErase(program: Command): void {
  stackCommand(program, 'erase [events...]', {
    summary: "Erase events' bodies for good, with every copy that can be removed. Their money still counts",
    example: 'payhook erase --source ebp --order ORD_1 --dry-run',
  })
    .option('--source <name>', 'with --order', sourceName)
    .option('--order <id>', 'every event that names this order', orderId)
    .option('--dry-run', 'show what would be erased, and change nothing')
    .option('--yes', 'do not ask')
    .action(run);
}

async function run(ids: readonly string[], options: Options): Promise<void> {
  const target = targetOf(ids, options);
  const deployment = await openToWrite(options);
  const plan = await planErasure(deployment, target);
  if (plan.events.length === 0 && plan.held.length === 0)
    throw new UserError(
      `Nothing in ${deployment.title} names that order of ${options.source}. Ids are matched exactly.`,
    );

  await new Listing(LAYOUT, options).write(plan.events);
  const withBody = plan.events.filter(({ erasedAt }) => !erasedAt);
  const uncounted = plan.held.filter(({ isInLog }) => !isInLog);
  say(...withBody.flatMap(warningsAboutEvent));
  say(...uncounted.map((copy) => warningAboutHeld(copy, deployment.sources.has(copy.source))));

  const what = `${counted(withBody.length, 'body', 'bodies')} and ${counted(plan.held.length, 'held delivery', 'held deliveries')}`;
  if (options.dryRun) return say(`Dry run: this would erase ${what}.`);
  const confirmed = options.yes || (process.stdin.isTTY && (await confirm(`Erase ${what}? It cannot be undone.`)));
  if (!confirmed) throw new UserError(`Nothing was erased. Pass --yes to erase ${what}. It cannot be undone.`);

  const letters = await erase(deployment, plan);
  say(
    `Erased ${what}, and cleared ${counted(letters, 'dead letter')}. Point-in-time recovery keeps a copy for up to 35 days.`,
  );
}

function targetOf(ids: readonly string[], { source, order }: Options): readonly string[] | OrderKey {
  if (ids.length > 0 && source === undefined && order === undefined) return ids;
  if (ids.length === 0 && source !== undefined && order !== undefined) return { source, orderId: order };
  throw new UsageError('Give either event ids, or both --source and --order.');
}

function warningsAboutEvent(event: Erasable): string[] {
  const { id, otherOrderIds, owed: notificationPending, outdated, status, dismissal, origin } = event;
  const warnings: string[] = [];
  if (otherOrderIds.length > 0)
    warnings.push(`also names other orders (${someOf(otherOrderIds)}). Their part of the body goes too`);
  if (outdated)
    warnings.push("reads differently by today's rules, which can then never be applied to it. Replay it first");
  if (origin === 'amendment') warnings.push('is an amendment, and its note and author stay with the order');
  if (notificationPending) warnings.push('has not reached the store yet, and then never will');
  if (status === 'quarantined' && !dismissal)
    warnings.push('is quarantined, and what was unreadable can then never be replayed');
  return warnings.map((warning) => `Event ${id} ${warning}.`);
}

function warningAboutHeld({ receivedAt, orderIds }: HeldCopy, hasSource: boolean): string {
  const remedy = hasSource ? 'fix the key' : 'add the source again with its key,';
  return `The delivery held at ${receivedAt} (${someOf(orderIds)}) may never have been let in. If it is the provider's, its money goes with it: ${remedy} and readmit it first.`;
}
