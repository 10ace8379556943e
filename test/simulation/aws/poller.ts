const CONCURRENCY = 8;

function recordOf({ MessageId, ReceiptHandle, Body, Attributes, MessageAttributes = {} }) {
  const messageAttributes = {};
  for (const name in MessageAttributes) messageAttributes[name] = { stringValue: MessageAttributes[name].StringValue };
  return { messageId: MessageId, receiptHandle: ReceiptHandle, body: Body, attributes: Attributes, messageAttributes };
}

/**
 * Polls a queue as Lambda does. After a successful invocation, it deletes the messages that were not reported as
 * failed.
 */
export function poll({ clock, chance }, queue, target, { BatchSize, FunctionResponseTypes = [] }) {
  let busy = 0;
  async function work() {
    busy++;
    do {
      await clock.sleep(chance.below(30));
      const Records = queue.receive(1 + chance.below(BatchSize)).map(recordOf);
      if (Records.length === 0) break;
      const { answer, error } = await target.invoke({ Records });
      const failures = FunctionResponseTypes.includes('ReportBatchItemFailures') ? answer?.batchItemFailures : [];
      for (const { messageId, receiptHandle } of error ? [] : Records)
        if (!failures.some(({ itemIdentifier }) => itemIdentifier === messageId)) queue.delete(receiptHandle);
    } while (queue.visible.length > 0);
    busy--;
  }
  queue.onVisible = () => busy < CONCURRENCY && work();
}
