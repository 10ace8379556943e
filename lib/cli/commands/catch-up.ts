import type { Command } from 'commander';
import { ApiError } from '../../../lambda/shared/catching-up/request';
import { catchUp, isFirstLongRun, listedSource } from '../../operator/events/catch-up';
import { UsageError, UserError } from '../../user-error';
import { since } from '../flag-values';
import { EVENT_LAYOUT } from '../layouts';
import { type Format, Listing } from '../listing';
import { open, openToWrite, stackCommand, type TargetOptions, withCsvOptions } from '../options';
import { confirm } from '../prompts';
import { counted, say } from '../terminal';

const DAY_MS = 86_400_000;

interface Options extends TargetOptions, Format {
  readonly since?: string;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

export function addCatchUp(program: Command): void {
  const command = stackCommand(program, 'catch-up <source>', {
    summary: "Fetch the events that never came from Stripe's or Paddle's list of past events",
    example: 'payhook catch-up stripe --since 7d --dry-run',
  });
  withCsvOptions(command)
    .option('--since <time>', 'a time, or 30m, 12h, 7d… ago (default: as far back as the provider keeps)', since)
    .option('--dry-run', 'list what is missing, and change nothing')
    .option('--yes', 'do not ask')
    .action(run);
}

async function run(name: string, options: Options): Promise<void> {
  const { since, dryRun, yes } = options;
  if (since !== undefined && Date.parse(since) > Date.now()) throw new UsageError('--since is in the future.');
  const deployment = dryRun ? await open(options) : await openToWrite(options);
  const source = listedSource(deployment, name);
  const { title, keepsDays } = source.list;
  if (since !== undefined && Date.now() - Date.parse(since) > (keepsDays + 1) * DAY_MS)
    say(`${title} keeps only ${keepsDays} days of events. For older payments, use payhook reconcile --fill.`);
  if (deployment.outbox && !dryRun && (await isFirstLongRun(deployment, name, since))) {
    say('Your store will hear of each old order that this makes or changes. Check that it will not ship one again.');
    if (!yes && process.stdin.isTTY && !(await confirm('Go on?'))) throw new UserError('Nothing was fetched.');
  }

  const listing = new Listing(EVENT_LAYOUT, options);
  let count = 0;
  let unfinished = 0;
  try {
    for await (const events of catchUp(deployment, source, options)) {
      await listing.write(events);
      count += events.length;
      unfinished += events.filter(({ status }) => status !== 'applied' && status !== 'logged').length;
    }
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    // An API error is a clause, and one that starts with "the" needs a capital to become a sentence.
    let message = `${error.message.replace(/^t/, 'T')}.`;
    if (count > 0 && !dryRun)
      message += ` The ${counted(count, 'new event')} so far are stored, and it is safe to run this again.`;
    throw new UserError(message);
  }
  if (dryRun) return say(`Dry run: this would fetch ${counted(count, 'event')}.`);
  say(`Fetched ${counted(count, 'event')} that payhook did not have.`);
  if (unfinished > 0) say(`Of those, ${unfinished} are quarantined, failed or still pending. Run payhook doctor.`);
}
