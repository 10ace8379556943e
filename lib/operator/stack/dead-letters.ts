import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type QueueAttributeName,
  ReceiveMessageCommand,
  type Message as SqsMessage,
} from '@aws-sdk/client-sqs';
import { BATCH_SIZE, type Message, type Queue, returnAfter } from '../../../lambda/aws/client/queue';
import { mapLimited } from '../../../lambda/runtime/concurrency';

/** A received message stays hidden for this long if the command ends before it has put the message back. */
const HIDDEN_SECONDS = 300;

/**
 * SQS can answer a poll with nothing although messages remain, and does so more often for a short poll. So each empty
 * poll is followed by a longer one, until this list runs out.
 */
const WAIT_SECONDS = [1, 2, 5, 10, 20];

const VISIBLE = 'ApproximateNumberOfMessages';
const HIDDEN = 'ApproximateNumberOfMessagesNotVisible';

/** Returns about how many messages a queue has. By default the count includes those that are hidden. */
export async function approximateDepth(
  { client, url }: Queue,
  AttributeNames: QueueAttributeName[] = [VISIBLE, HIDDEN],
): Promise<number> {
  const { Attributes } = await client.send(new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames }));
  return AttributeNames.reduce((sum, name) => sum + Number(Attributes?.[name] ?? 0), 0);
}

/** Returns false if the count cannot be read, as without the IAM permission. Then only the polls can show the end. */
async function isKnownToBeEmpty(queue: Queue): Promise<boolean> {
  const visible = await approximateDepth(queue, [VISIBLE]).catch(() => undefined);
  return visible === 0;
}

/**
 * Passes each message of the queue to `handle` once. It deletes the messages for which `handle` returns true, puts the
 * others back, and returns how many it deleted.
 */
export async function deleteHandledMessages(
  queue: Queue,
  handle: (message: Message) => Promise<boolean>,
): Promise<number> {
  const { client, url: QueueUrl } = queue;
  /** The receipt handles of the messages that are received and not deleted, by message id. */
  const inFlight = new Map<string, string>();
  let deleted = 0;

  async function handleAndDelete(message: SqsMessage): Promise<void> {
    const { MessageId = '', ReceiptHandle, Body = '', MessageAttributes = {} } = message;
    const attributes = Object.fromEntries(
      Object.entries(MessageAttributes).map(([name, value]) => [name, value.StringValue ?? '']),
    );
    if (!(await handle({ body: Body, attributes }))) return;
    await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    inFlight.delete(MessageId);
    deleted++;
  }

  try {
    let emptyPolls = 0;
    while (emptyPolls < WAIT_SECONDS.length) {
      const { Messages = [] } = await client.send(
        new ReceiveMessageCommand({
          QueueUrl,
          MaxNumberOfMessages: BATCH_SIZE,
          VisibilityTimeout: HIDDEN_SECONDS,
          WaitTimeSeconds: WAIT_SECONDS[emptyPolls],
          MessageAttributeNames: ['All'],
        }),
      );
      const unseen = Messages.filter(({ MessageId = '' }) => !inFlight.has(MessageId));
      for (const { MessageId = '', ReceiptHandle = '' } of Messages) inFlight.set(MessageId, ReceiptHandle);
      if (unseen.length === 0 && (await isKnownToBeEmpty(queue))) break;
      emptyPolls = unseen.length === 0 ? emptyPolls + 1 : 0;
      await mapLimited(unseen, BATCH_SIZE, handleAndDelete);
    }
    return deleted;
  } finally {
    // A message that cannot be put back now becomes visible by itself, after `HIDDEN_SECONDS`.
    await mapLimited([...inFlight.values()], BATCH_SIZE, (receipt) => returnAfter(queue, receipt, 0).catch(() => {}));
  }
}
