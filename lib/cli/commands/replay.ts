import type { Command } from 'commander';
import { keyText } from '../../../lambda/domain/order';
import type { EventFilter } from '../../operator/events/events';
import { clearDeadLetters, type Replayed, replay } from '../../operator/replay/replay';
import { recordWholeReplay, selectEvents } from '../../operator/replay/replay-selection';
import { UsageError, UserError } from '../../user-error';
import { someOf } from '../layouts';
import { type Layout, Listing } from '../listing';
import {
  type ListOptions,
  openToWrite,
  stackCommand,
  warnOfUnknownSource,
  withCsvOptions,
  withEventFilters,
} from '../options';
import { clearProgress, counted, drawProgress, escapeForTerminal, say } from '../terminal';

const WAIT_SECONDS = 90;
const CAUSES_SHOWN = 10;

interface Options extends ListOptions, EventFilter {
  readonly dryRun?: boolean;
  readonly force?: boolean;
}

const LAYOUT: Layout<Replayed> = {
  json: (row) => row,
  table: {
    ID: ({ id }) => id,
    SOURCE: ({ source }) => source,
    WAS: ({ previousStatus }) => previousStatus,
    NOW: ({ status }) => status,
    'CHANGED ORDERS': ({ changedOrderIds }) => someOf(changedOrderIds),
    REASON: ({ reason, stopped }) => (stopped ? `left as it is: ${stopped}` : (reason ?? '')),
  },
  csvHeader: ['id', 'source', 'previousStatus', 'status', 'changedOrderIds', 'reason', 'stopped'],
  csv: (row) => [
    [row.id, row.source, row.previousStatus, row.status, row.changedOrderIds.join(' '), row.reason, row.stopped],
  ],
};

export function addReplay(program: Command): void {
  const command = stackCommand(program, 'replay [ids...]', {
    summary: "Read stored bodies again with today's code and configuration, and reapply them",
    example: 'payhook replay --source eximpe --dry-run',
  });
  withCsvOptions(withEventFilters(command))
    .option('--all', 'every event in the log')
    .option('--dry-run', 'say what would change, and change nothing')
    .option('--force', 'also where money would move away from an erased event or an amendment')
    .action(run);
}

async function run(given: readonly string[], options: Options): Promise<void> {
  const { source, status, type, order, since, all, dryRun = false } = options;
  const filtered = [source, status, type, order, since, all].some((value) => value !== undefined);
  if (filtered === given.length > 0)
    throw new UsageError('Give either event ids, or filters such as --status failed, or --all.');
  const deployment = await openToWrite(options);
  warnOfUnknownSource(deployment, source);

  const selection = filtered ? await selectEvents(deployment, options) : undefined;
  const { ids = [...new Set(given)], orphans = [] } = selection ?? {};
  const doubted = new Set<string>();
  const rows = await replay(deployment, ids, {
    dryRun,
    force: options.force,
    waitSeconds: WAIT_SECONDS,
    onProgress: drawProgress,
    onHalfCorrected: (order) =>
      doubted.add(`Check order ${escapeForTerminal(keyText(order))}: money in it is read anew, and ${order.rest}.`),
  }).finally(clearProgress);
  await new Listing(LAYOUT, options).write(rows);
  const erased = ids.length - rows.length;
  if (erased > 0) say(`Passed over ${counted(erased, 'erased event')}. What they said of their orders stands.`);
  for (const warning of doubted) say(warning);
  if (orphans.length > 0) {
    const names = [...new Set(orphans)].join(', ');
    say(`Left out ${counted(orphans.length, 'event')} of ${names}: the configuration no longer has that source.`);
  }

  const orders = counted(
    new Set(rows.flatMap((row) => row.changedOrderIds.map((id) => `${row.source} ${id}`))).size,
    'order',
  );
  const stopped = rows.flatMap((row) => (row.stopped ? `${row.source}: ${row.stopped}` : []));
  const events = counted(rows.length - stopped.length, 'event');
  if (dryRun) say(`Dry run: replaying ${events} would change ${orders}.`);
  else {
    const letters = counted(await clearDeadLetters(deployment), 'dead letter');
    say(`Replayed ${events}, which changed ${orders}. Cleared ${letters}.`);
    const whole = [source, status, type, order, since].every((value) => value === undefined);
    if (selection && whole) await recordWholeReplay(deployment, selection);
  }
  if (stopped.length > 0) throw new UserError(stoppedText(stopped, dryRun));
  const failed = rows.filter((row) => row.status === 'failed').length;
  if (failed > 0) throw new UserError(`${counted(failed, 'event')} failed again.`);
  const pending = rows.filter((row) => row.status === 'pending').length;
  if (pending > 0) throw new UserError(`The consumer is still trying ${counted(pending, 'event')}. Its log says why.`);
}

function stoppedText(causes: readonly string[], dryRun: boolean): string {
  const distinct = [...new Set(causes)];
  return [
    `${dryRun ? 'It would leave' : 'Left'} ${counted(causes.length, 'event')} unchanged, because erased events and amendments cannot be read again:`,
    ...distinct.slice(0, CAUSES_SHOWN).map((cause) => `  ${escapeForTerminal(cause)}`),
    ...(distinct.length > CAUSES_SHOWN ? [`  and ${distinct.length - CAUSES_SHOWN} more, which the list has`] : []),
    'Their money could count twice, or lose its correction. To replay them all the same, add --force, and then check and amend those orders.',
  ].join('\n');
}
