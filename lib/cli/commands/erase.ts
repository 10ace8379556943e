import type { Command } from 'commander';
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
  const { source, order } = options;
  const byOrder = source !== undefined && order !== undefined ? { source, orderId: order } : undefined;
  if (ids.length > 0 ? (source ?? order) !== undefined : !byOrder)
    throw new UsageError('Give either event ids, or both --source and --order.');
  const deployment = await openToWrite(options);
  const plan = await planErasure(deployment, byOrder ?? ids);
  if (plan.events.length + plan.held.length === 0)
    throw new UserError(`Nothing in ${deployment.title} names that order of ${source}. Ids are matched exactly.`);

  await new Listing(LAYOUT, options).write(plan.events);
  const fresh = plan.events.filter(({ erasedAt }) => !erasedAt);
  const strays = plan.held.filter(({ logged }) => !logged);
  say(...fresh.flatMap(cautionsOf), ...strays.map((copy) => cautionOfHeld(copy, deployment.sources.has(copy.source))));
  const what = `${counted(fresh.length, 'body', 'bodies')} and ${counted(plan.held.length, 'held delivery', 'held deliveries')}`;
  if (options.dryRun) return say(`Dry run: this would erase ${what}.`);
  if (!options.yes && !(process.stdin.isTTY && (await confirm(`Erase ${what}? It cannot be undone.`))))
    throw new UserError(`Nothing was erased. Pass --yes to erase ${what}. It cannot be undone.`);

  const letters = await erase(deployment, plan);
  say(
    `Erased ${what}, and cleared ${counted(letters, 'dead letter')}. Point-in-time recovery keeps a copy for up to 35 days.`,
  );
}

function cautionsOf({ id, otherOrderIds, owed, outdated, status, dismissal, origin }: Erasable): string[] {
  return [
    otherOrderIds.length > 0 && `also names other orders (${someOf(otherOrderIds)}). Their part of the body goes too`,
    outdated && "reads differently by today's rules, which can then never be applied to it. Replay it first",
    origin === 'amendment' && 'is an amendment, and its note and author stay with the order',
    owed && 'has not reached the store yet, and then never will',
    status === 'quarantined' && !dismissal && 'is quarantined, and what was unreadable can then never be replayed',
  ].flatMap((caution) => (caution ? `Event ${id} ${caution}.` : []));
}

function cautionOfHeld({ receivedAt, orderIds }: HeldCopy, hasSource: boolean): string {
  const remedy = hasSource ? 'fix the key' : 'add the source again with its key,';
  return `The delivery held at ${receivedAt} (${someOf(orderIds)}) may never have been let in. If it is the provider's, its money goes with it: ${remedy} and readmit it first.`;
}
