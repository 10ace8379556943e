import { newestFirst, take } from '../aws/client/index-reads';
import { partitionsOf, type Table } from '../aws/client/table';
import { beginWaiting, getSourceState } from '../aws/log/source-state';
import { getSweeperState, saveSourceNames } from '../aws/log/sweeper-state';
import { EVENTS_BY_TIME } from '../aws/schema';
import { report } from '../runtime/telemetry';

/** A source that was removed before these is recorded by `payhook replay --all`. */
const EARLIER_EVENTS = 1000;

/** Records the sources' names, by which the commands find a source's orders once it has left the configuration. */
export async function recordSourceNames(log: Table, configured: readonly string[]): Promise<void> {
  const { sources } = await getSweeperState(log);
  if (sources && configured.every((name) => sources.includes(name))) return;
  if (sources) return saveSourceNames(log, configured);

  const range = { index: EVENTS_BY_TIME, partitions: partitionsOf(log), expected: EARLIER_EVENTS };
  const earlier = await take(newestFirst<{ source: string; receivedAt: string }>(log, range), EARLIER_EVENTS);
  const [, until] = [new Date().toISOString(), earlier[0]?.receivedAt ?? ''].sort();
  await saveSourceNames(log, [...configured, ...earlier.map(({ source }) => source)], until);
}

/** Reports how long a source with `expectEvery` has been quiet. Its alarm knows how long is too long. */
export async function watchSource(log: Table, source: string, now: number): Promise<void> {
  const startedAt = Date.now();
  const { realAt, awaitedSince } = await getSourceState(log, source);
  const since = realAt ?? awaitedSince;
  if (!since) await beginWaiting(log, source, new Date(now).toISOString());
  const QuietSeconds = since ? Math.max(0, Math.round((now - Date.parse(since)) / 1000)) : 0;
  report({ step: 'sweep', source, eventId: null, outcome: 'watched', reason: null, startedAt }, { QuietSeconds });
}
