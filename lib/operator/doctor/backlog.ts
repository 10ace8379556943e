import { take } from '../../../lambda/aws/client/index-reads';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import type { EventStatus } from '../../../lambda/domain/event';
import { MAX_SHARDS } from '../../config/config';
import { newestEvents, shardsInUse } from '../events/event-queries';
import { approximateDepth } from '../stack/dead-letters';
import type { Deployment } from '../stack/deployment';
import { type Checks, COUNT_LIMIT, countText, ok, problem, type Verdict, warning } from './verdict';

const STUCK_MS = 5 * 60_000;

export function backlogChecks({ log, deadLetters, deployedAt }: Deployment): Checks {
  async function count(status: EventStatus, olderThanMs = 0): Promise<number> {
    const until = new Date(Date.now() - olderThanMs).toISOString();
    return (
      await take(
        newestEvents(log, { statuses: [status], undismissed: true, until, expected: COUNT_LIMIT }),
        COUNT_LIMIT,
      )
    ).length;
  }
  const unless = (found: number, verdict: (many: string) => Verdict): Verdict =>
    found === 0 ? ok('none') : verdict(countText(found));

  return {
    async sweeper() {
      const { sweptAt } = await getSweeperState(log);
      const recent = (time: string | undefined): boolean => Date.now() - Date.parse(time ?? '') < STUCK_MS;
      if (recent(sweptAt)) return ok('has run in the last 5 minutes');
      if (recent(deployedAt)) return warning('has not run since the deployment', 'Run this again in two minutes.');
      return problem(
        `has ${sweptAt ? `not finished a run since ${sweptAt}` : 'never finished a run'}, so a lost message stays lost`,
        "Enable the stack's EventBridge rule SweepSchedule, and read the sweeper's log. After an upgrade of payhook, deploy.",
      );
    },
    'stuck events': async () =>
      unless(await count('pending', STUCK_MS), (many) =>
        problem(
          `${many} pending for over 5 minutes`,
          'Read the logs of the consumer and the sweeper. `payhook replay --status pending` queues them at once.',
        ),
      ),
    'failed events': async () =>
      unless(await count('failed'), (many) =>
        problem(
          `${many} ran out of tries`,
          '`payhook events --status failed` gives the errors. Then run `payhook replay --status failed`.',
        ),
      ),
    'quarantined events': async () =>
      unless(await count('quarantined'), (many) =>
        warning(
          `${many} could not be read in full`,
          '`payhook events --status quarantined` gives the reasons. Fix the setting or the parser, then `payhook replay` them, or `payhook dismiss` those that are dealt with.',
        ),
      ),
    'dead letters': async () =>
      unless(await approximateDepth(deadLetters), (many) =>
        problem(
          `about ${many}`,
          'Run `payhook replay --status failed`. What it leaves of no failed event can be purged.',
        ),
      ),
    async shards() {
      const used = await shardsInUse(log, MAX_SHARDS);
      return used <= log.shards
        ? ok(`all ${log.shards} are listed`)
        : problem(`events in shard ${used} are hidden`, `Set shards back to at least ${used}, and deploy.`);
    },
  };
}
