import { take } from '../../../lambda/aws/client/index-reads';
import { query } from '../../../lambda/aws/client/table';
import { SWEEPER_KEY, type SweeperState } from '../../../lambda/aws/log/sweeper-state';
import type { Deployment } from './deployment';

/** Returns the names of the configured sources, followed by those of the sources that have been removed. */
export async function knownSources({ log, sources }: Deployment): Promise<string[]> {
  // The item is read by a query, because an IAM policy for `payhook refused` has to allow only `dynamodb:Query`.
  const [state] = await take(query<SweeperState>(log, { where: { text: '#id = :id', values: SWEEPER_KEY } }), 1);
  return [...new Set([...sources.keys(), ...(state?.sources ?? [])])];
}
