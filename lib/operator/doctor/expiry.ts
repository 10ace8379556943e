import { partitionsOf } from '../../../lambda/aws/client/table';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import type { Deployment } from '../stack/deployment';
import { type Checks, ok, warning } from './verdict';

const LATE_MS = 3_600_000;

export function expiryChecks({ log, bodyRetentionDays: days }: Deployment): Checks {
  if (!days) return {};
  return {
    async expiry() {
      const { expiredUpTo = {} } = await getSweeperState(log);
      const [reached = ''] = partitionsOf(log)
        .map((shard) => expiredUpTo[shard] ?? '')
        .sort();
      if (Date.parse(reached) > Date.now() - days * 86_400_000 - LATE_MS)
        return ok(`bodies are erased after ${days} days`);
      return warning(
        `is behind: ${reached ? `it has reached bodies received at ${reached}` : 'it has not begun'}`,
        "It catches up by itself, a step each minute. If that time stands still, read the sweeper's log.",
      );
    },
  };
}
