import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { BACKGROUND_LIMITS, connectQueue, connectTable } from './aws/client/connections';
import { markFailed } from './aws/log/event-log';
import { type EventMessage, readEventMessage } from './aws/log/event-message';
import { deliveryRecorder } from './aws/log/source-state';
import { connectOutbox } from './aws/outbox/outbox';
import { processEvent } from './consume/process-event';
import { CONSUME_BACKOFF } from './runtime/backoff';
import { report } from './runtime/telemetry';
import { configuredSources } from './shared/configured-sources';
import { type Task, WIND_UP_MS, workBatch } from './shared/work-batch';

const log = connectTable('EVENTS_TABLE', BACKGROUND_LIMITS);
const orders = connectTable('ORDERS_TABLE', BACKGROUND_LIMITS);
const queue = connectQueue('EVENT_QUEUE', BACKGROUND_LIMITS);
const outbox = connectOutbox();
const recordDelivery = deliveryRecorder(log);
const sources = new Map(configuredSources().sources.map((source) => [source.name, source]));

export function handler({ Records }: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  const deadline = Date.now() + context.getRemainingTimeInMillis() - WIND_UP_MS;
  return workBatch(Records, { queue, backoff: CONSUME_BACKOFF, deadline }, (record) => taskOf(record, deadline));
}

function taskOf(record: SQSRecord, deadline: number): Task {
  const line = { step: 'consume', startedAt: Date.now() } as const;
  let message: EventMessage | undefined;
  return {
    async run() {
      message = readEventMessage(record.body);
      const result = await processEvent(message, { log, orders, outbox, sources, recordDelivery, deadline });
      report(
        { ...line, source: message.source, eventId: message.id, ...result },
        result.outcome === 'already_processed' ? {} : { Processed: 1 },
      );
    },
    async failed({ reason, retryIn }) {
      const about = { ...line, source: message?.source ?? null, eventId: message?.id ?? null, reason };
      if (retryIn !== null) return report({ ...about, outcome: 'retrying' });
      report({ ...about, outcome: 'failed' }, { Failed: 1 });
      if (message) await markFailed(log, message.id, reason);
    },
  };
}
