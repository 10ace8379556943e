import { getMany, take } from '../../../lambda/aws/client/index-reads';
import type { StoredEvent } from '../../../lambda/aws/log/event-log';
import { getSourceState, RECORD_EVERY_MS } from '../../../lambda/aws/log/source-state';
import { newestEvents } from '../events/event-queries';
import type { Deployment } from '../stack/deployment';

const MAX_INDEX_ENTRIES = 300;
const MAX_EVENTS_READ = 20;

/** Returns the time at which the provider itself last delivered a new event, or null if it never has. */
export async function lastRealDelivery({ log }: Deployment, source: string): Promise<string | null> {
  const { realAt } = await getSourceState(log, source);
  if (!realAt) return null;

  // A consumer records a delivery at most once a minute. Only the log has those that came in the rest of that minute.
  const until = new Date(Date.parse(realAt) + RECORD_EVERY_MS).toISOString();
  const inThatMinute = await take(
    newestEvents(log, { since: realAt, until, expected: MAX_INDEX_ENTRIES }),
    MAX_INDEX_ENTRIES,
  );
  const later = inThatMinute.filter((event) => event.source === source && event.receivedAt > realAt);
  // The index does not say whether a delivery was real, so the newest of these events are read.
  const keys = later.slice(0, MAX_EVENTS_READ).map(({ id }) => ({ id }));
  const events = await getMany<Pick<StoredEvent, 'real' | 'receivedAt'>>(log, keys, ['real', 'receivedAt']);

  let lastAt = realAt;
  for (const { real, receivedAt } of events) if (real && receivedAt > lastAt) lastAt = receivedAt;
  return lastAt;
}
