import { getMany, take } from '../../../lambda/aws/client/index-reads';
import type { StoredEvent } from '../../../lambda/aws/log/event-log';
import { getSourceState, RECORD_EVERY_MS } from '../../../lambda/aws/log/source-state';
import { newestEvents } from '../events/event-queries';
import type { Deployment } from '../stack/deployment';

const LOOK_AT = 300;

/** When the provider itself last delivered a new event, or null. */
export async function lastRealDelivery({ log }: Deployment, source: string): Promise<string | null> {
  const { realAt } = await getSourceState(log, source);
  if (!realAt) return null;
  // The record is kept to the minute. The log knows what came in the rest of that minute.
  const until = new Date(Date.parse(realAt) + RECORD_EVERY_MS).toISOString();
  const near = await take(newestEvents(log, { since: realAt, until, expected: LOOK_AT }), LOOK_AT);
  const keys = near.filter((event) => event.source === source && event.receivedAt > realAt).map(({ id }) => ({ id }));
  const later = await getMany<Pick<StoredEvent, 'real' | 'receivedAt'>>(log, keys.slice(0, 20), ['real', 'receivedAt']);
  return later.reduce((last, { real, receivedAt }) => (real && receivedAt > last ? receivedAt : last), realAt);
}
