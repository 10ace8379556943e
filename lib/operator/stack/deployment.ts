import { DynamoDBClient, type DynamoDBClientConfig } from '@aws-sdk/client-dynamodb';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SQSClient } from '@aws-sdk/client-sqs';
import type { Queue } from '../../../lambda/aws/client/queue';
import type { Table } from '../../../lambda/aws/client/table';
import { getSweeperState } from '../../../lambda/aws/log/sweeper-state';
import type { Outbox } from '../../../lambda/aws/outbox/outbox';
import { FORMAT_4 } from '../../../lambda/aws/schema';
import type { Source } from '../../../lambda/providers/kit/provider';
import { sourceOf } from '../../../lambda/providers/source';
import type { SourceConfig } from '../../config/config';
import { type Endpoints, localClientConfig } from '../../local/client-config';
import { DataFolder, type Running } from '../../local/data-folder';
import { describeOutput, descriptionsIn, type Output, type StackOutput, sourcesIn } from '../../stack-outputs';
import { UserError } from '../../user-error';
import type { AccountChoice } from './aws-account';
import type { DeployedFunction } from './invoke';

/** The stack that a command addresses: a running `dev` by its data folder, or a deployed stack by its name. */
export type Target = { readonly data: string } | ({ readonly stack: string } & AccountChoice);

export interface DeployedSource extends Source {
  readonly providerName: string;
  readonly url: string;
  readonly secretId: string;
  readonly expectEvery: string | undefined;
  readonly catchUpEvery: string | undefined;
  readonly apiUrl: string | undefined;
}

export interface DeployedOutbox extends Outbox {
  readonly deadLetters: Queue;
  /** The secret with the key that signs notifications. It exists only if the configuration has `notify.url`. */
  readonly secretId: string | undefined;
  readonly notifier: DeployedFunction | undefined;
}

/** A running payhook, on AWS or under `dev`. Every command reaches the stack through this object alone. */
export interface Deployment {
  readonly local: boolean;
  readonly title: string;
  /** The time at which the last deployment began. */
  readonly deployedAt?: string;
  readonly sources: ReadonlyMap<string, DeployedSource>;
  readonly bodyRetentionDays: number | undefined;
  readonly log: Table;
  readonly orders: Table;
  /**
   * The table of held deliveries, and the function that checks them again. A stack of version 0.1 has no such table.
   */
  readonly held: (Table & { readonly verifier: DeployedFunction }) | undefined;
  readonly queue: Queue;
  readonly deadLetters: Queue;
  readonly secrets: SecretsManagerClient;
  /** The outbox exists only if the configuration has `notify`. */
  readonly outbox: DeployedOutbox | undefined;
}

type ClientConfig = Pick<DynamoDBClientConfig, 'region' | 'profile' | 'credentials'>;

/** This address replaces an endpoint that `dev` did not name, so that the SDK never falls back on AWS's own. */
const UNREACHABLE_ENDPOINT = 'http://127.0.0.1:9';
const TIMEOUTS = { requestHandler: { connectionTimeout: 5000, requestTimeout: 15_000, throwOnRequestTimeout: true } };

export async function connect(target: Target): Promise<Deployment> {
  if ('data' in target) {
    const folder = new DataFolder(target.data);
    const running = folder.running();
    if (running) return localDeployment(running);
    throw new UserError(`payhook dev is not running on ${folder.path}. Start it, or name its folder with --data.`);
  }
  // The module is loaded only here, because a local command has no use for CloudFormation.
  const { findStack } = await import('./find-stack.js');
  const { outputs, config, ...identity } = await findStack(target.stack, target, TIMEOUTS);
  return deploymentOf(outputs, { local: false, ...identity }, () => config);
}

export function localDeployment({ outputs, endpoints }: Running): Deployment {
  return deploymentOf(outputs, { local: true, title: 'the local stack' }, (service) =>
    localClientConfig(endpoints[service] ?? UNREACHABLE_ENDPOINT),
  );
}

