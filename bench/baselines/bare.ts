import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { minimalPut } from './minimal-put';

// This baseline makes the same three calls as floor.ts with no SDK, and signs them itself. It has no retries and no
// timeouts, and only one kind of error.

// An import would evaluate every lazy export, which loads all of undici.
const { Agent, request } = process.getBuiltinModule('node:https');
const { env } = process;
const agent = new Agent({ keepAlive: true });
const KEY_CACHE_MS = 45_000;
let key = '';
let readAt = 0;

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
const mac = (secret: string | Buffer, text: string): Buffer => createHmac('sha256', secret).update(text).digest();

function call(service: string, url = '', target: string, input: object): Promise<string> {
  const body = JSON.stringify(input);
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const type = `application/x-amz-json-${service === 'secretsmanager' ? '1.1' : '1.0'}`;
  const signed = { 'content-type': type, host: new URL(url).host, 'x-amz-date': time, 'x-amz-target': target };
  const names = Object.keys(signed).join(';');
  const lines = Object.entries(signed).map(([name, value]) => `${name}:${value}\n`);
  const scope = [time.slice(0, 8), env.AWS_REGION ?? '', service, 'aws4_request'];
  const digest = sha256(`POST\n/\n\n${lines.join('')}\n${names}\n${sha256(body)}`);
  const signingKey = scope.reduce<string | Buffer>(mac, `AWS4${env.AWS_SECRET_ACCESS_KEY}`);
  const signature = mac(signingKey, `AWS4-HMAC-SHA256\n${time}\n${scope.join('/')}\n${digest}`).toString('hex');
  const authorization = `AWS4-HMAC-SHA256 Credential=${env.AWS_ACCESS_KEY_ID}/${scope.join('/')}, SignedHeaders=${names}, Signature=${signature}`;
  return new Promise((resolve, reject) => {
    request(url, { agent, method: 'POST', headers: { ...signed, authorization } }, (reply) => {
      let text = '';
      reply.on('data', (chunk: Buffer) => (text += chunk));
      reply.on('end', () => (reply.statusCode === 200 ? resolve(text) : reject(new Error(text))));
    })
      .on('error', reject)
      .end(body);
  });
}

export async function handler({ body = '', headers }: APIGatewayProxyEventV2): Promise<{ statusCode: number }> {
  if (Date.now() - readAt > KEY_CACHE_MS) {
    readAt = Date.now();
    key = JSON.parse(
      await call('secretsmanager', env.AWS_ENDPOINT_URL_SECRETS_MANAGER, 'secretsmanager.GetSecretValue', {
        SecretId: env.SECRET,
      }),
    ).SecretString as string;
  }
  const signature = headers['x-webhook-signature'] ?? '';
  const expected = mac(key, `${headers['x-webhook-signature-timestamp']}.${body}`);
  const given = Buffer.from(signature, 'hex');
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return { statusCode: 401 };

  await call(
    'dynamodb',
    env.AWS_ENDPOINT_URL_DYNAMODB,
    'DynamoDB_20120810.PutItem',
    minimalPut(signature, expected, body),
  );
  await call('sqs', env.AWS_ENDPOINT_URL_SQS, 'AmazonSQS.SendMessage', {
    QueueUrl: env.EVENT_QUEUE,
    MessageBody: body,
  });
  return { statusCode: 200 };
}
