import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SQSClient } from '@aws-sdk/client-sqs';
import { type Variable, variable } from '../../runtime/environment';
import { type HttpHandler, httpHandler } from './http-handler';
import type { Queue } from './queue';
import type { Table } from './table';

/** How long one attempt may take, and how many the SDK makes. */
export interface Patience {
  readonly timeoutMs: number;
  readonly attempts: number;
}

export const UNHURRIED: Patience = { timeoutMs: 5000, attempts: 3 };

interface ClientConfig {
  readonly requestHandler: HttpHandler;
  readonly maxAttempts: number;
  readonly cacheMiddleware: true;
  defaultUserAgentProvider(): Promise<[string][]>;
}

/** The SDK's own asks the operating system for its name and version. */
const defaultUserAgentProvider = async (): Promise<[string][]> => [['payhook']];

function configOf({ timeoutMs, attempts }: Patience): ClientConfig {
  return {
    requestHandler: httpHandler(timeoutMs),
    maxAttempts: attempts,
    cacheMiddleware: true,
    defaultUserAgentProvider,
  };
}

export function connectTable(name: Variable, patience: Patience): Table {
  return { client: new DynamoDBClient(configOf(patience)), name: variable(name), shards: Number(variable('SHARDS')) };
}

export function connectQueue(name: Variable, patience: Patience): Queue {
  return { client: new SQSClient({ ...configOf(patience), useQueueUrlAsEndpoint: false }), url: variable(name) };
}

export function connectSecrets(patience: Patience): SecretsManagerClient {
  return new SecretsManagerClient(configOf(patience));
}

const HOSTS = { DYNAMODB: 'dynamodb', SQS: 'sqs', SECRETS_MANAGER: 'secretsmanager' };

/** Where the SDK will connect, known before it has worked that out. Should it choose otherwise, it opens its own connection. */
export function likelyEndpoint(service: keyof typeof HOSTS): URL {
  const { [`AWS_ENDPOINT_URL_${service}`]: own, AWS_ENDPOINT_URL: shared, AWS_REGION: region = '' } = process.env;
  return new URL(
    own ?? shared ?? `https://${HOSTS[service]}.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`,
  );
}
