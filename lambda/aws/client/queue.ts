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
  /** JSON text. */
  readonly body: string;
  readonly attributes?: Readonly<Record<string, string>>;
}

/** A batch holds ten messages and 1 MiB in all. */
export const BATCH_SIZE = 10;

export async function send({ client, url }: Queue, message: Message): Promise<void> {
  await client.send(new SendMessageCommand({ QueueUrl: url, ...wireForm(message) }));
}

/** Sends up to ten small messages, and says of each whether it went: a batch can fail in part under HTTP 200. */
export async function sendBatch({ client, url }: Queue, messages: readonly Message[]): Promise<boolean[]> {
  const Entries = messages.map((message, index) => ({ Id: String(index), ...wireForm(message) }));
  const { Successful = [] } = await client.send(new SendMessageBatchCommand({ QueueUrl: url, Entries }));
  return Entries.map((entry) => Successful.some(({ Id }) => Id === entry.Id));
}

/** Has a received message come back after `seconds`. */
export async function returnAfter({ client, url }: Queue, receiptHandle: string, seconds: number): Promise<void> {
  const input = { QueueUrl: url, ReceiptHandle: receiptHandle, VisibilityTimeout: seconds };
  await client.send(new ChangeMessageVisibilityCommand(input));
}

interface WireForm {
  readonly MessageBody: string;
  readonly MessageAttributes: Record<string, MessageAttributeValue> | undefined;
}

/** SQS refuses U+FFFE and U+FFFF, and the local queue all of UTF-16's surrogates, so JSON escapes stand for them. */
function wireForm({ body, attributes }: Message): WireForm {
  const named = Object.entries(attributes ?? {}).map(([name, StringValue]) => [
    name,
    { DataType: 'String', StringValue },
  ]);
  return {
    MessageBody: escapeUnits(body, /[\ud800-\udfff\ufffe\uffff]/g),
    MessageAttributes: attributes && Object.fromEntries(named),
  };
}
