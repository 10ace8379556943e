import { newestFirst, take } from '../aws/client/index-reads';
import { partitionsOf, type Table } from '../aws/client/table';
import { beginWaiting, getSourceState } from '../aws/log/source-state';
import { getSweeperState, recordReadableFormat, saveSourceNames } from '../aws/log/sweeper-state';
import { EVENTS_BY_TIME, FORMAT_4 } from '../aws/schema';
import { report } from '../runtime/telemetry';

// The sweeper keeps track of the stack's sources: which ones have ever existed, and how long each has been quiet.

/**
 * The first sweep looks through this many of the latest events for sources that are no longer configured. A source
 * that was removed before those events is recorded by `payhook replay --all`.
 */
const EARLIER_EVENTS = 1000;

/**
 * Records the sources' names, so that commands can still find a source's orders after it has been removed. It also
 * records which format the functions read, so that no command writes what they would refuse.
 */
export async function recordSourceNames(log: Table, configured: readonly string[]): Promise<void> {
  const { sources, readsFormat } = await getSweeperState(log);
  if (readsFormat !== FORMAT_4) await recordReadableFormat(log);
  if (!sources) return recordFirstSourceNames(log, configured);
  if (configured.some((name) => !sources.includes(name))) await saveSourceNames(log, configured);
}

/** On the first sweep, the log may already have events from a version before 0.3, which recorded no names. */
async function recordFirstSourceNames(log: Table, configured: readonly string[]): Promise<void> {
  const range = { index: EVENTS_BY_TIME, partitions: partitionsOf(log), expected: EARLIER_EVENTS };
  const earlier = await take(newestFirst<{ source: string; receivedAt: string }>(log, range), EARLIER_EVENTS);
  // Such a version did not list events under their orders either, so any event stored so far may be unlisted.
  let unlistedUntil = new Date().toISOString();
  const [newest] = earlier;
  if (newest && newest.receivedAt > unlistedUntil) unlistedUntil = newest.receivedAt;
  await saveSourceNames(log, [...configured, ...earlier.map(({ source }) => source)], unlistedUntil);
}

/** Reports how long a source with `expectEvery` has been quiet. The source's alarm has the threshold. */
export async function watchSource(log: Table, source: string, now: number): Promise<void> {
  const startedAt = Date.now();
  const { realAt, awaitedSince } = await getSourceState(log, source);
  const since = realAt ?? awaitedSince;
  if (!since) await beginWaiting(log, source, new Date(now).toISOString());
  const QuietSeconds = since ? Math.max(0, Math.round((now - Date.parse(since)) / 1000)) : 0;
  report({ step: 'sweep', source, eventId: null, outcome: 'watched', reason: null, startedAt }, { QuietSeconds });
}
