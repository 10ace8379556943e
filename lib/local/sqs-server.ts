import { CreateQueueCommand, GetQueueAttributesCommand, SQSClient } from '@aws-sdk/client-sqs';
import { type Listening, LOOPBACK, refuseBrowsers } from '../loopback';
import { localClientConfig } from './client-config';
import type { Template } from './template';

interface QueueProperties {
  readonly VisibilityTimeout?: number;
  readonly MaximumMessageSize: number;
  readonly RedrivePolicy?: object;
}

/** Starts fauxqs with the template's queues. It keeps messages in memory only, which the outbox makes safe. */
export async function startSqs(template: Template): Promise<Listening> {
  const { buildApp } = await import('fauxqs');
  const app = buildApp({ logger: false });
  refuseBrowsers(app.server).keepAliveTimeout = 0;
  const url = await app.listen({ host: LOOPBACK, port: 0 });

  const client = new SQSClient(localClientConfig(url));
  // The dead-letter queues come first, because the other queues refer to them. The second pass reads the template
  // again, so that those references resolve to the new ARNs.
  for (const hasDeadLetterQueue of [false, true]) {
    for (const { id, properties } of template.resources<QueueProperties>('AWS::SQS::Queue')) {
      const { VisibilityTimeout = 30, MaximumMessageSize, RedrivePolicy } = properties;
      if (Boolean(RedrivePolicy) !== hasDeadLetterQueue) continue;
      const settings = Object.entries({
        VisibilityTimeout,
        MaximumMessageSize,
        ...(RedrivePolicy && { RedrivePolicy }),
      });
      const Attributes = Object.fromEntries(settings.map(([name, value]) => [name, JSON.stringify(value)]));
      const { QueueUrl = '' } = await client.send(new CreateQueueCommand({ QueueName: id, Attributes }));
      const created = await client.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['QueueArn'] }));
      template.bind(id, QueueUrl);
      template.bind(`${id}.Arn`, created.Attributes?.QueueArn ?? id);
    }
  }
  client.destroy();
  return { url, close: () => app.close() };
}
