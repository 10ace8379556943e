import { createHmac, timingSafeEqual } from 'node:crypto';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { minimalPut } from './minimal-put';

// This baseline does the least that payhook's architecture needs, with the AWS SDK. It parses nothing and logs nothing.

const dynamodb = new DynamoDBClient({});
const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
const secrets = new SecretsManagerClient({});
const KEY_CACHE_MS = 45_000;
let key = '';
let readAt = 0;

export async function handler({ body = '', headers }: APIGatewayProxyEventV2): Promise<{ statusCode: number }> {
  if (Date.now() - readAt > KEY_CACHE_MS) {
    key = (await secrets.send(new GetSecretValueCommand({ SecretId: process.env.SECRET }))).SecretString ?? '';
    readAt = Date.now();
  }
  const signature = headers['x-webhook-signature'] ?? '';
  const expected = createHmac('sha256', key).update(`${headers['x-webhook-signature-timestamp']}.${body}`).digest();
  const given = Buffer.from(signature, 'hex');
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return { statusCode: 401 };

  await dynamodb.send(new PutItemCommand(minimalPut(signature, expected, body)));
  await sqs.send(new SendMessageCommand({ QueueUrl: process.env.EVENT_QUEUE, MessageBody: body }));
  return { statusCode: 200 };
}
