import { invalid } from './errors';

/** Implements the SQS calls that payhook makes. `queues` has the queues by URL. */
export function sqs({ chance }, queues) {
  return {
    SendMessage: (input) => queues.get(input.QueueUrl).send(input),

    SendMessageBatch({ QueueUrl, Entries }) {
      if (Entries.length === 0 || Entries.length > 10) throw invalid('a batch holds one to ten messages');
      const failed = chance.strikes('partial send batch') ? Entries.filter(() => chance.oneIn(2)) : [];
      const sent = Entries.filter((entry) => !failed.includes(entry));
      return {
        Successful: sent.map((entry) => ({ Id: entry.Id, ...queues.get(QueueUrl).send(entry) })),
        Failed: failed.map(({ Id }) => ({ Id, Code: 'InternalError', SenderFault: false })),
      };
    },

    ReceiveMessage: ({ QueueUrl, MaxNumberOfMessages = 1, VisibilityTimeout }) =>
      chance.strikes('empty poll')
        ? {}
        : { Messages: queues.get(QueueUrl).receive(MaxNumberOfMessages, VisibilityTimeout) },

    ChangeMessageVisibility({ QueueUrl, ReceiptHandle, VisibilityTimeout }) {
      queues.get(QueueUrl).hide(ReceiptHandle, VisibilityTimeout);
      return {};
    },

    DeleteMessage({ QueueUrl, ReceiptHandle }) {
      queues.get(QueueUrl).delete(ReceiptHandle);
      return {};
    },

    GetQueueAttributes({ QueueUrl }) {
      const { visible, hidden } = queues.get(QueueUrl);
      const Attributes = {
        ApproximateNumberOfMessages: String(visible.length),
        ApproximateNumberOfMessagesNotVisible: String(hidden.size),
      };
      return { Attributes };
    },
  };
}
