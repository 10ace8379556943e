import type { Table } from '../aws/client/table';
import { beginWaiting, getSourceState } from '../aws/log/source-state';
import { report } from '../runtime/telemetry';

/** Reports how long a source with `expectEvery` has been quiet. Its alarm knows how long is too long. */
export async function watchSource(log: Table, source: string, now: number): Promise<void> {
  const startedAt = Date.now();
  const { realAt, awaitedSince } = await getSourceState(log, source);
  const since = realAt ?? awaitedSince;
  if (!since) await beginWaiting(log, source, new Date(now).toISOString());
  const QuietSeconds = since ? Math.max(0, Math.round((now - Date.parse(since)) / 1000)) : 0;
  report({ step: 'sweep', source, eventId: null, outcome: 'watched', reason: null, startedAt }, { QuietSeconds });
}
