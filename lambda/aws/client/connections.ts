import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SQSClient } from '@aws-sdk/client-sqs';
import { type Variable, variable } from '../../runtime/environment';
import { type HttpHandler, httpHandler } from './http-handler';
import type { Queue } from './queue';
import type { Table } from './table';

/** How long one try of an AWS call may take, and how many tries the SDK makes. */
export interface CallLimits {
  readonly timeoutMs: number;
  readonly tries: number;
}

/** The limits for functions that no provider is waiting for. */
export const BACKGROUND_LIMITS: CallLimits = { timeoutMs: 5000, tries: 3 };

interface ClientConfig {
  readonly requestHandler: HttpHandler;
  readonly maxAttempts: number;
  readonly cacheMiddleware: true;
  defaultUserAgentProvider(): Promise<[string][]>;
}

/** Replaces the SDK's own provider, which asks the operating system for its name and version. */
const defaultUserAgentProvider = async (): Promise<[string][]> => [['payhook']];

function configOf({ timeoutMs, tries }: CallLimits): ClientConfig {
  return {
    requestHandler: httpHandler(timeoutMs),
    maxAttempts: tries,
    cacheMiddleware: true,
    defaultUserAgentProvider,
  };
}

export function connectTable(name: Variable, limits: CallLimits): Table {
  return { client: new DynamoDBClient(configOf(limits)), name: variable(name), shards: Number(variable('SHARDS')) };
}

export function connectQueue(name: Variable, limits: CallLimits): Queue {
  return { client: new SQSClient({ ...configOf(limits), useQueueUrlAsEndpoint: false }), url: variable(name) };
}

export function connectSecrets(limits: CallLimits): SecretsManagerClient {
  return new SecretsManagerClient(configOf(limits));
}

const HOSTS = { DYNAMODB: 'dynamodb', SQS: 'sqs', SECRETS_MANAGER: 'secretsmanager' };

/**
 * Predicts the endpoint that the SDK will choose, so that a connection can be opened before the first call. A wrong
 * prediction does no harm, because the SDK then opens a connection of its own.
 */
export function likelyEndpoint(service: keyof typeof HOSTS): URL {
  const configured = process.env[`AWS_ENDPOINT_URL_${service}`] ?? process.env.AWS_ENDPOINT_URL;
  const region = process.env.AWS_REGION ?? '';
  const chinaSuffix = region.startsWith('cn-') ? '.cn' : '';
  return new URL(configured ?? `https://${HOSTS[service]}.${region}.amazonaws.com${chinaSuffix}`);
}
