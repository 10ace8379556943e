import { type Command, Option } from 'commander';
import type { HeldSummary } from '../../../lambda/aws/held/held-deliveries';
import { clearHeld, type HeldFilter, listHeld } from '../../operator/sources/held';
import type { Deployment } from '../../operator/stack/deployment';
import { UserError } from '../../user-error';
import { sourceName } from '../flag-values';
import { shortTime } from '../layouts';
import { type Layout, Listing } from '../listing';
import {
  type ListOptions,
  limitOf,
  open,
  openToWrite,
  stackCommand,
  warnOfUnknownSource,
  withListOptions,
  withTimeRange,
} from '../options';
import { confirm } from '../prompts';
import { counted, printJson, say } from '../terminal';

const LAYOUT: Layout<HeldSummary> = {
  json: ({ source, receivedAt, reason, address, bytes }) => ({ source, receivedAt, reason, address, bytes }),
  table: {
    RECEIVED: ({ receivedAt }) => shortTime(receivedAt),
    SOURCE: ({ source }) => source,
    REASON: ({ reason }) => reason,
    ADDRESS: ({ address }) => address,
    BYTES: ({ bytes }) => String(bytes),
  },
  csvHeader: ['source', 'receivedAt', 'reason', 'address', 'bytes'],
  numeric: ['bytes'],
  csv: ({ source, receivedAt, reason, address, bytes }) => [[source, receivedAt, reason, address, String(bytes)]],
};

interface Options extends ListOptions, HeldFilter {
  readonly clear?: boolean;
}

export function addRefused(program: Command): void {
  const command = stackCommand(program, 'refused', {
    summary: 'List the refused deliveries that are held, newest first',
    example: 'payhook refused --source eximbay',
  }).option('--source <name>', 'of this source', sourceName);
  withListOptions(withTimeRange(command))
    .addOption(
      new Option('--clear', 'drop them for good; asks first in a terminal').conflicts(['limit', 'csv', 'excel']),
    )
    .action(async (options: Options) => {
      const deployment = options.clear ? await openToWrite(options) : await open(options);
      warnOfUnknownSource(deployment, options.source);
      if (options.clear) return clear(deployment, options);
      const limit = limitOf(options);
      await new Listing(LAYOUT, options).writeUpTo(listHeld(deployment, options, limit + 1), limit, 'held deliveries');
    });
}

async function clear(deployment: Deployment, options: Options): Promise<void> {
  const question = "Any of the provider's that `payhook readmit` has not let in will be lost. Drop them?";
  if (process.stdin.isTTY && !(await confirm(question))) throw new UserError('Nothing was dropped.');
  const dropped = await clearHeld(deployment, options);
  if (options.json) await printJson({ dropped });
  say(`Dropped ${counted(dropped, 'held delivery', 'held deliveries')}.`);
}
