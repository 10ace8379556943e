import { createHmac, timingSafeEqual } from 'node:crypto';
import { IdempotencyConfig, makeIdempotent } from '@aws-lambda-powertools/idempotency';
import { DynamoDBPersistenceLayer } from '@aws-lambda-powertools/idempotency/dynamodb';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { getSecret } from '@aws-lambda-powertools/parameters/secrets';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { APIGatewayProxyEventV2, Context } from 'aws-lambda';
import { z } from 'zod';

// This baseline is the handler that a competent team would write with the usual libraries. Its idempotency table has
// no index, and it keeps no event log.

const logger = new Logger({ serviceName: 'webhooks' });
const metrics = new Metrics({ namespace: 'Usual', serviceName: 'webhooks' });
const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
const config = new IdempotencyConfig({ eventKeyJmesPath: '[eventType, data]' });

const Capture = z.object({
  eventType: z.string(),
  eventTime: z.iso.datetime(),
  data: z.looseObject({
    orderNo: z.string(),
    paymentStatus: z.string(),
    capturedAmount: z.string(),
    currencyCode: z.string(),
  }),
});

const enqueue = makeIdempotent(
  async (event: z.infer<typeof Capture>): Promise<string | undefined> => {
    const message = new SendMessageCommand({ QueueUrl: process.env.EVENT_QUEUE, MessageBody: JSON.stringify(event) });
    return (await sqs.send(message)).MessageId;
  },
  { persistenceStore: new DynamoDBPersistenceLayer({ tableName: process.env.IDEMPOTENCY_TABLE ?? '' }), config },
);

export async function handler(
  { body = '', headers }: APIGatewayProxyEventV2,
  context: Context,
): Promise<{ statusCode: number }> {
  config.registerLambdaContext(context);
  const key = (await getSecret<string>(process.env.SECRET ?? '', { maxAge: 60 })) ?? '';
  const timestamp = headers['x-webhook-signature-timestamp'];
  const expected = createHmac('sha256', key).update(`${timestamp}.${body}`).digest();
  const given = Buffer.from(headers['x-webhook-signature'] ?? '', 'hex');
  const fresh = Math.abs(Date.now() / 1000 - Number(timestamp)) <= 300;
  if (!fresh || given.length !== expected.length || !timingSafeEqual(given, expected)) return { statusCode: 401 };

  const event = Capture.parse(JSON.parse(body));
  await enqueue(event);
  logger.info('accepted', { type: event.eventType });
  metrics.addMetric('Accepted', MetricUnit.Count, 1);
  metrics.publishStoredMetrics();
  return { statusCode: 200 };
}
