import { ALL } from '../../../lambda/aws/client/index-reads';
import { getSweeperState, saveSourceNames } from '../../../lambda/aws/log/sweeper-state';
import { isReadable } from '../../../lambda/shared/read-stored';
import { type EventFilter, listEvents } from '../events/events';
import type { Deployment } from '../stack/deployment';

export interface Selection {
  readonly ids: readonly string[];
  /** The source of each event that cannot be read, because that source has been removed. */
  readonly orphans: readonly string[];
  readonly sources: ReadonlySet<string>;
  /** When the last quarantined or logged event came that the replay cannot list under its order. */
  readonly unseenUntil: string;
}

export async function selectEvents(deployment: Deployment, filter: EventFilter): Promise<Selection> {
  const [ids, orphans, sources] = [new Set<string>(), [] as string[], new Set<string>()];
  let unseenUntil = '';
  for await (const event of listEvents(deployment, filter, ALL)) {
    const { id, source, origin, status, erasedAt, orderIds, receivedAt } = event;
    const readable = isReadable(deployment.sources.get(source), origin);
    if (erasedAt || readable) ids.add(id);
    else orphans.push(source);
    sources.add(source);
    const unlisted = status === 'quarantined' ? orderIds.length > 0 : status === 'logged' && !erasedAt;
    if (unlisted && (erasedAt || !readable)) unseenUntil ||= receivedAt;
  }
  return { ids: [...ids], orphans, sources, unseenUntil };
}

/** After a replay of the whole log: every source is known, and the orders list the events that name them. */
export async function recordWholeReplay({ log }: Deployment, { sources, unseenUntil }: Selection): Promise<void> {
  const { unlistedUntil } = await getSweeperState(log);
  // Unset where the functions are of an older version, which goes on storing such events.
  if (unlistedUntil !== undefined) await saveSourceNames(log, [...sources], [unseenUntil, unlistedUntil].sort()[0]);
}
