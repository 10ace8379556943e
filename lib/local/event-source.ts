import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteMessageBatchCommand, type Message, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import type { SQSBatchResponse } from 'aws-lambda';
import type { Queue } from '../../lambda/aws/client/queue';

export interface EventSource {
  readonly queue: Queue;
  readonly batchSize: number;
  readonly concurrency: number;
  readonly reportsItemFailures: boolean;
  invoke(event: object): Promise<SQSBatchResponse>;
  onError(error: unknown): void;
}

/** Stands in for Lambda's SQS poller, until `stop` is aborted. */
export async function poll(source: EventSource, stop: AbortSignal): Promise<void> {
  // The loops take turns to receive, because one message would otherwise wake them all.
  let previousReceive: Promise<unknown> = Promise.resolve();
  async function loop(): Promise<void> {
    while (!stop.aborted) {
      try {
        const batch = previousReceive.then(() => receive(source, stop));
        previousReceive = batch.catch(() => {});
        await deliver(source, await batch);
      } catch (error) {
        // The messages that were not deleted come back after their visibility timeout.
        if (!stop.aborted) source.onError(error);
        await sleep(50);
      }
    }
  }
  await Promise.all(Array.from({ length: source.concurrency }, loop));
}

async function receive({ queue, batchSize }: EventSource, stop: AbortSignal): Promise<Message[]> {
  const command = new ReceiveMessageCommand({
    QueueUrl: queue.url,
    MaxNumberOfMessages: batchSize,
    WaitTimeSeconds: 1,
    MessageSystemAttributeNames: ['All'],
    MessageAttributeNames: ['All'],
  });
  return (await queue.client.send(command, { abortSignal: stop })).Messages ?? [];
}

async function deliver(
  { queue, reportsItemFailures, invoke }: EventSource,
  Messages: readonly Message[],
): Promise<void> {
  if (Messages.length === 0) return;
  const { client, url: QueueUrl } = queue;
  const { batchItemFailures } = await invoke({ Records: Messages.map(recordOf) });
  const failed = new Set(reportsItemFailures ? batchItemFailures.map(({ itemIdentifier }) => itemIdentifier) : []);
  const done = Messages.filter(({ MessageId = '' }) => !failed.has(MessageId));
  const Entries = done.map(({ ReceiptHandle }, index) => ({ Id: String(index), ReceiptHandle }));
  if (Entries.length > 0) await client.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
}

/** Converts an SQS message to Lambda's record of it, which has the same fields in lower camel case. */
export function recordOf({ MessageId, ReceiptHandle, Body, Attributes, MessageAttributes = {} }: Message): object {
  const attributes = Object.entries(MessageAttributes).map(([name, { StringValue, DataType }]) => [
    name,
    { stringValue: StringValue, dataType: DataType },
  ]);
  return {
    messageId: MessageId,
    receiptHandle: ReceiptHandle,
    body: Body,
    attributes: Attributes,
    messageAttributes: Object.fromEntries(attributes),
    eventSource: 'aws:sqs',
  };
}
