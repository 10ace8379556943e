import type { Command } from 'commander';
import { keyText } from '../../../lambda/domain/order';
import type { EventFilter } from '../../operator/events/events';
import { clearDeadLetters, type Replayed, replay } from '../../operator/replay/replay';
import { recordWholeReplay, type Selection, selectEvents } from '../../operator/replay/replay-selection';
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

async function run(givenIds: readonly string[], options: Options): Promise<void> {
  const { source, status, type, order, since, all, dryRun = false } = options;
  const hasIds = givenIds.length > 0;
  const hasFilter = [source, status, type, order, since].some((value) => value !== undefined);
  const selectsFromLog = hasFilter || all !== undefined;
  if (hasIds === selectsFromLog)
    throw new UsageError('Give either event ids, or filters such as --status failed, or --all.');
  const deployment = await openToWrite(options);
  warnOfUnknownSource(deployment, source);

  const selection = selectsFromLog ? await selectEvents(deployment, options) : undefined;
  const ids = selection?.ids ?? [...new Set(givenIds)];
  const warnings = new Set<string>();
  const rows = await replay(deployment, ids, {
    dryRun,
    force: options.force,
    waitSeconds: WAIT_SECONDS,
    onProgress: drawProgress,
    onPartialCorrection: (order) =>
      warnings.add(`Check order ${escapeForTerminal(keyText(order))}: money in it is read anew, and ${order.rest}.`),
  }).finally(clearProgress);

  await new Listing(LAYOUT, options).write(rows);
  // Every event has a row, unless it is erased.
  const erased = ids.length - rows.length;
  if (erased > 0) say(`Passed over ${counted(erased, 'erased event')}. Their facts still count in their orders.`);
  for (const warning of warnings) say(warning);
  if (selection) warnOfRemovedSources(selection);

  const changedOrders = new Set(rows.flatMap((row) => row.changedOrderIds.map((id) => `${row.source} ${id}`)));
  const orders = counted(changedOrders.size, 'order');
  const events = counted(rows.filter(({ stopped }) => !stopped).length, 'event');
  if (dryRun) say(`Dry run: replaying ${events} would change ${orders}.`);
  else {
    const letters = counted(await clearDeadLetters(deployment), 'dead letter');
    say(`Replayed ${events}, which changed ${orders}. Cleared ${letters}.`);
    if (selection && !hasFilter) await recordWholeReplay(deployment, selection);
  }
  throwIfIncomplete(rows, dryRun);
}

function warnOfRemovedSources({ ofRemovedSources }: Selection): void {
  if (ofRemovedSources.length === 0) return;
  const names = [...new Set(ofRemovedSources)].join(', ');
  say(
    `Left out ${counted(ofRemovedSources.length, 'event')} of ${names}: the configuration no longer has that source.`,
  );
}

/** Makes the command exit with 1 if an event was skipped, has failed or is still pending. */
function throwIfIncomplete(rows: readonly Replayed[], dryRun: boolean): void {
  const causesOfSkips = rows.flatMap((row) => (row.stopped ? `${row.source}: ${row.stopped}` : []));
  if (causesOfSkips.length > 0) throw new UserError(explainSkips(causesOfSkips, dryRun));
  const failed = rows.filter((row) => row.status === 'failed').length;
  if (failed > 0) throw new UserError(`${counted(failed, 'event')} failed again.`);
  const pending = rows.filter((row) => row.status === 'pending').length;
  if (pending > 0) throw new UserError(`The consumer is still trying ${counted(pending, 'event')}. Its log says why.`);
}

function explainSkips(causes: readonly string[], dryRun: boolean): string {
  const distinct = [...new Set(causes)];
  return [
    `${dryRun ? 'It would leave' : 'Left'} ${counted(causes.length, 'event')} unchanged, because erased events and amendments cannot be read again:`,
    ...distinct.slice(0, CAUSES_SHOWN).map((cause) => `  ${escapeForTerminal(cause)}`),
    ...(distinct.length > CAUSES_SHOWN ? [`  and ${distinct.length - CAUSES_SHOWN} more, which the list has`] : []),
    'Their money could count twice, or lose its correction. To replay them all the same, add --force, and then check and amend those orders.',
  ].join('\n');
}
