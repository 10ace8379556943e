import { take } from '../../../lambda/aws/client/index-reads';
import { partitionsOf } from '../../../lambda/aws/client/table';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import type { EventStatus } from '../../../lambda/domain/event';
import { MAX_SHARDS } from '../../config/config';
import { newestEvents, shardsInUse } from '../events/event-queries';
import { approximateDepth } from '../stack/dead-letters';
import type { Deployment } from '../stack/deployment';
import { type Checks, COUNT_LIMIT, countText, type Diagnosis, ok, problem, warning } from './diagnosis';

const STUCK_MS = 5 * 60_000;
const TOLERATED_EXPIRY_LAG_MS = 3_600_000;
const DAY_MS = 86_400_000;

/** Checks that the stack keeps up with its work: the sweeper runs, no event is stuck, and old bodies expire. */
export function backlogChecks(deployment: Deployment): Checks {
  const { log, deadLetters, bodyRetentionDays } = deployment;

  async function countEvents(status: EventStatus, olderThanMs = 0): Promise<number> {
    const until = new Date(Date.now() - olderThanMs).toISOString();
    const events = newestEvents(log, { statuses: [status], undismissed: true, until, expected: COUNT_LIMIT });
    return (await take(events, COUNT_LIMIT)).length;
  }

  const checks: Checks = {
    sweeper: () => checkSweeper(deployment),

    async 'stuck events'() {
      const count = await countEvents('pending', STUCK_MS);
      if (count === 0) return ok('none');
      return problem(
        `${countText(count)} pending for over 5 minutes`,
        'Read the logs of the consumer and the sweeper. `payhook replay --status pending` queues them at once.',
      );
    },

    async 'failed events'() {
      const count = await countEvents('failed');
      if (count === 0) return ok('none');
      return problem(
        `${countText(count)} ran out of tries`,
        '`payhook events --status failed` gives the errors. Then run `payhook replay --status failed`.',
      );
    },

    async 'quarantined events'() {
      const count = await countEvents('quarantined');
      if (count === 0) return ok('none');
      return warning(
        `${countText(count)} could not be read in full`,
        '`payhook events --status quarantined` gives the reasons. Fix the setting or the parser, then `payhook replay` them, or `payhook dismiss` those that are dealt with.',
      );
    },

    async 'dead letters'() {
      const count = await approximateDepth(deadLetters);
      if (count === 0) return ok('none');
      return problem(
        `about ${countText(count)}`,
        'Run `payhook replay --status failed`. What it leaves of no failed event can be purged.',
      );
    },

    async shards() {
      const used = await shardsInUse(log, MAX_SHARDS);
      if (used <= log.shards) return ok(`all ${log.shards} are listed`);
      return problem(`events in shard ${used} are hidden`, `Set shards back to at least ${used}, and deploy.`);
    },
  };
  if (bodyRetentionDays) checks.expiry = () => checkExpiry(deployment, bodyRetentionDays);
  return checks;
}

async function checkSweeper({ log, deployedAt }: Deployment): Promise<Diagnosis> {
  const { sweptAt } = await getSweeperState(log);
  if (isRecent(sweptAt)) return ok('has run in the last 5 minutes');
  if (isRecent(deployedAt)) return warning('has not run since the deployment', 'Run this again in two minutes.');
  return problem(
    `has ${sweptAt ? `not finished a run since ${sweptAt}` : 'never finished a run'}, so a lost message stays lost`,
    "Enable the stack's EventBridge rule SweepSchedule, and read the sweeper's log. After an upgrade of payhook, deploy.",
  );
}

function isRecent(time: string | undefined): boolean {
  return time !== undefined && Date.now() - Date.parse(time) < STUCK_MS;
}

async function checkExpiry({ log }: Deployment, days: number): Promise<Diagnosis> {
  const { expiredUpTo = {} } = await getSweeperState(log);
  // The slowest shard decides. A shard in which expiry has not begun has an empty time, which sorts first.
  const reachedByShard = partitionsOf(log).map((shard) => expiredUpTo[shard] ?? '');
  const [reached = ''] = reachedByShard.sort();
  const dueUpTo = Date.now() - days * DAY_MS;
  if (Date.parse(reached) > dueUpTo - TOLERATED_EXPIRY_LAG_MS) return ok(`bodies are erased after ${days} days`);
  return warning(
    `is behind: ${reached ? `it has reached bodies received at ${reached}` : 'it has not begun'}`,
    "It catches up by itself, a step each minute. If that time stands still, read the sweeper's log.",
  );
}