function deploymentOf(
  outputs: readonly Output[],
  identity: Pick<Deployment, 'local' | 'title' | 'deployedAt'>,
  configOf: (service: keyof Endpoints) => ClientConfig,
): Deployment {
  const has = (what: StackOutput): boolean => outputs.some(({ Description }) => Description === describeOutput(what));
  function output(...label: Parameters<typeof describeOutput>): string {
    const [found, another] = outputs.filter(({ Description }) => Description === describeOutput(...label));
    if (another) throw new UserError(`There are two Payhook constructs in ${identity.title}. Give each its own stack.`);
    if (found?.OutputValue) return found.OutputValue;
    throw new UserError(
      `There are no outputs of payhook in ${identity.title}. Is it the right stack, and has it deployed?`,
    );
  }

  const dynamodb = new DynamoDBClient({ ...configOf('dynamodb'), ...TIMEOUTS });
  const sqs = new SQSClient({ ...configOf('sqs'), ...TIMEOUTS, useQueueUrlAsEndpoint: false });
  const shards = Number(output('shards'));
  const descriptions = descriptionsIn(outputs);
  const sources = sourcesIn(outputs).map((name): [string, DeployedSource] => {
    const settings = JSON.parse(output('settings', name)) as SourceConfig;
    const deployed = {
      providerName: settings.provider,
      expectEvery: settings.expectEvery,
      catchUpEvery: settings.catchUpEvery,
      apiUrl: settings.apiUrl,
      url: output('webhook URL', name),
      secretId: output('secret', name),
    };
    const source = sourceOf(name, settings, { descriptions, url: deployed.url });
    if (!source) throw new UserError(`A later payhook deployed ${identity.title}. Use that version.`);
    return [name, { ...source, ...deployed }];
  });
  const log = { client: dynamodb, name: output('events table'), shards };
  const orders = { client: dynamodb, name: output('orders table'), shards };
  const queueAt = (what: StackOutput): Queue => ({ client: sqs, url: output(what) });
  const functionAt = (what: StackOutput): DeployedFunction => ({
    name: output(what),
    config: { ...configOf('lambda'), ...TIMEOUTS },
  });
  const secretId = has('notify secret') ? output('notify secret') : undefined;
  const outbox = has('notify queue')
    ? {
        log,
        orders,
        queue: queueAt('notify queue'),
        deadLetters: queueAt('notify dead-letter queue'),
        posted: secretId !== undefined,
        secretId,
        notifier: has('notify function') ? functionAt('notify function') : undefined,
      }
    : undefined;
  const held = has('held table')
    ? { client: dynamodb, name: output('held table'), shards: 1, verifier: functionAt('verify function') }
    : undefined;
  return {
    ...identity,
    held,
    bodyRetentionDays: has('body retention days') ? Number(output('body retention days')) : undefined,
    sources: new Map(sources),
    log,
    orders,
    queue: queueAt('event queue'),
    deadLetters: queueAt('dead-letter queue'),
    outbox,
    secrets: new SecretsManagerClient({ ...configOf('secrets'), ...TIMEOUTS }),
  };
}

/** Returns the configured source of that name. Throws if there is none. */
export function sourceNamed({ sources, title }: Deployment, name: string): DeployedSource {
  const source = sources.get(name);
  if (source) return source;
  // The message does not repeat the name, because it might be a key that was typed in the wrong place.
  throw new UserError(
    `There is no source of that name in ${title}. Its sources are ${[...sources.keys()].join(', ')}.`,
  );
}

/**
 * Throws if the stack is of version 0.1. A command that writes format 2 calls this, since those functions refuse it.
 */
export function requireFormat2({ held, title }: Deployment): void {
  if (!held) throw new UserError(`An older payhook deployed ${title}. Run \`cdk deploy\` to upgrade it first.`);
}

/** Throws if the stack is older than 0.3. A command that writes format 3 calls this, since 0.2 would miscount it. */
export async function requireFormat3({ log, title }: Deployment): Promise<void> {
  // Only a sweeper of version 0.3 or later records the names of the sources.
  const { sources } = await getSweeperState(log);
  if (!sources) throw notUpgraded(title);
}

/** Throws if the stack is older than 0.4. A command that writes format 4 calls this, since 0.3 would pass over it. */
export async function requireFormat4({ log, title }: Deployment): Promise<void> {
  const { readsFormat = 0 } = await getSweeperState(log);
  if (readsFormat < FORMAT_4) throw notUpgraded(title);
}

function notUpgraded(title: string): UserError {
  return new UserError(`An older payhook deployed ${title}. Run \`cdk deploy\` to upgrade it, and wait a minute.`);
}
