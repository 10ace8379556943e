import type { SQSBatchResponse, SQSRecord } from 'aws-lambda';
import { type Queue, returnAfter } from '../aws/client/queue';
import { type Backoff, waitSeconds } from '../runtime/backoff';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';

export interface Failure {
  readonly reason: string;
  /** The seconds until the next try. It is null after the last try, when the message goes to the dead-letter queue. */
  readonly retryIn: number | null;
}

/**
 * A failure that asks for a wait. The actual wait is at least the usual one, and the request is capped at the longest.
 */
export class TryLater extends Error {
  constructor(
    message: string,
    readonly seconds: number,
  ) {
    super(message);
  }
}

/** One message's work, and what to record if it fails. */
export interface Task {
  run(): Promise<void>;
  failed(failure: Failure): Promise<void>;
}

export interface BatchRules {
  readonly queue: Queue;
  readonly backoff: Backoff;
  /** Work that is unfinished at this time counts as failed. */
  readonly deadline: number;
}

/** The part of a function's time that is kept for recording failures and answering. */
export const WIND_UP_MS = 8000;

/** Works on all messages at once, so that none delays another, and reports to SQS only those that failed. */
export async function workBatch(
  records: readonly SQSRecord[],
  { queue, backoff, deadline }: BatchRules,
  taskOf: (record: SQSRecord) => Task,
): Promise<SQSBatchResponse> {
  async function work(record: SQSRecord): Promise<SQSBatchResponse['batchItemFailures']> {
    const task = taskOf(record);
    try {
      await byDeadline(deadline, task.run());
      return [];
    } catch (error) {
      const tries = Number(record.attributes.ApproximateReceiveCount);
      const requestedWait = error instanceof TryLater ? Math.min(error.seconds, backoff.maxSeconds) : 0;
      const hasTriesLeft = tries < backoff.tries;
      const retryIn = hasTriesLeft ? Math.max(requestedWait, waitSeconds(backoff, tries, Math.random())) : null;
      // If these two calls fail as well, the visibility timeout and the sweeper still bring the work back.
      const windingUp = Promise.allSettled([
        task.failed({ reason: describeError(error), retryIn }),
        returnAfter(queue, record.receiptHandle, retryIn ?? 0),
      ]);
      await byDeadline(deadline + WIND_UP_MS - 1000, windingUp).catch(() => {});
      return [{ itemIdentifier: record.messageId }];
    }
  }
  return { batchItemFailures: (await Promise.all(records.map(work))).flat() };
}
