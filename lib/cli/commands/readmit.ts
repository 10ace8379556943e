import type { Command } from 'commander';
import { take } from '../../../lambda/aws/client/index-reads';
import { type HeldFilter, type ReadmittedDelivery, readmit } from '../../operator/sources/held';
import { sourceNamed } from '../../operator/stack/deployment';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { shortTime } from '../layouts';
import { type Layout, Listing } from '../listing';
import { openToWrite, stackCommand, type TargetOptions, withTimeRange } from '../options';
import { counted, say } from '../terminal';

const LAYOUT: Layout<ReadmittedDelivery> = {
  json: (row) => row,
  table: {
    RECEIVED: ({ receivedAt }) => shortTime(receivedAt),
    SOURCE: ({ source }) => source,
    RESULT: ({ result }) => result,
    EVENT: ({ eventId }) => eventId ?? '-',
    REASON: ({ reason }) => reason ?? '',
  },
};

interface Options extends TargetOptions, HeldFilter {
  readonly dryRun?: boolean;
  readonly skipBasicAuth?: boolean;
}

export function addReadmit(program: Command): void {
  const command = stackCommand(program, 'readmit', {
    summary: "Check held deliveries again with today's keys and settings, and let in those that pass",
    example: 'payhook readmit --source eximbay --dry-run',
  }).option('--source <name>', 'of this source');
  withTimeRange(command)
    .option('--skip-basic-auth', 'let the signature alone decide where Basic auth could not be checked on arrival')
    .option('--dry-run', 'say which would pass, and change nothing')
    .action(run);
}

async function run(options: Options): Promise<void> {
  const deployment = await openToWrite(options);
  const { dryRun = false } = options;
  const source = options.source === undefined ? undefined : sourceNamed(deployment, options.source).name;
  const rows = await take(readmit(deployment, { ...options, source, dryRun }));
  await new Listing(LAYOUT, options).write(rows);
  const reasons = rows.filter(({ result }) => result === 'refused').map(({ reason }) => reason ?? '');
  const passed = `${rows.length - reasons.length} of ${counted(rows.length, 'held delivery', 'held deliveries')}`;
  say(dryRun ? `Dry run: ${passed} would be let in.` : `Let in ${passed}.`);
  if (reasons.length > 0 && !dryRun)
    say(withTargetFlags(`The rest stay held. ${nextStep(reasons, { ...options, source })}`, flagsFor(options)));
}

/**
 * Advises on the deliveries that stay held. It suggests `refused --clear` only if all of them could be checked and
 * failed. A suggested command has this run's filters, so that it reaches no other deliveries.
 */
function nextStep(reasons: readonly string[], { source, since, until }: HeldFilter): string {
  const filterFlags = Object.entries({ source, since, until })
    .map(([name, value]) => (value ? ` --${name} ${value}` : ''))
    .join('');
  const hasReason = (pattern: RegExp): boolean => reasons.some((reason) => pattern.test(reason));
  if (hasReason(/^(log_unwritable|key_)/))
    return `Some could not be checked or stored. Fix the cause, then run \`payhook readmit${filterFlags}\` again.`;
  if (hasReason(/^unknown_source/))
    return 'Some are of a source that has been removed. To let them in, add it again and set its key.';
  if (hasReason(/^basic_auth/))
    return `Some came when Basic auth could not be checked. \`payhook readmit${filterFlags} --skip-basic-auth\` goes by their signatures alone.`;
  return `The key or a setting may still be wrong. If the provider did not send them, \`payhook refused${filterFlags} --clear\` drops them.`;
}
