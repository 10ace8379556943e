import { newestFirst, take } from '../aws/client/index-reads';
import { partitionsOf, type Table } from '../aws/client/table';
import { getSweeperState, recordStock } from '../aws/log/sweeper-state';
import { EVENTS_BY_TIME } from '../aws/schema';

/** A source that was removed before these is recorded by `payhook replay --all`. */
const EARLIER_EVENTS = 1000;

/** Records the sources' names, by which the commands find a source's orders once it has left the configuration. */
export async function takeStock(log: Table, configured: readonly string[]): Promise<void> {
  const { sources } = await getSweeperState(log);
  if (sources && configured.every((name) => sources.includes(name))) return;
  if (sources) return recordStock(log, configured);

  const range = { index: EVENTS_BY_TIME, partitions: partitionsOf(log), expected: EARLIER_EVENTS };
  const earlier = await take(newestFirst<{ source: string; receivedAt: string }>(log, range), EARLIER_EVENTS);
  const [, until] = [new Date().toISOString(), earlier[0]?.receivedAt ?? ''].sort();
  await recordStock(log, [...configured, ...earlier.map(({ source }) => source)], until);
}
