import type { Context } from 'aws-lambda';
import { BACKGROUND_LIMITS, connectQueue, connectSecrets, connectTable } from './aws/client/connections';
import { catchUpIfDue } from './catch-up/scheduled';
import { eventListOf } from './providers/event-lists';
import { type SourceSettings, sourceOf } from './providers/source';
import { variable } from './runtime/environment';

/** A source's entry in the variable `CATCH_UP_SOURCES`, which is keyed by the source's name. */
export interface ScheduledSource extends SourceSettings {
  readonly secretId: string;
  readonly apiUrl?: string;
  readonly everyMs: number;
}

/** The time that is kept back for finishing the page that is under way. */
const WIND_UP_MS = 60_000;

const log = connectTable('EVENTS_TABLE', BACKGROUND_LIMITS);
const ports = {
  log,
  orders: connectTable('ORDERS_TABLE', BACKGROUND_LIMITS),
  queue: connectQueue('EVENT_QUEUE', BACKGROUND_LIMITS),
  secrets: connectSecrets(BACKGROUND_LIMITS),
};
const sources = Object.entries(JSON.parse(variable('CATCH_UP_SOURCES')) as Record<string, ScheduledSource>);

/** Takes EventBridge's scheduled event, which has the `time` of its tick. */
export async function handler({ time }: { readonly time?: string }, context: Context): Promise<void> {
  const now = time ? Date.parse(time) : Date.now();
  const deadline = Date.now() + context.getRemainingTimeInMillis() - WIND_UP_MS;
  const results = await Promise.allSettled(
    sources.map(async ([name, { secretId, apiUrl, everyMs, ...settings }]) => {
      const source = sourceOf(name, settings);
      const list = eventListOf(settings.provider);
      if (!source || !list) throw new Error(`the events of ${name} cannot be listed`);
      await catchUpIfDue({ ...source, list, secretId, apiUrl }, { now, everyMs, deadline }, ports);
    }),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
