import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type QueueAttributeName,
  ReceiveMessageCommand,
} from '@aws-sdk/client-sqs';
import { BATCH_SIZE, type Message, type Queue, returnAfter } from '../../../lambda/aws/client/queue';
import { mapLimited } from '../../../lambda/runtime/concurrency';

/** How long a letter stays hidden if the command that is going through them ends half-way. */
const HIDDEN_SECONDS = 300;

/** SQS can answer a poll with nothing while messages remain, the more so the shorter it is. */
const WAIT_SECONDS = [1, 2, 5, 10, 20];

const VISIBLE = 'ApproximateNumberOfMessages';
const HIDDEN = 'ApproximateNumberOfMessagesNotVisible';

export async function approximateDepth(
  { client, url }: Queue,
  AttributeNames: QueueAttributeName[] = [VISIBLE, HIDDEN],
): Promise<number> {
  const { Attributes } = await client.send(new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames }));
  return AttributeNames.reduce((sum, name) => sum + Number(Attributes?.[name] ?? 0), 0);
}

/** Without leave to count, only the polls can tell. */
async function countsNoMore(queue: Queue): Promise<boolean> {
  return (await approximateDepth(queue, [VISIBLE]).catch(() => undefined)) === 0;
}

/** Shows `dealWith` each message once, deletes those that it has dealt with, and returns how many that were. */
export async function sift(queue: Queue, dealWith: (message: Message) => Promise<boolean>): Promise<number> {
  const { client, url: QueueUrl } = queue;
  const receive = { QueueUrl, MaxNumberOfMessages: BATCH_SIZE, VisibilityTimeout: HIDDEN_SECONDS };
  const held = new Map<string, string>();
  let deleted = 0;
  try {
    for (let empty = 0; empty < WAIT_SECONDS.length; ) {
      const { Messages = [] } = await client.send(
        new ReceiveMessageCommand({ ...receive, WaitTimeSeconds: WAIT_SECONDS[empty], MessageAttributeNames: ['All'] }),
      );
      const fresh = Messages.filter(({ MessageId = '' }) => !held.has(MessageId));
      for (const { MessageId = '', ReceiptHandle = '' } of Messages) held.set(MessageId, ReceiptHandle);
      if (fresh.length === 0 && (await countsNoMore(queue))) break;
      empty = fresh.length === 0 ? empty + 1 : 0;
      await mapLimited(
        fresh,
        BATCH_SIZE,
        async ({ MessageId = '', ReceiptHandle, Body = '', MessageAttributes = {} }) => {
          const attributes = Object.fromEntries(
            Object.entries(MessageAttributes).map(([name, value]) => [name, value.StringValue ?? '']),
          );
          if (!(await dealWith({ body: Body, attributes }))) return;
          await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
          held.delete(MessageId);
          deleted++;
        },
      );
    }
    return deleted;
  } finally {
    // One that cannot be put back now comes back by itself.
    await mapLimited([...held.values()], BATCH_SIZE, (handle) => returnAfter(queue, handle, 0).catch(() => {}));
  }
}
