import type { Context } from 'aws-lambda';
import { connectQueue, connectSecrets, connectTable, UNHURRIED } from './aws/client/connections';
import { catchUpIfDue } from './catch-up/scheduled';
import { eventListOf } from './providers/event-lists';
import { type SourceSettings, sourceOf } from './providers/source';
import { variable } from './runtime/environment';

/** In `CATCH_UP_SOURCES`, by name. */
export interface ScheduledSource extends SourceSettings {
  readonly secretId: string;
  readonly apiUrl?: string;
  readonly everyMs: number;
}

/** Time for the page that has been begun. */
const WIND_UP_MS = 60_000;

const log = connectTable('EVENTS_TABLE', UNHURRIED);
const ports = {
  log,
  orders: connectTable('ORDERS_TABLE', UNHURRIED),
  queue: connectQueue('EVENT_QUEUE', UNHURRIED),
  secrets: connectSecrets(UNHURRIED),
};
const sources = Object.entries(JSON.parse(variable('CATCH_UP_SOURCES')) as Record<string, ScheduledSource>);

/** Takes EventBridge's scheduled event, which has the `time` of its tick. */
export async function handler({ time }: { readonly time?: string }, context: Context): Promise<void> {
  const now = time ? Date.parse(time) : Date.now();
  const deadline = Date.now() + context.getRemainingTimeInMillis() - WIND_UP_MS;
  const results = await Promise.allSettled(
    sources.map(async ([name, { secretId, apiUrl, everyMs, ...settings }]) => {
      const [source, list] = [sourceOf(name, settings), eventListOf(settings.provider)];
      if (!source || !list) throw new Error(`the events of ${name} cannot be listed`);
      await catchUpIfDue({ ...source, list, secretId, apiUrl }, { now, everyMs, deadline }, ports);
    }),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
