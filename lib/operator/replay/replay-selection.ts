import { ALL } from '../../../lambda/aws/client/index-reads';
import { getSweeperState, saveSourceNames } from '../../../lambda/aws/log/sweeper-state';
import type { EventSummary } from '../../../lambda/domain/event';
import { isReadable } from '../../../lambda/shared/read-stored';
import { type EventFilter, listEvents } from '../events/events';
import type { Deployment } from '../stack/deployment';

export interface Selection {
  /** The ids of the events to replay. */
  readonly ids: readonly string[];
  /** One source name for each event that is left out because its source has been removed. */
  readonly ofRemovedSources: readonly string[];
  /** The sources of all events that match the filter. */
  readonly sources: ReadonlySet<string>;
  /**
   * The time of receipt of the newest event that the replay cannot list under its orders, because its body is erased or
   * its source is removed. The time is empty if there is no such event.
   */
  readonly unlistedUntil: string;
}

/** Finds the events that a replay with this filter covers. */
export async function selectEvents(deployment: Deployment, filter: EventFilter): Promise<Selection> {
  const ids = new Set<string>();
  const ofRemovedSources: string[] = [];
  const sources = new Set<string>();
  let unlistedUntil = '';
  for await (const event of listEvents(deployment, filter, ALL)) {
    const { id, source, origin, erasedAt, receivedAt } = event;
    const readable = isReadable(deployment.sources.get(source), origin);
    if (erasedAt || readable) ids.add(id);
    else ofRemovedSources.push(source);
    sources.add(source);

    // The events come newest first, so the first such event is the newest.
    const canBeParsed = readable && !erasedAt;
    if (mayNeedListing(event) && !canBeParsed) unlistedUntil ||= receivedAt;
  }
  return { ids: [...ids], ofRemovedSources, sources, unlistedUntil };
}

/**
 * Versions before 0.3 did not list quarantined and logged events under their orders. A quarantined event must be found
 * to show its order. A logged event must be found by `erase --order`, for as long as it has a body.
 */
function mayNeedListing({ status, orderIds, erasedAt }: EventSummary): boolean {
  if (status === 'quarantined') return orderIds.length > 0;
  return status === 'logged' && !erasedAt;
}

/**
 * Records what a replay of the whole log has established: the names of all sources, and the time after which every
 * event is listed under its orders.
 */
export async function recordWholeReplay({ log }: Deployment, selection: Selection): Promise<void> {
  const { unlistedUntil: recorded } = await getSweeperState(log);
  // No time is recorded if the deployed functions are of an older version, which goes on storing unlisted events.
  if (recorded === undefined) return;
  const [earlier] = [selection.unlistedUntil, recorded].sort();
  await saveSourceNames(log, [...selection.sources], earlier);
}
