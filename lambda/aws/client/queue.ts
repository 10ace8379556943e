import {
  ChangeMessageVisibilityCommand,
  type MessageAttributeValue,
  SendMessageBatchCommand,
  SendMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import { escapeUnits } from '../../parsing/canonical-json';

export interface Queue {
  readonly client: SQSClient;
  readonly url: string;
}

export interface Message {
  /** The body is JSON text. */
  readonly body: string;
  readonly attributes?: Readonly<Record<string, string>>;
}

/** SQS takes at most ten messages, and 1 MiB in all, in one batch. */
export const BATCH_SIZE = 10;

export async function send({ client, url }: Queue, message: Message): Promise<void> {
  await client.send(new SendMessageCommand({ QueueUrl: url, ...wireForm(message) }));
}

/**
 * Sends up to ten small messages, and returns for each one whether it was sent. SQS can answer 200 although part of the
 * batch failed.
 */
export async function sendBatch({ client, url }: Queue, messages: readonly Message[]): Promise<boolean[]> {
  const Entries = messages.map((message, index) => ({ Id: String(index), ...wireForm(message) }));
  const { Successful = [] } = await client.send(new SendMessageBatchCommand({ QueueUrl: url, Entries }));
  return Entries.map((entry) => Successful.some(({ Id }) => Id === entry.Id));
}

/** Makes a received message visible in the queue again after `seconds`. */
export async function returnAfter({ client, url }: Queue, receiptHandle: string, seconds: number): Promise<void> {
  const input = { QueueUrl: url, ReceiptHandle: receiptHandle, VisibilityTimeout: seconds };
  await client.send(new ChangeMessageVisibilityCommand(input));
}

interface WireForm {
  readonly MessageBody: string;
  readonly MessageAttributes: Record<string, MessageAttributeValue> | undefined;
}

/** SQS refuses U+FFFE and U+FFFF, and the local queue refuses UTF-16 surrogates, so they are sent as JSON escapes. */
function wireForm({ body, attributes }: Message): WireForm {
  const typedAttributes = Object.entries(attributes ?? {}).map(([name, StringValue]) => [
    name,
    { DataType: 'String', StringValue },
  ]);
  return {
    MessageBody: escapeUnits(body, /[\ud800-\udfff\ufffe\uffff]/g),
    MessageAttributes: attributes && Object.fromEntries(typedAttributes),
  };
}
